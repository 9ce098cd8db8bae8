"""The core's parts, put together. A server and a command each have one `Core`."""

import logging
import os
from functools import cached_property

from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.blocks import Blocks
from chesssrv.core.accounts.classes import Classes
from chesssrv.core.accounts.logins import Logins
from chesssrv.core.accounts.passwords import Passwords
from chesssrv.core.accounts.preferences import Preferences
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.core.accounts.setup_code import SetupCode
from chesssrv.core.accounts.tokens import Tokens
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.computer.advice import Advice
from chesssrv.core.computer.player import ComputerPlayer
from chesssrv.core.computer.reviews import Reviews
from chesssrv.core.game_faults import GameFaults
from chesssrv.core.health import Health
from chesssrv.core.legacy_folders import LegacyFolders
from chesssrv.core.lobby.admission import Admission
from chesssrv.core.lobby.answers import Answers
from chesssrv.core.lobby.invitations import Invitations
from chesssrv.core.lobby.matchmaker import Matchmaker
from chesssrv.core.lobby.noticeboard import Noticeboard
from chesssrv.core.lobby.open_games import OpenGames
from chesssrv.core.lobby.withdrawals import Withdrawals
from chesssrv.core.play.absences import Absences
from chesssrv.core.play.chat import Chat
from chesssrv.core.play.game import Game
from chesssrv.core.play.game_writer import GameWriter
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.play.total_play_time import TotalPlayTime
from chesssrv.core.ratings.ratings import Ratings
from chesssrv.core.tournaments.api_runner import ApiRunner
from chesssrv.core.tournaments.arena_runner import ArenaRunner
from chesssrv.core.tournaments.round_runner import RoundRunner
from chesssrv.core.tournaments.runner import Runner
from chesssrv.core.tournaments.tournaments import Tournaments
from chesssrv.engines.pool import EnginePool
from chesssrv.net.timings import Timings
from chesssrv.rules import events
from chesssrv.settings import Settings
from chesssrv.store.database import Store
from chesssrv.timekeeper import Timekeeper

log = logging.getLogger(__name__)


class Core:
    def __init__(
        self,
        store: Store,
        settings: Settings,
        time: Timekeeper,
        *,
        hashing_threads: int = 4,
        engine: list[str] | None = None,
    ) -> None:
        self.store = store
        self.settings = settings
        self.time = time
        self.health = Health(store)
        self.key = SecretKey(store.folder)
        self.passwords = Passwords(min(os.cpu_count() or 1, hashing_threads))
        self.accounts = Accounts(store, self.passwords, self.key)
        self.tokens = Tokens(store, self.accounts)
        self.setup_code = SetupCode(self.accounts)
        self.logins = Logins(self.accounts, time, settings)
        self.presence = Presence(time)
        self.blocks = Blocks(store)
        self.preferences = Preferences(store)
        self.classes = Classes(store, self.accounts)
        self.archive = GameArchive(store, time, GameFaults())
        self.chat = Chat(store, self.presence, self.archive, self.blocks, time, settings.chats_per_minute)
        game_writer = GameWriter(store.writer, time, TotalPlayTime(store, time))
        self.games = GameRegistry(game_writer, self.archive, self.presence, settings.max_unjoined_games)
        self.absences = Absences(self.games, self.presence, time)
        self.ratings = Ratings(store, time, self.archive.faults)
        self.tournaments = Tournaments(store, self.ratings, time)
        self.arena_runner = ArenaRunner(store, self.games, time)
        self.round_runner = RoundRunner(store, self.tournaments, self.games, self.archive, self.presence, time)
        self.api_runner = ApiRunner(store, self.games, self.accounts, self.presence, time)
        self.runners: tuple[Runner, ...] = (self.arena_runner, self.round_runner, self.api_runner)
        self.withdrawals = Withdrawals(self.games, self.archive, self.presence, self.blocks, time)
        self.admission = Admission(self.games, self.accounts, self.presence, self.blocks, self.withdrawals, time)
        self.matchmaker = Matchmaker(
            self.games, self.arena_runner, self.presence, self.admission, mixed=settings.mixed_pairing
        )
        self.invitations = Invitations(
            self.games, self.archive, self.accounts, self.matchmaker, self.presence, self.admission
        )
        self.open_games = OpenGames(self.games, self.archive, self.admission)
        self.answers = Answers(store)
        self.noticeboard = Noticeboard(store)
        self.engines = EnginePool(engine)
        self.computer = ComputerPlayer(self.games, self.archive, self.engines, time)
        self.reviews = Reviews(store, self.engines)
        self.advice = Advice(self.engines, self.reviews)
        self.legacy_folders = LegacyFolders(store, time, self.key, self.accounts, self.archive, self.games)
        self.games.observers.append(_log_event)

    @cached_property
    def timings(self) -> Timings:
        return Timings()

    def follow_new_name(self, account: Account, name: str) -> None:
        """Bring all that is in memory into line with an account's new name, which has been stored."""
        for game in self.games.loaded():
            if any(seat.account_id == account.id for seat in game.seats):
                game.rename(account.id, name)
        self.invitations.follow_new_names()
        self.arena_runner.rename(account.id, name)
        self.presence.revoke(account.id)

    def merge_guest(self, guest: Account, account: Account) -> None:
        """Give a guest's games, those in play too, to the account that it has logged in to. The guest is then gone."""
        self.accounts.merge_guest(guest, account)
        for game in self.games.loaded():
            if game.terms.computer_level is not None and game.terms.host.account_id == guest.id:
                game.rename(guest.id, account.name, account.id)
        self.presence.revoke(guest.id)
        log.info("the games of %r now belong to %r", guest.name, account.name)


def _log_event(game: Game, event: events.Event) -> None:
    if isinstance(event, events.Started):
        white, black = game.seats
        log.info("game %r began: %r (%s) against %r (%s)", game.id, white.name, white.via, black.name, black.via)
    elif isinstance(event, events.Ended):
        names = (seat.name for seat in game.seats)
        log.info("game %r ended: %r against %r, %s", game.id, *names, str(event.outcome).lower())
