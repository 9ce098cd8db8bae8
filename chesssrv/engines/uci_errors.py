"""What goes wrong with a UCI engine, as an error that a person can read."""

from collections.abc import Iterator
from contextlib import contextmanager

import chess
import chess.engine

from chesssrv.errors import Failure


def plays_chess960(engine: chess.engine.SimpleEngine) -> bool:
    return "UCI_Chess960" in engine.options


def require_variant(engine: chess.engine.SimpleEngine, board: chess.Board) -> None:
    if board.chess960 and not plays_chess960(engine):
        raise Failure("it cannot play Chess960, since it has no option UCI_Chess960")


@contextmanager
def explaining_engine_errors() -> Iterator[None]:
    try:
        yield
    except (chess.engine.EngineError, OSError) as error:
        raise Failure(str(error) or "it does not answer in UCI") from None
