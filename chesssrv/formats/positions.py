"""Positions that come from files."""

import chess

from chesssrv.core.rules.position import impossibility
from chesssrv.formats.findings import BadFile


def require_possible(board: chess.Board, line: int | None) -> None:
    if reasons := impossibility(board):
        raise BadFile(f"the position is impossible ({reasons})", line)
