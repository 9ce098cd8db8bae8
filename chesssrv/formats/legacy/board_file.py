"""Reading and writing a legacy board file: four castling flags, eight ranks and the side to move."""

from collections.abc import Iterable
from itertools import islice

import chess

from chesssrv.core.archive.record import GameRecord
from chesssrv.formats.findings import BadFile
from chesssrv.formats.positions import require_possible
from chesssrv.rules.board import empty_board
from chesssrv.rules.position import Promotion

_LINES = 13
_ROOKS = (chess.A1, chess.H1, chess.A8, chess.H8)
_EMPTY, _PASSED = "X", "E"
_LETTERS = [(chess.Piece.from_symbol(letter), letter) for letter in "PRNBQKprnbqk"]


def values(board: chess.Board) -> list[int | str]:
    """Return the file's thirteen lines, for a board that shows any pawn awaiting promotion on its last rank."""
    letters = [_EMPTY] * 64
    for piece, letter in _LETTERS:
        for square in chess.scan_forward(board.pieces_mask(piece.piece_type, piece.color)):
            letters[square] = letter
    if board.ep_square is not None:
        letters[board.ep_square] = _PASSED
    rights = board.clean_castling_rights()
    flags = [int(bool(rights & chess.BB_SQUARES[rook])) for rook in _ROOKS]
    ranks = ["".join(letters[start : start + 8]) for start in range(56, -1, -8)]
    return [*flags, *ranks, int(board.turn == chess.BLACK)]


def values_of(record: GameRecord) -> list[int | str]:
    board = record.shown.copy(stack=False)
    if record.last_move is not None and record.promotion is None:
        # The stored FEN names the passed square only when a capture is possible. This format always does.
        move = chess.Move.from_uci(record.last_move)
        if board.piece_type_at(move.to_square) == chess.PAWN and abs(move.to_square - move.from_square) == 16:
            board.ep_square = chess.SQUARES[(move.from_square + move.to_square) // 2]
    return values(board)


def text(lines: Iterable[int | str]) -> str:
    return "\n".join(map(str, lines)) + "\n"


def parse(numbered_lines: Iterable[tuple[int, str]]) -> tuple[chess.Board, Promotion | None]:
    """Read a board, dropping the stale castling rights and passed squares that the original server leaves."""
    lines = list(islice(numbered_lines, _LINES + 1))
    if len(lines) != _LINES:
        count = "more" if len(lines) > _LINES else len(lines)
        raise BadFile(f"a board file has {_LINES} lines, and this has {count}", lines[-1][0] if lines else 1)
    board = empty_board()
    rooks = [rook for rook, line in zip(_ROOKS, lines, strict=False) if _flag(*line, "a castling right")]
    passed = []
    for rank, (number, letters) in zip(reversed(chess.RANKS), lines[4:12], strict=True):
        if len(letters) != 8 or not set(letters) <= set("PRNBQKprnbqk" + _EMPTY + _PASSED):
            raise BadFile(f"a rank is eight of the letters PRNBQK, prnbqk, X and E, not {letters[:20]!r}", number)
        for file, letter in zip(chess.FILES, letters, strict=True):
            if letter == _PASSED:
                passed.append(chess.square(file, rank))
            elif letter != _EMPTY:
                board.set_piece_at(chess.square(file, rank), chess.Piece.from_symbol(letter))
    board.turn = chess.BLACK if _flag(*lines[12], "the side to move") else chess.WHITE
    board.castling_rights = int(chess.SquareSet(rooks))
    board.castling_rights = board.clean_castling_rights()

    last_rank = chess.BB_RANK_8 if board.turn == chess.WHITE else chess.BB_RANK_1
    promotion = next((Promotion(None, square) for square in board.pieces(chess.PAWN, board.turn) & last_rank), None)
    require_possible(promotion.provisional(board) if promotion else board, lines[4][0])
    possible = [square for square in passed if _is_valid_with(board, square)]
    if len(possible) > 1:
        raise BadFile("more than one square is marked E, and either could be the one passed over", lines[4][0])
    board.ep_square = possible[0] if possible else None
    return board, promotion


def _flag(number: int, line: str, meaning: str) -> bool:
    if line not in ("0", "1"):
        raise BadFile(f"{meaning} is 0 or 1, not {line[:20]!r}", number)
    return line == "1"


def _is_valid_with(board: chess.Board, passed: chess.Square) -> bool:
    board.ep_square = passed
    return board.is_valid()
