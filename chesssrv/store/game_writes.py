"""The jobs that change games. `Writer.write` makes any number of them one change."""

import json
from collections.abc import Sequence

from peewee import SQL, SqliteDatabase, fn

from chesssrv.store.models import (
    DeclinedOffer,
    DrawOffer,
    Evaluation,
    Game,
    GameTag,
    Move,
    PendingPromotion,
    RemovedGame,
    TakebackOffer,
    TakenBack,
)
from chesssrv.store.statements import Job, Prepared, arg, delete, insert, insert_many, update

_UNJOINED = Prepared(
    Game.select(fn.count(Game.id)).where(
        Game.white_account == arg("account"),
        SQL("status = 'waiting' AND (:guest IS NULL OR black_account_id = :guest)"),
    )
)
_CATCH_UP = """
    UPDATE games SET fen = json_extract(value, '$[2]'), plies = json_extract(value, '$[1]')
    FROM json_each(?) WHERE games.id = json_extract(value, '$[0]') AND plies < json_extract(value, '$[1]')
    AND takebacks = json_extract(value, '$[3]')
"""
_NOTE_REMOVAL = Prepared(
    RemovedGame.insert_from(
        Game.select(Game.id, Game.public_id, SQL("status <> 'waiting'")).where(Game.id == arg("game")),
        [RemovedGame.id, RemovedGame.public_id, RemovedGame.had_started],
    )
)
_CLEAR_DECLINED = Prepared(DeclinedOffer.delete().where(DeclinedOffer.game == arg("game")))
_CUT_MOVES = Prepared(Move.delete().where(Move.game == arg("game"), Move.ply >= arg("ply")))
_ADD_BARE_MOVES = "INSERT INTO moves (game_id, ply, uci, played_at) SELECT ?, key + 1, value, NULL FROM json_each(?)"


def add(**columns: object) -> Job:
    return insert(Game, **columns)


def change(game_id: int, **columns: object) -> Job:
    return update(Game, game_id, **columns)


def start_over(game_id: int, **columns: object) -> Job:
    """Change an imported game, and clear its moves and all that hangs on them, for new ones."""

    def job(database: SqliteDatabase) -> None:
        for model in (Move, GameTag, Evaluation):
            database.execute(model.delete().where(model.game == game_id))
        change(game_id, **columns)(database)

    return job


def remove(game_id: int) -> list[Job]:
    return [_NOTE_REMOVAL.job(game=game_id), delete(Game, game_id)]


def count_unjoined(database: SqliteDatabase, account_id: int | None, guest_id: int | None = None) -> int:
    """Count the games that an account waits in as host: all of them, or those for one guest."""
    return int(_UNJOINED.rows(database, account=account_id, guest=guest_id)[0][0])


def catch_up(positions: Sequence[tuple[int, int, str, int]]) -> Job:
    """Store each game's ply count and FEN, unless a later one is there, or it has had more takebacks than given."""
    rows = json.dumps(positions)
    return lambda database: database.execute_sql(_CATCH_UP, (rows,)).rowcount


def add_promotion(game_id: int, from_square: str | None, to_square: str) -> Job:
    return insert(PendingPromotion, game_id=game_id, from_square=from_square, to_square=to_square)


def clear_promotion(game_id: int) -> Job:
    return delete(PendingPromotion, game_id)


def add_offer(game_id: int, offered_by: str, lapses_at: str) -> Job:
    return insert(DrawOffer, game_id=game_id, offered_by=offered_by, lapses_at=lapses_at)


def add_takeback_offer(game_id: int, offered_by: str) -> Job:
    return insert(TakebackOffer, game_id=game_id, offered_by=offered_by)


def add_declined_offer(game_id: int, kind: str, offered_by: str, moves_left: int) -> Job:
    return insert(DeclinedOffer, game_id=game_id, kind=kind, offered_by=offered_by, moves_left=moves_left)


def clear_offers(game_id: int) -> list[Job]:
    return [delete(DrawOffer, game_id), delete(TakebackOffer, game_id), _CLEAR_DECLINED.job(game=game_id)]


def take_back(game_id: int, number: int, moves: Sequence[tuple[int, str, str]]) -> list[Job]:
    """Set the game's last moves aside, each given as its ply, its UCI and the FEN after it."""
    rows = [(game_id, number, *move) for move in moves]
    kept = insert_many(TakenBack, ("game_id", "takeback", "ply", "uci", "fen"), rows)
    return [kept, _CUT_MOVES.job(game=game_id, ply=moves[0][0]), change(game_id, takebacks=number)]


def add_imported_moves(game_id: int, moves: Sequence[tuple[str, int | None]]) -> Job:
    if all(clock_ms is None for _, clock_ms in moves):
        # A flat list takes a third of the time, and most files have no clocks.
        values = (game_id, json.dumps([uci for uci, _ in moves]))
        return lambda database: database.execute_sql(_ADD_BARE_MOVES, values).rowcount
    rows = [(game_id, ply, uci, clock_ms, None) for ply, (uci, clock_ms) in enumerate(moves, 1)]
    return insert_many(Move, ("game_id", "ply", "uci", "clock_ms", "played_at"), rows)


def add_tags(game_id: int, tags: dict[str, str]) -> Job:
    rows = [(game_id, position, name, value) for position, (name, value) in enumerate(tags.items())]
    return insert_many(GameTag, ("game_id", "position", "name", "value"), rows)
