"""An export replaces a file only if its comments are an export's, so those of earlier releases must stay known."""

import pytest

from chesssrv.formats.pgn.remarks import is_own


@pytest.mark.parametrize(
    "comment",
    [
        "White won by checkmate.",
        "Black won by resignation.",
        "Drawn by stalemate.",
        "The piece on a8 is a pawn yet to be promoted.",
        "Earlier moves: 1. e4 e5 2. Nf3.",
        "Earlier moves: 7...O-O-O 8. exd8=Q+ Kxd8, and later 30. Rae1 N5f6#.",
    ],
)
def test_a_comment_that_a_release_wrote_is_known(comment):
    assert is_own(comment)


@pytest.mark.parametrize("comment", ["White won by luck.", "Earlier moves: lost.", "Earlier moves: 1. e4!! e5."])
def test_a_persons_comment_is_not(comment):
    assert not is_own(comment)
