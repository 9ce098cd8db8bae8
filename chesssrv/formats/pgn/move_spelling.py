"""Reads a move however people write it. It is only turned into SAN here: python-chess judges it."""

import re
from contextlib import suppress

import chess

from chesssrv.formats.pgn.results import DASHES

FIGURINES = "".join(chess.UNICODE_PIECE_SYMBOLS.values())

_PLAIN = str.maketrans(
    {figurine: letter.upper().strip("P") for letter, figurine in chess.UNICODE_PIECE_SYMBOLS.items()}
    | dict.fromkeys(DASHES, "-")
    | dict.fromkeys(":X\u00d7", "x")
    | dict.fromkeys("\ufe0e\ufe0f", "")
)
_REMARKS = r"(?:[\W_xΔ]|e\.?p|ch|mate|T?N)*"
_CASTLING = re.compile(rf"[oO0\u041e]-?[oO0\u041e](?P<long>-?[oO0\u041e])?{_REMARKS}")
_MOVE = re.compile(
    r"(?P<piece>[KQRBNPkqrnp])?(?P<origin>[a-h]?[1-8]?)[-x]?(?P<target>[a-hA-H][1-8])"
    rf"(?:(?<=[18])[=/]?\(?(?P<promotion>[QRBNqrbn])\)?)?{_REMARKS}"
)
_FILES_ONLY = re.compile(rf"(?P<origin>[a-h])x?(?P<target>[a-h])(?:[=/]?\(?(?P<promotion>[QRBN])\)?)?{_REMARKS}")


def parse_move(board: chess.Board, text: str) -> chess.Move:
    """Return the move, or raise what `Board.parse_san` does."""
    try:
        return board.parse_san(text)
    except (chess.InvalidMoveError, chess.IllegalMoveError):
        plain = text.translate(_PLAIN)
    try:
        return _parse_loosely(board, plain)
    except chess.IllegalMoveError:
        if (castling := _castling_by_kings_squares(board, plain)) is None:
            raise
        return castling


def _castling_by_kings_squares(board: chess.Board, text: str) -> chess.Move | None:
    """Read e1g1 as castling in Chess960 too, where python-chess wants the rook's square."""
    parts = _MOVE.fullmatch(text)
    if parts is None or parts["piece"] not in (None, "K", "k") or parts["promotion"]:
        return None
    squares = parts["origin"] + parts["target"].lower()
    for move in list(board.generate_castling_moves()):
        after = board.copy(stack=False)
        after.push(move)
        if squares == chess.Move(move.from_square, after.king(board.turn) or 0).uci():
            return move
    return None


def _parse_loosely(board: chess.Board, text: str) -> chess.Move:
    if castling := _CASTLING.fullmatch(text):
        return board.parse_san("O-O-O" if castling["long"] else "O-O")
    if parts := _MOVE.fullmatch(text):
        piece, rest = (parts["piece"] or "").upper(), parts["origin"] + parts["target"].lower()
        promotion = parts["promotion"] or ""
        # P is a knight in Dutch.
        if piece == "P" and is_legal(board, f"N{rest}"):
            raise chess.AmbiguousMoveError
        if piece and piece != "P":
            return board.parse_san(piece + rest + promotion)
        return _pawn_or_bishop(board, text, [rest + promotion, *_pawn_captures(parts["target"], promotion, text)])
    if parts := _FILES_ONLY.fullmatch(text):
        promotion = parts["promotion"] or ""
        return _only(board, [f"{parts['origin']}x{parts['target']}{rank}{promotion}" for rank in chess.RANK_NAMES])
    return _pawn_or_bishop(board, text, [])


def is_legal(board: chess.Board, san: str) -> bool:
    with suppress(ValueError):
        return bool(board.parse_san(san))
    return False


def _pawn_captures(target: str, promotion: str, text: str) -> list[str]:
    """Return every capture that `Pxd5` could mean, since it does not say from which file."""
    return [f"{file}x{target}{promotion}" for file in chess.FILE_NAMES] if text.startswith(("Px", "px", "x")) else []


def _pawn_or_bishop(board: chess.Board, text: str, pawn_moves: list[str]) -> chess.Move:
    as_bishop = _MOVE.fullmatch(f"B{text[1:]}") if text.startswith("b") else None
    if as_bishop and as_bishop["piece"] and not any(is_legal(board, san) for san in pawn_moves):
        return _parse_loosely(board, as_bishop[0])
    if not pawn_moves:
        raise chess.InvalidMoveError
    return _only(board, pawn_moves)


def _only(board: chess.Board, spellings: list[str]) -> chess.Move:
    moves = {board.parse_san(san) for san in spellings if is_legal(board, san)}
    if len(moves) != 1:
        raise chess.AmbiguousMoveError if moves else chess.IllegalMoveError
    return moves.pop()
