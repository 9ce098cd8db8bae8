"""The core put together, with its background work."""

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import gevent

from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.logins import Logins
from chesssrv.core.accounts.passwords import Passwords, hasher
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.core.accounts.setup_code import SetupCode
from chesssrv.core.accounts.tokens import Tokens
from chesssrv.core.admin.audit_log import AuditLog
from chesssrv.core.admin.backups import Backups
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.admin.moderation import Moderation
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.computer.player import ComputerPlayer
from chesssrv.core.computer.reviews import Reviews
from chesssrv.core.health import Health
from chesssrv.core.legacy_folders import LegacyFolders
from chesssrv.core.lobby.invitations import Invitations
from chesssrv.core.lobby.matchmaker import Matchmaker
from chesssrv.core.lobby.open_games import OpenGames
from chesssrv.core.lobby.restarts import Restarts
from chesssrv.core.play.absences import Absences
from chesssrv.core.play.chat import Chat
from chesssrv.core.play.game import Game
from chesssrv.core.play.game_writer import GameWriter
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.play.total_play_time import TotalPlayTime
from chesssrv.core.ratings.ratings import Ratings
from chesssrv.core.tournaments.arena_runner import ArenaRunner
from chesssrv.core.tournaments.registry import Tournaments
from chesssrv.core.tournaments.round_runner import RoundRunner
from chesssrv.core.tournaments.rounds import Rounds
from chesssrv.engines.pool import EnginePool
from chesssrv.errors import NotSaved
from chesssrv.net.timings import Timings
from chesssrv.rules import events
from chesssrv.settings import Settings
from chesssrv.store import accounts as account_rows
from chesssrv.store.database import Store
from chesssrv.timekeeper import Timekeeper

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.25
_FEN_SECONDS = 0.02
_SLOW_TIME_SECONDS = 10
_BACKUP_SECONDS = 600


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
        self.backups = Backups(store, time)
        self.key = SecretKey(store.folder)
        self.passwords = Passwords(min(os.cpu_count() or 1, hashing_threads))
        self.accounts = Accounts(store, self.passwords, self.key)
        self.tokens = Tokens(store, self.accounts)
        self.setup_code = SetupCode(self.accounts)
        self.audit_log = AuditLog(store, time)
        self.logins = Logins(self.accounts, time, settings)
        self.presence = Presence(time)
        self.chat = Chat(self.presence, time, settings.chats_per_minute, store)
        self.archive = GameArchive(store, time)
        game_writer = GameWriter(store.writer, time, TotalPlayTime(store, time))
        self.games = GameRegistry(game_writer, self.archive, self.presence, settings.max_unjoined_games)
        self.absences = Absences(self.games, self.presence, time)
        self.ratings = Ratings(store, time)
        self.tournaments = Tournaments(store)
        self.arena_runner = ArenaRunner(store, self.games, time)
        self.rounds = Rounds(store, self.tournaments, self.ratings)
        self.round_runner = RoundRunner(store, self.rounds, self.games, self.archive, self.presence, time)
        self.matchmaker = Matchmaker(self.games, self.arena_runner, self.presence, mixed=settings.mixed_pairing)
        self.invitations = Invitations(self.games, self.archive, self.accounts, self.matchmaker, self.presence)
        self.open_games = OpenGames(self.games, self.archive, self.presence)
        self._engines = EnginePool(engine)
        self.computer = ComputerPlayer(self.games, self.archive, self._engines, time)
        self.reviews = Reviews(store, self._engines)
        self.moderation = moderation = Moderation(
            *(self.accounts, self.archive, self.games, self.ratings),
            *(self.presence, self.chat, self.invitations, self.arena_runner),
        )
        game_actions = (moderation.abort_game, moderation.adjudicate_game, moderation.delete_game)
        account_actions = (moderation.rename_account, moderation.delete_account)
        self.legacy_folders = LegacyFolders(store, time, self.key, self.accounts, self.archive, self.games)
        self.commands = CommandQueue(store, (*game_actions, *account_actions, self.legacy_folders.update_games))
        self.games.observers.append(_log_event)
        self._restarts = Restarts(self.games, self.archive, self.presence, time)
        self._revision_seen = 0
        self._chores: list[gevent.Greenlet[..., None]] = []

    @cached_property
    def timings(self) -> Timings:
        return Timings()

    def start(self) -> None:
        # Now, rather than in the middle of play.
        hasher()
        # Not before, since the computer plays only in a server, and never in a command.
        self.games.on_load = self.computer.attach
        self._restarts.after_start(self.invitations.register, self.matchmaker.register)
        self._chores = [
            gevent.spawn(self.time.keep_play_time, self.store.writer.is_stalled),
            gevent.spawn(_attempt, lambda: self.games.fen_updater.repair(self.archive)),
            gevent.spawn(_repeat, _FEN_SECONDS, self.games.fen_updater.flush_due),
            gevent.spawn(_repeat, _POLL_SECONDS, self.ratings.rate_due_games),
            gevent.spawn(_repeat, _POLL_SECONDS, self.absences.review),
            gevent.spawn(_repeat, _POLL_SECONDS, self.matchmaker.start_due_challenges),
            gevent.spawn(_repeat, _SLOW_TIME_SECONDS, self.games.save_total_play_time),
            gevent.spawn(_attempt, self.computer.resume),
            gevent.spawn(_repeat, _SLOW_TIME_SECONDS, self._engines.close_idle),
            gevent.spawn(_repeat, _SLOW_TIME_SECONDS, self.health.check_wal_size),
            gevent.spawn(self._back_up_daily),
            # Commands run in other processes, and reach the server only through the database.
            gevent.spawn(_repeat, _POLL_SECONDS, self._end_revoked_logins),
            gevent.spawn(_repeat, _POLL_SECONDS, self._direct_tournaments),
            gevent.spawn(_repeat, _POLL_SECONDS, self.round_runner.attend),
            gevent.spawn(_repeat, _POLL_SECONDS, self.commands.carry_out),
        ]

    def stop(self) -> None:
        """Finish writing. After this no game can change, whatever its connections do."""
        self.arena_runner.close()
        self.store.interrupt_reads()
        gevent.killall(self._chores)
        self.computer.close()
        self.reviews.close()
        self._engines.close_idle(0)
        flushes = [
            gevent.spawn(_attempt, chore) for chore in (self.games.fen_updater.flush, self.games.save_total_play_time)
        ]
        self._restarts.before_stop()
        gevent.joinall(flushes, timeout=1)
        self.store.writer.close()

    def _back_up_daily(self) -> None:
        while (folder := self.settings.backup_dir) is not None:
            _attempt(partial(self.backups.keep_daily, folder))
            self.time.sleep(_BACKUP_SECONDS)

    def _end_revoked_logins(self) -> None:
        for account_id, revision in account_rows.revised_since(self.store, self._revision_seen).items():
            self._revision_seen = max(self._revision_seen, revision)
            for client in self.presence.revoke(account_id, revision):
                log.info("%s: logged out %r, whose account changed", client.via, client.account.name)

    def _direct_tournaments(self) -> None:
        self.arena_runner.refresh()
        self.matchmaker.hand_over_registered()
        self.arena_runner.supervise()


def _repeat(seconds: float, chore: Callable[[], None]) -> None:
    while True:
        gevent.sleep(seconds)
        _attempt(chore)


def _attempt(chore: Callable[[], None]) -> None:
    try:
        # The writer logs a failing disk once; the chore simply comes round again.
        with suppress(NotSaved):
            chore()
    except Exception:
        log.exception("background work failed")


def _log_event(game: Game, event: events.Event) -> None:
    if isinstance(event, events.Started):
        white, black = game.seats
        log.info("game %r began: %r (%s) against %r (%s)", game.id, white.name, white.via, black.name, black.via)
    elif isinstance(event, events.Ended):
        names = (seat.name for seat in game.seats)
        log.info("game %r ended: %r against %r, %s", game.id, *names, str(event.outcome).lower())
