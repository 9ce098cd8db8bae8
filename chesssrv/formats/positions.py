"""Positions that come from files."""

import chess

from chesssrv.formats.findings import BadFile


def require_possible(board: chess.Board, line: int | None) -> None:
    if status := board.status():
        reasons = ", ".join(str(flag.name).lower().replace("_", " ") for flag in status)
        raise BadFile(f"the position is impossible ({reasons})", line)
