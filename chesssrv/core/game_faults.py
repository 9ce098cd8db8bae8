"""Lets work over many games go on past one that fails."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from chesssrv.errors import DamagedGame, NoSuchGame, NotSaved

log = logging.getLogger(__name__)


class GameFaults:
    def __init__(self) -> None:
        self._logged: set[str] = set()

    @contextmanager
    def skip(self, game_id: str) -> Iterator[None]:
        """Give up the block if this game fails in it. Each game's fault is logged once."""
        try:
            yield
        except NotSaved:
            # That is no fault of this game, and the next game would meet it too.
            raise
        except NoSuchGame:
            # It was deleted after the list was read.
            pass
        except Exception as error:
            self.note(game_id, error)

    def note(self, game_id: str, error: Exception) -> None:
        if game_id in self._logged:
            return
        self._logged.add(game_id)
        if isinstance(error, DamagedGame):
            log.warning("game %r is damaged, and is passed over: %r", game_id, error.cause)
        else:
            log.error("game %r failed, and is passed over", game_id, exc_info=error)
