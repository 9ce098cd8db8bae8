"""Replays stored games, to find any that the rules or their own columns contradict."""

from collections.abc import Iterator
from datetime import datetime

import chess

from chesssrv.core.archive.record import GameRecord
from chesssrv.errors import DamagedGame
from chesssrv.rules.board import make_board
from chesssrv.rules.outcome import Outcome
from chesssrv.store import game_reads
from chesssrv.store.database import Store
from chesssrv.store.game_reads import GameFilter


def check_games(store: Store) -> Iterator[tuple[str, str | None]]:
    """Yield each game's ID with what is wrong with it, or None."""
    for row in game_reads.stream(store, GameFilter()):
        try:
            _replay(store, GameRecord(row, now=""))
        except Exception as error:
            yield row.public_id, DamagedGame.of(row.public_id, error).cause
        else:
            yield row.public_id, None


def _replay(store: Store, record: GameRecord) -> None:
    record.require_readable()
    _check_numbers_and_times(store, record)
    row, promotion = record.row, record.promotion
    board = make_board(row.start_fen, variant=record.variant)
    start = board
    if promotion is not None and promotion.from_square is None:
        # An imported pawn on its last rank is not valid chess until it has a piece.
        start = promotion.provisional(board)
    if not start.is_valid():
        raise ValueError("its start position is impossible")

    moves = game_reads.moves(store, row.id)
    if len(moves) != game_reads.last_ply(store, row.id) or len(moves) < row.plies:
        raise ValueError("a move is missing")
    stored = make_board(row.fen, variant=record.variant)
    matches_stored = board == stored
    for ply, (uci, _) in enumerate(moves, 1):
        # Elsewhere people play on past a draw by rule; here a game ends by itself.
        if row.import_key is None and board.is_game_over():
            raise ValueError(f"move {ply} comes after the end")
        if not board.push_uci(uci):
            raise ValueError(f"move {ply} is a null move")
        if ply == row.plies:
            matches_stored = board == stored
    if not matches_stored or (record.outcome is not None and row.plies != len(moves)):
        raise ValueError("its stored FEN is not what its moves give")

    if promotion is not None and promotion.from_square is not None:
        if not board.is_legal(chess.Move(promotion.from_square, promotion.to_square, chess.QUEEN)):
            raise ValueError("its pending promotion is not legal")
    elif row.import_key is None:
        _check_result(record, board)


def _check_numbers_and_times(store: Store, record: GameRecord) -> None:
    row = record.row
    for stamp in (row.created_at, row.started_at, row.ended_at):
        if stamp is not None:
            datetime.fromisoformat(stamp)
    readings = (reading for _, reading in game_reads.moves(store, row.id))
    if not all(isinstance(one, int | float | None) for one in (row.turn_began, row.first_move_seconds, *readings)):
        raise ValueError("one of its clock's readings is not a number")


def _check_result(record: GameRecord, board: chess.Board) -> None:
    outcome, on_board = record.outcome, Outcome.on_board(board)
    if outcome is not None and outcome.termination.name in chess.Termination.__members__:
        on_board = on_board or Outcome.claimable(board)
    elif on_board is None:
        return
    if outcome != on_board:
        stored = str(outcome) if outcome else record.status
        replayed = str(on_board) if on_board else "playing"
        raise ValueError(f"it is stored as “{stored}”, but the board says “{replayed}”")
