"""What goes wrong with a UCI engine, as an error that a person can read."""

from collections.abc import Iterator
from contextlib import contextmanager

import chess.engine

from chesssrv.errors import Failure


@contextmanager
def explaining_engine_errors() -> Iterator[None]:
    try:
        yield
    except (chess.engine.EngineError, OSError) as error:
        raise Failure(str(error) or "it does not answer in UCI") from None
