"""What is remembered of legacy folders, so that one can come back after the original server has played on in it."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from chesssrv.store.database import Reader
from chesssrv.store.models import EarlierMoves, ExportedPassword, FolderState, Move
from chesssrv.store.statements import Job, Prepared, arg, insert, insert_many


class StateRow(NamedTuple):
    game_id: int
    plies: int
    takebacks: int
    offered_by: str | None
    white_archived: bool = False
    black_archived: bool = False


_STATE = Prepared(FolderState.select().where(FolderState.game == arg("game")))
_EARLIER_MOVES = Prepared(
    EarlierMoves.select(EarlierMoves.start_fen, EarlierMoves.moves)
    .where(EarlierMoves.game == arg("game"))
    .order_by(EarlierMoves.part)
)
_OWNER = Prepared(ExportedPassword.select(ExportedPassword.account).where(ExportedPassword.digest == arg("digest")))
_CLEAR_MOVES = Prepared(Move.delete().where(Move.game == arg("game")))
# The join leaves out a game that has been deleted since.
_SAVE_STATES = """
    INSERT OR REPLACE INTO folder_states
    SELECT id_of_game, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5
    FROM (SELECT value, value ->> 0 AS id_of_game FROM json_each(?)) JOIN games ON games.id = id_of_game
"""


def state_of(store: Reader, game_id: int) -> StateRow | None:
    return next(map(StateRow._make, _STATE.rows(store.reader, game=game_id)), None)


def earlier_moves(store: Reader, game_id: int) -> list[tuple[str, list[str]]]:
    """Each stretch of moves that was set aside, oldest first, with the FEN that it starts from."""
    return [(fen, moves.split()) for fen, moves in _EARLIER_MOVES.rows(store.reader, game=game_id)]


def owner_of_password(store: Reader, digest: str) -> int | None:
    return next((account_id for (account_id,) in _OWNER.rows(store.reader, digest=digest)), None)


def save_states(states: Sequence[StateRow]) -> Job:
    rows = json.dumps(states)
    return lambda database: database.execute_sql(_SAVE_STATES, (rows,)).rowcount


def set_moves_aside(game_id: int, part: int, start_fen: str, moves: Sequence[str]) -> list[Job]:
    kept = insert(EarlierMoves, game_id=game_id, part=part, start_fen=start_fen, moves=" ".join(moves))
    return [kept, _CLEAR_MOVES.job(game=game_id)]


def add_passwords(digests: Sequence[tuple[str, int]]) -> Job:
    """Each digest comes with its account's ID."""
    return insert_many(ExportedPassword, ("digest", "account_id"), digests)
