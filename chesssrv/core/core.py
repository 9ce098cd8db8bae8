"""The core put together, with its background work."""

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import gevent

from chesssrv.core.accounts.directory import Directory
from chesssrv.core.accounts.founding import Founding
from chesssrv.core.accounts.logins import Logins
from chesssrv.core.accounts.passwords import Passwords, hasher
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.core.accounts.tokens import Tokens
from chesssrv.core.admin.audit_log import Acts
from chesssrv.core.admin.backups import Backups
from chesssrv.core.admin.command_queue import Orders
from chesssrv.core.admin.moderation import Moderation
from chesssrv.core.archive.catalogue import Catalogue
from chesssrv.core.computer.opponent import Opponent
from chesssrv.core.computer.reviews import Reviews
from chesssrv.core.health import Health
from chesssrv.core.legacy_folders import LegacyFolders
from chesssrv.core.lobby.invitations import Invitations
from chesssrv.core.lobby.matchmaker import Matchmaker
from chesssrv.core.lobby.open_games import OpenGames
from chesssrv.core.lobby.recovery import Recovery
from chesssrv.core.play.attendance import Attendance
from chesssrv.core.play.chat import Chat
from chesssrv.core.play.game import Game
from chesssrv.core.play.odometer import Odometer
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.play.scribe import Scribe
from chesssrv.core.ratings.ledger import Ledger
from chesssrv.core.tournaments.director import Director
from chesssrv.core.tournaments.registry import Tournaments
from chesssrv.core.tournaments.rounds import Rounds
from chesssrv.core.tournaments.usher import Usher
from chesssrv.engines.pool import Pool
from chesssrv.errors import NotSaved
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
        self.accounts = Directory(store, self.passwords, self.key)
        self.tokens = Tokens(store, self.accounts)
        self.founding = Founding(self.accounts)
        self.acts = Acts(store, time)
        self.logins = Logins(self.accounts, time, settings)
        self.presence = Presence(time)
        self.chat = Chat(self.presence, time, settings.chats_per_minute, store)
        self.records = Catalogue(store, time)
        scribe = Scribe(store.writer, time, Odometer(store, time))
        self.games = GameRegistry(scribe, self.records, self.presence, settings.max_unjoined_games)
        self.attendance = Attendance(self.games, self.presence, time)
        self.ratings = Ledger(store, time)
        self.tournaments = Tournaments(store)
        self.director = Director(store, self.games, time)
        self.rounds = Rounds(store, self.tournaments, self.ratings)
        self.usher = Usher(store, self.rounds, self.games, self.records, self.presence, time)
        self.matchmaker = Matchmaker(self.games, self.director, self.presence, mixed=settings.mixed_pairing)
        self.invitations = Invitations(self.games, self.records, self.accounts, self.matchmaker, self.presence)
        self.open_games = OpenGames(self.games, self.records, self.presence)
        self._engines = Pool(engine)
        self.computer = Opponent(self.games, self.records, self._engines, time)
        self.reviews = Reviews(store, self._engines)
        self.moderation = moderation = Moderation(
            *(self.accounts, self.records, self.games, self.ratings),
            *(self.presence, self.chat, self.invitations, self.director),
        )
        game_actions = (moderation.abort_game, moderation.adjudicate_game, moderation.delete_game)
        account_actions = (moderation.rename_account, moderation.delete_account)
        self.legacy_folders = LegacyFolders(store, time, self.key, self.accounts, self.records, self.games)
        self.orders = Orders(store, (*game_actions, *account_actions, self.legacy_folders.update_games))
        self.games.observers.append(_log_event)
        self._recovery = Recovery(self.games, self.records, self.presence, time)
        self._revision_seen = 0
        self._chores: list[gevent.Greenlet[..., None]] = []

    def start(self) -> None:
        # Now, rather than in the middle of play.
        hasher()
        # Not before, since the computer plays only in a server, and never in a command.
        self.games.on_load = self.computer.sit_down
        self._recovery.after_start(self.invitations.register, self.matchmaker.register)
        self._chores = [
            gevent.spawn(self.time.keep_play_time, self.store.writer.is_stalled),
            gevent.spawn(_attempt, lambda: self.games.trail.repair(self.records)),
            gevent.spawn(_repeat, _FEN_SECONDS, self.games.trail.flush_due),
            gevent.spawn(_repeat, _POLL_SECONDS, self.ratings.rate_due_games),
            gevent.spawn(_repeat, _POLL_SECONDS, self.attendance.review),
            gevent.spawn(_repeat, _POLL_SECONDS, self.matchmaker.start_due_challenges),
            gevent.spawn(_repeat, _SLOW_TIME_SECONDS, self.games.keep_slow_time),
            gevent.spawn(_attempt, self.computer.resume),
            gevent.spawn(_repeat, _SLOW_TIME_SECONDS, self._engines.close_idle),
            gevent.spawn(_repeat, _SLOW_TIME_SECONDS, self.health.mind_log),
            gevent.spawn(self._back_up_daily),
            # Commands run in other processes, and reach the server only through the database.
            gevent.spawn(_repeat, _POLL_SECONDS, self._end_revoked_logins),
            gevent.spawn(_repeat, _POLL_SECONDS, self._direct_tournaments),
            gevent.spawn(_repeat, _POLL_SECONDS, self.usher.attend),
            gevent.spawn(_repeat, _POLL_SECONDS, self.orders.carry_out),
        ]

    def stop(self) -> None:
        """Finish writing. After this no game can change, whatever its connections do."""
        self.director.close()
        self.store.interrupt_reads()
        gevent.killall(self._chores)
        self.computer.close()
        self.reviews.close()
        self._engines.close_idle(0)
        flushes = [gevent.spawn(_attempt, chore) for chore in (self.games.trail.flush, self.games.keep_slow_time)]
        self._recovery.before_stop()
        gevent.joinall(flushes, timeout=1)
        self.store.writer.close()

    def _back_up_daily(self) -> None:
        while (folder := self.settings.backup_dir) is not None:
            _attempt(partial(self.backups.keep_daily, folder))
            self.time.sleep(_BACKUP_SECONDS)

    def _end_revoked_logins(self) -> None:
        for account_id, revision in account_rows.revised_since(self.store, self._revision_seen).items():
            self._revision_seen = max(self._revision_seen, revision)
            for visit in self.presence.revoke(account_id, revision):
                log.info("%s: logged out %r, whose account changed", visit.via, visit.account.name)

    def _direct_tournaments(self) -> None:
        self.director.refresh()
        self.matchmaker.hand_over_registered()
        self.director.supervise()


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
