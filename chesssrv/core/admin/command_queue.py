"""The queue by which a command has the running server change what that holds in memory.

With no server running, the command keeps one from starting and makes the change itself.
"""

import json
import logging
import time
from collections.abc import Callable
from contextlib import ExitStack

import gevent

from chesssrv import limits
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.core.admin.games import GameAdmin
from chesssrv.core.core import Core
from chesssrv.errors import Failure
from chesssrv.store import command_queue as rows
from chesssrv.store.folder import AlreadyServed

log = logging.getLogger(__name__)

Action = Callable[..., None]

_POLL_SECONDS = 0.05


class CommandQueue:
    def __init__(self, core: Core) -> None:
        self._store = core.store
        games, accounts = GameAdmin(core), AccountAdmin(core)
        actions: list[Action] = [
            games.abort_game,
            games.adjudicate_game,
            games.delete_game,
            accounts.rename_account,
            accounts.delete_account,
            core.legacy_folders.update_games,
        ]
        self._actions = {action.__name__: action for action in actions}

    def run(self, action: Action, *arguments: object) -> None:
        """Have one of the listed actions done, and raise `Failure` if it is refused. Its arguments must fit JSON."""
        if self._do_unless_served(action, arguments):
            return
        writer, give_up_at = self._store.writer, time.monotonic() + limits.WRITE_LOCK_SECONDS
        command_id = writer.write(*rows.add(action.__name__, json.dumps(arguments)))
        try:
            while (answer := rows.answer_to(self._store, command_id)) is None:
                if time.monotonic() > give_up_at:
                    raise Failure(
                        "the running server does not answer; see whether it has done that before trying again"
                    )
                gevent.sleep(_POLL_SECONDS)
        finally:
            writer.write(rows.remove(command_id))
        if answer:
            raise Failure(answer)

    def carry_out(self) -> None:
        """In the server: do each action that waits, and store its answer."""
        for command_id, name, arguments in rows.unanswered(self._store):
            answer = ""
            try:
                self._actions[name](*json.loads(arguments))
            except Failure as failure:
                answer = str(failure)
            except Exception:
                log.exception("the command %r failed", name)
                answer = "The server failed at that; see its log."
            self._store.writer.retry_until_stored(self._store.writer.write, rows.answer(command_id, answer))

    def _do_unless_served(self, action: Action, arguments: tuple[object, ...]) -> bool:
        with ExitStack() as stack:
            stack.enter_context(self._store.folder.setup_lock())
            try:
                stack.enter_context(self._store.folder.lock_against_servers())
            except AlreadyServed:
                return False
            action(*arguments)
        return True
