"""The queue by which a command has the running server change what that holds in memory.

With no server running, the command keeps one from starting and makes the change itself.
"""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import gevent

from chesssrv import limits
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.core.admin.games import GameAdmin
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.core import Core
from chesssrv.errors import Failure
from chesssrv.store import command_queue as rows
from chesssrv.store.folder import AlreadyServed

log = logging.getLogger(__name__)

Action = Callable[..., Any]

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
            TournamentAdmin(core).absent_players,
            core.legacy_folders.update_games,
        ]
        # A command and its server are the same version, so a method's name is enough to find it by.
        self._actions = {action.__name__: action for action in actions}

    def run(self, action: Action, *arguments: object) -> Any:
        """Have one of the listed actions done, and return its result or raise `Failure`. All must fit JSON."""
        folder = self._store.folder
        with folder.setup_lock(), suppress(AlreadyServed), folder.lock_against_servers():
            return action(*arguments)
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
        refusal, result = answer
        if refusal:
            raise Failure(refusal)
        return json.loads(result)

    def carry_out(self) -> None:
        """In the server: do each action that waits, and store its answer."""
        for command_id, name, arguments in rows.unanswered(self._store):
            refusal, result = "", None
            try:
                result = self._actions[name](*json.loads(arguments))
            except Failure as failure:
                refusal = str(failure)
            except Exception:
                log.exception("the command %r failed", name)
                refusal = "The server failed at that; see its log."
            answer = rows.answer(command_id, refusal, json.dumps(result))
            self._store.writer.retry_until_stored(self._store.writer.write, answer)
