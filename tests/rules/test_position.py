from contextlib import suppress
from itertools import permutations

import chess
import pytest

from chesssrv.rules.position import push_as_san


@pytest.mark.parametrize(
    "fen",
    [
        pytest.param("4k3/8/8/KPp4r/8/8/8/8 w - c6 0 2", id="en passant uncovers the king"),
        pytest.param("4k3/8/8/8/8/5r2/8/R3K2R w KQ - 0 1", id="castling through check"),
        pytest.param("4k3/4r3/8/8/8/8/3N4/R3K2R w KQ - 0 1", id="in check"),
        pytest.param("4k3/4r3/8/b7/8/2N5/4R3/4K3 w - - 0 1", id="two pins"),
        pytest.param("1n2k3/KP5r/8/8/8/8/8/8 w - - 0 1", id="a pinned promotion"),
    ],
)
def test_exactly_the_legal_moves_are_written_in_san(fen):
    start, written = chess.Board(fen), set()
    for origin, target in permutations(chess.SQUARE_NAMES, 2):
        for piece in ("", "q") if target[1] == "8" else ("",):
            with suppress(ValueError):
                written.add(push_as_san(start.copy(), origin + target + piece))
    assert written == {start.san(move) for move in start.legal_moves if move.promotion in (None, chess.QUEEN)}
