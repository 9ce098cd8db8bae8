"""Storing and reading an engine's verdict on each position of a game."""

from collections.abc import Sequence
from typing import Any

from chesssrv.store.database import Reader
from chesssrv.store.models import Evaluation
from chesssrv.store.statements import Job, Prepared, arg, insert_many

_COLUMNS = ("best_uci", "centipawns", "mate", "white_share")
_OF_GAME = Prepared(
    Evaluation.select(*(getattr(Evaluation, name) for name in _COLUMNS))
    .where(Evaluation.game == arg("game"))
    .order_by(Evaluation.ply)
)


def of_game(store: Reader, game_id: int) -> list[Any]:
    return _OF_GAME.rows(store.database, game=game_id)


def add(game_id: int, verdicts: Sequence[Sequence[object]]) -> Job:
    rows = [(game_id, ply, *verdict) for ply, verdict in enumerate(verdicts)]
    return insert_many(Evaluation, ("game_id", "ply", *_COLUMNS), rows)
