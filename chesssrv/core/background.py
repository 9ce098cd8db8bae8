"""The core's background work in a running server, and the order in which that starts and stops."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import gevent

from chesssrv.core.accounts.passwords import hasher
from chesssrv.core.admin.backups import Backups
from chesssrv.core.admin.command_queue import CommandQueue
from chesssrv.core.core import Core
from chesssrv.core.lobby.restarts import Restarts
from chesssrv.core.poll_pace import PollPace
from chesssrv.errors import NotSaved
from chesssrv.store import accounts as account_rows
from chesssrv.workers.pacing import paced

log = logging.getLogger(__name__)

_FEN_SECONDS = 0.02
_SLOW_POLL_SECONDS = 10
_BACKUP_SECONDS = 600


class BackgroundWork:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._restarts = Restarts(core.games, core.archive, core.presence, core.time)
        self._pace = PollPace(core.store)
        self._revision_seen = 0
        self._tasks: list[gevent.Greenlet[..., None]] = []

    def start(self) -> None:
        core = self._core
        # Load passlib now, rather than in the middle of play.
        hasher()
        # The computer plays only in a server, never in a command.
        core.games.on_load = core.computer.attach
        self._restarts.after_start(
            core.invitations.register, core.matchmaker.register, core.admission.register, core.withdrawals.register
        )
        self._tasks = [
            gevent.spawn(_attempt, core.api_runner.after_restart),
            gevent.spawn(core.time.keep_play_time, core.store.writer.is_stalled),
            gevent.spawn(_attempt, core.games.fen_updater.repair),
            gevent.spawn(_attempt, core.computer.resume),
            gevent.spawn(self._keep_pace),
            gevent.spawn(_repeat, _FEN_SECONDS, core.games.fen_updater.flush_due),
            gevent.spawn(self._poll, core.ratings.rate_due_games),
            gevent.spawn(self._poll, partial(core.tournaments.correct_ratings, core.archive)),
            gevent.spawn(self._poll, core.absences.review),
            gevent.spawn(self._poll, core.matchmaker.start_due_challenges),
            gevent.spawn(self._poll, core.withdrawals.withdraw_deserted),
            gevent.spawn(_repeat, _SLOW_POLL_SECONDS, core.games.save_total_play_time),
            gevent.spawn(_repeat, _SLOW_POLL_SECONDS, core.engines.close_idle),
            gevent.spawn(_repeat, _SLOW_POLL_SECONDS, core.health.check_wal_size),
            gevent.spawn(self._back_up_daily),
            # Commands run in other processes, and reach the server only through the database.
            gevent.spawn(self._poll, self._end_revoked_logins),
            gevent.spawn(self._poll, CommandQueue(core).carry_out),
            gevent.spawn(self._poll, core.matchmaker.hand_over_registered),
            *(gevent.spawn(self._poll, runner.advance) for runner in core.runners),
        ]

    def stop(self) -> None:
        """Finish writing. After this no game can change, whatever its connections do."""
        core = self._core
        core.arena_runner.close()
        core.store.interrupt_reads()
        gevent.killall(self._tasks)
        core.computer.close()
        core.reviews.close()
        core.engines.close_idle(0)
        last_writes = (core.games.fen_updater.flush, core.games.save_total_play_time)
        flushes = [gevent.spawn(_attempt, task) for task in last_writes]
        self._restarts.before_stop()
        gevent.joinall(flushes, timeout=1)
        core.store.writer.stop()

    def _keep_pace(self) -> None:
        while True:
            _attempt(self._pace.tick)

    def _poll(self, task: Callable[[], None]) -> None:
        while True:
            self._pace.wait()
            _attempt(task)

    def _back_up_daily(self) -> None:
        while (folder := self._core.settings.backup_dir) is not None:
            _attempt(partial(Backups(self._core).keep_daily, folder))
            self._core.time.sleep(_BACKUP_SECONDS)

    def _end_revoked_logins(self) -> None:
        """Log out each account that has a new password or is disabled, and withdraw a disabled one's challenges."""
        core, revised = self._core, account_rows.revised_since(self._core.store, self._revision_seen)
        for account_id, revision, _ in revised:
            for client in core.presence.revoke(account_id, revision):
                log.info("%s: logged out %r, whose account changed", client.via, client.account.name)
        for account_id, _, is_disabled in paced(revised):
            if is_disabled:
                core.withdrawals.withdraw_challenges(account_id)
        self._revision_seen = max((revision for _, revision, _ in revised), default=self._revision_seen)


def _repeat(seconds: float, task: Callable[[], None]) -> None:
    while True:
        gevent.sleep(seconds)
        _attempt(task)


def _attempt(task: Callable[[], None]) -> None:
    try:
        # The writer logs a failing disk once; the task simply comes round again.
        with suppress(NotSaved):
            task()
    except Exception:
        log.exception("background work failed")
