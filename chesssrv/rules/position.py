"""A game's board, its moves and any half-made promotion. Every rule is python-chess's."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import chess

from chesssrv.errors import IllegalMove, PromotionPieceNeeded, WrongColor
from chesssrv.rules.board import make_board, push_stored
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.variant import Variant

PROMOTION_PIECES = (chess.QUEEN, chess.ROOK, chess.BISHOP, chess.KNIGHT)

parse_uci = lru_cache(maxsize=4096)(chess.Move.from_uci)
"""Callers share the moves that it returns, so none may change one."""


def push_as_san(board: chess.Board, uci: str) -> str:
    """As `push_stored`, and return the move in SAN."""
    # Together these two questions are `is_legal`, and the second is quicker once the move has been made.
    if board.is_pseudo_legal(move := parse_uci(uci)):
        san = board.san_and_push(move)
        if not board.was_into_check():
            return san
        board.pop()
    raise ValueError(f"illegal uci: {uci!r} in {board.fen()}")


@dataclass(frozen=True, slots=True)
class Promotion:
    """A pawn that has reached its last rank and waits for its piece."""

    from_square: chess.Square | None
    """None in an imported game. The board then has the pawn on `to_square` already."""
    to_square: chess.Square

    def shown_on(self, board: chess.Board) -> chess.Board:
        """Return the board as players see it: the pawn on its last rank, and its side still to move."""
        shown = board.copy(stack=False)
        if self.from_square is not None:
            shown.push(chess.Move(self.from_square, self.to_square, chess.QUEEN))
            shown.set_piece_at(self.to_square, chess.Piece(chess.PAWN, board.turn))
            shown.turn, shown.fullmove_number = board.turn, board.fullmove_number
        return shown

    def completed_on(self, board: chess.Board, piece: chess.PieceType) -> chess.Board:
        after = self.shown_on(board)
        after.set_piece_at(self.to_square, chess.Piece(piece, board.turn))
        after.push(chess.Move.null())
        after.halfmove_clock = 0
        after.clear_stack()
        return after

    def provisional(self, board: chess.Board) -> chess.Board:
        """Return a valid position that completing the promotion could give, or else an invalid one."""
        boards = [self.completed_on(board, piece) for piece in PROMOTION_PIECES]
        return next((after for after in boards if after.is_valid()), boards[0])


class Position:
    """A move is first staged, and then kept or dropped once its commit is through. Until then it is invisible."""

    __slots__ = ("_board", "_is_staged", "moves", "promotion", "start_fen", "turn", "variant")

    def __init__(
        self,
        start_fen: str,
        moves: Iterable[str] = (),
        promotion: Promotion | None = None,
        variant: Variant = Variant.STANDARD,
    ) -> None:
        self.variant = variant
        self.start_fen = sys.intern(start_fen)
        self.moves: list[str] = []
        self._board = make_board(start_fen, variant=variant)
        self._is_staged = False
        self.turn = self._board.turn
        for uci in moves:
            push_stored(self._board, uci)
            self.keep(uci)
        self.promotion = promotion

    @property
    def board(self) -> chess.Board:
        if not self._is_staged:
            return self._board
        # Few look during a commit, so they pay for a copy and the move need not be made twice.
        before = self._board.copy()
        before.pop()
        return before

    def shown(self) -> chess.Board:
        return self.promotion.shown_on(self.board) if self.promotion else self.board

    def stage(self, move: chess.Move, *, claim_draws: bool, literally: bool) -> tuple[chess.Move, Outcome | None]:
        """Return the move in the form that is stored, and the ending that it brings.

        In standard chess castling is stored as e1g1, and taken `literally`, putting the king on its rook is not
        castling. In Chess960 that is its only form, since the king may move one square or none.
        """
        board = self._board
        if not board.is_legal(move):
            raise self._why_illegal(move)
        board.push(move)
        self._is_staged = True
        standard = board.peek()
        if literally and standard.to_square != move.to_square:
            self.drop()
            raise IllegalMove
        return standard, Outcome.on_board(board) or (Outcome.claimable(board) if claim_draws else None)

    def staged_fen(self) -> str:
        return self._board.fen()

    def keep(self, uci: str) -> None:
        board = self._board
        self._is_staged, self.promotion, self.turn = False, None, board.turn
        self.moves.append(sys.intern(uci))
        # No position before a capture or pawn move can recur, and the stack is most of a game's memory.
        if board.halfmove_clock == 0:
            board.clear_stack()

    def drop(self) -> None:
        if self._is_staged:
            self._board.pop()
            self._is_staged = False

    def without_last(self, count: int) -> tuple["Position", list[tuple[int, str, str]]]:
        """Return the position `count` plies earlier, and those plies: the number, UCI and FEN after each."""
        earlier = Position(self.start_fen, self.moves[:-count], variant=self.variant)
        board, removed = earlier.board.copy(stack=False), []
        for ply, uci in enumerate(self.moves[-count:], len(earlier.moves) + 1):
            board.push_uci(uci)
            removed.append((ply, uci, board.fen()))
        return earlier, removed

    def give_up_promotion(self) -> None:
        """Take a pawn back from its last rank, unless it was imported standing there."""
        if self.promotion is not None and self.promotion.from_square is not None:
            self.promotion = None

    def _why_illegal(self, move: chess.Move) -> IllegalMove:
        if not move:
            return IllegalMove()
        if self.board.color_at(move.from_square) == (not self.board.turn):
            return WrongColor()
        queening = chess.Move(move.from_square, move.to_square, chess.QUEEN)
        if move.promotion is None and self.board.is_legal(queening):
            return PromotionPieceNeeded()
        return IllegalMove()
