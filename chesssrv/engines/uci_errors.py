"""What goes wrong with a UCI engine, as an error that a person can read."""

from collections.abc import Iterator
from contextlib import contextmanager

import chess
import chess.engine

from chesssrv.errors import Failure


def require_variant(engine: chess.engine.SimpleEngine, board: chess.Board) -> None:
    if board.chess960 and "UCI_Chess960" not in engine.options:
        raise Failure("it cannot play Chess960, since it has no option UCI_Chess960")


@contextmanager
def explaining_engine_errors() -> Iterator[None]:
    try:
        yield
    except (chess.engine.EngineError, OSError) as error:
        raise Failure(str(error) or "it does not answer in UCI") from None
