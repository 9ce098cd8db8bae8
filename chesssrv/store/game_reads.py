"""Reading games. Lists come as row IDs or in pages, so that none has to be held whole."""

import json
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from peewee import JOIN, SQL, NodeList, Value, fn

from chesssrv.store.database import Reader
from chesssrv.store.models import (
    Account,
    DeclinedOffer,
    DrawOffer,
    Game,
    GameTag,
    Move,
    Pairing,
    PendingPromotion,
    RemovedGame,
    TakebackOffer,
    TakenBack,
)
from chesssrv.store.statements import Prepared, arg
from chesssrv.store.text_search import contains


class GameRow(NamedTuple):
    id: int
    public_id: str
    status: str
    white_name: str
    white_account_id: int | None
    white_via: str
    white_time: str | None
    white_archived: bool
    black_name: str | None
    black_account_id: int | None
    black_via: str | None
    black_time: str | None
    black_archived: bool
    is_open: bool
    is_invitation: bool
    is_transient: bool
    start_fen: str
    fen: str
    plies: int
    result: str | None
    termination: str | None
    pairing_id: int | None
    import_key: str | None
    created_at: str
    started_at: str | None
    ended_at: str | None
    host_color: str
    host_side: str
    is_rated: bool
    white_can: str
    black_can: str
    first_move_seconds: int | None
    turn_began: float
    takebacks: int
    rematch_of: int | None
    computer_level: int | None
    variant: str
    from_square: str | None
    to_square: str | None
    offered_by: str | None
    lapses_at: str | None
    latest_moves: str | None
    """The last move that `fen` includes, if there is one, and any that it trails by."""


@dataclass(frozen=True)
class GameFilter:
    player: str | None = None
    any_of_players: tuple[str, ...] | None = None
    status: str | None = None
    public_ids: tuple[str, ...] = ()
    since: str | None = None
    before: str | None = None
    tournament_id: int | None = None
    only_started: bool = False
    only_listed: bool = False
    """Leave out games that wait for a particular opponent, since their IDs let anyone join."""


_PAGE = 200
_MANY_NAMES = 200
"""With more than this, reading the newest games until enough fit is quicker than looking up each name."""
_AFTER_ANY_DATE = "A"
_COLUMNS = {**PendingPromotion._meta.columns, **DrawOffer._meta.columns, **Game._meta.columns}
_LATEST_MOVES = Move.select(fn.group_concat(Move.uci, SQL("' '"))).where(
    (Move.game == Game.id) & (Move.ply >= Game.plies)
)
_ROWS = (
    Game.select(*(_COLUMNS[name] for name in GameRow._fields[:-1]), _LATEST_MOVES)
    .join_from(Game, PendingPromotion, JOIN.LEFT_OUTER)
    .join_from(Game, DrawOffer, JOIN.LEFT_OUTER)
)
_UNFINISHED = SQL("status IN ('waiting', 'playing')")
_ENDED = SQL("status IN ('finished', 'aborted')")
_MATED = SQL("status = 'finished' AND termination = 'checkmate'")
_UNTIMED = SQL("white_time IS NULL AND black_time IS NULL")
_SECONDS = "CAST(replace(coalesce(white_time, black_time), '1/', '') AS REAL)"
_NOT_FAST = SQL(f"coalesce({_SECONDS} >= 86400, TRUE)")
_URGENT = SQL(f"iif(status = 'waiting', black_account_id = :account, {_SECONDS} < 86400)")
_LIVE = SQL("termination IS NULL AND (is_transient OR white_time IS NOT NULL OR black_time IS NOT NULL)")
_LIVELIEST = """
    SELECT id, white_account_id, black_account_id
    FROM (SELECT * FROM games WHERE status = 'playing' ORDER BY id DESC LIMIT ?)
    ORDER BY coalesce((SELECT played_at FROM moves WHERE game_id = id ORDER BY ply DESC LIMIT 1), '') < ?,
             computer_level IS NOT NULL, id DESC
"""
_VERSION = """printf('%s,%s,%s,%s,%s,%d%d%d,%d,%s,%s,%s', status, result, termination, white_name, black_name,
    is_open, white_archived, black_archived, takebacks, to_square, iif(lapses_at > ?, offered_by, ''),
    (SELECT ply || uci FROM moves WHERE game_id = t1.id ORDER BY ply DESC LIMIT 1))"""


def _ids_of_account(*conditions: SQL, unarchived: bool = False) -> Prepared:
    sides = [(Game.white_account, Game.white_archived), (Game.black_account, Game.black_archived)]
    white, black = (
        Game.select(Game.id).where(seat == arg("account"), *conditions, *([~archived] if unarchived else []))
        for seat, archived in sides
    )
    return Prepared(white + black)


_BY_PUBLIC_ID = Prepared(_ROWS.where(Game.public_id == arg("id")))
_BY_IMPORT_KEY = Prepared(_ROWS.where(Game.import_key == arg("key")))
_BY_IDS = Prepared(_ROWS.where(Game.id.in_(SQL("(SELECT value FROM json_each(:ids))"))))
_MOVES = Prepared(Move.select(Move.uci, Move.clock_ms).where(Move.game == arg("game")).order_by(Move.ply))
_LAST_PLY = Prepared(Move.select(fn.max(Move.ply)).where(Move.game == arg("game")))
_TAGS = Prepared(
    GameTag.select(GameTag.name, GameTag.value).where(GameTag.game == arg("game")).order_by(GameTag.position)
)
_REMATCH = Prepared(Game.select(Game.public_id).where(Game.rematch_of == arg("game")))
_TAKEBACK_OFFER = Prepared(TakebackOffer.select(TakebackOffer.offered_by).where(TakebackOffer.game == arg("game")))
_DECLINED = Prepared(
    DeclinedOffer.select(DeclinedOffer.kind, DeclinedOffer.offered_by, DeclinedOffer.moves_left).where(
        DeclinedOffer.game == arg("game")
    )
)
_WAITING_OF = _ids_of_account(SQL("status = 'waiting'"))
_UNFINISHED_OF = _ids_of_account(_UNFINISHED)
_UNARCHIVED_MATES_OF = _ids_of_account(_MATED, _NOT_FAST, unarchived=True)
_NOT_FAST_OF = _ids_of_account(_NOT_FAST)
_URGENT_OF = _ids_of_account(_UNFINISHED, _URGENT)
_FAST_OF = _ids_of_account(SQL(f"status = 'playing' AND {_SECONDS} < 86400"))
_ENDED_OF = _ids_of_account(_ENDED)


def find(store: Reader, public_id: str) -> GameRow | None:
    rows = _BY_PUBLIC_ID.rows(store.database, id=public_id)
    return GameRow._make(rows[0]) if rows else None


def with_import_key(store: Reader, key: str) -> GameRow | None:
    return next(map(GameRow._make, _BY_IMPORT_KEY.rows(store.database, key=key)), None)


def imported_between(store: Reader, white: str, black: str, count: int) -> list[GameRow]:
    query = _ROWS.where(Game.white_name == white, Game.black_name == black, Game.white_account.is_null())
    return _fetch(store, query.order_by(Game.id.desc()).limit(count))


def imported_unfinished_ids(store: Reader) -> list[int]:
    query = Game.select(Game.id).from_(SQL("games AS t1 INDEXED BY games_unfinished"))
    return _ids(store.rows(query.where(SQL("termination = 'unfinished' AND white_account_id IS NULL"))))


def with_ids(store: Reader, ids: list[int]) -> list[GameRow]:
    """Return the games with these row IDs, in the same order."""
    if not ids:
        return []
    found = {row[0]: row for row in _BY_IDS.rows(store.database, ids=str(ids))}
    return [GameRow._make(found[row_id]) for row_id in ids if row_id in found]


def moves(store: Reader, game_id: int) -> list[tuple[str, int | None]]:
    """Return each move in UCI, with the mover's milliseconds left."""
    return _MOVES.rows(store.database, game=game_id)


def last_ply(store: Reader, game_id: int) -> int:
    return _LAST_PLY.rows(store.database, game=game_id)[0][0] or 0


def tags(store: Reader, game_id: int) -> dict[str, str]:
    return dict(_TAGS.rows(store.database, game=game_id))


def rematch_id(store: Reader, game_id: int) -> str | None:
    return next((public_id for (public_id,) in _REMATCH.rows(store.database, game=game_id)), None)


def takeback_offer(store: Reader, game_id: int) -> str | None:
    return next((side for (side,) in _TAKEBACK_OFFER.rows(store.database, game=game_id)), None)


def declined_offers(store: Reader, game_id: int) -> list[tuple[str, str, int]]:
    """Return the kind of each, its maker, and the moves that its maker has yet to make."""
    return _DECLINED.rows(store.database, game=game_id)


def taken_back(store: Reader, game_id: int) -> list[tuple[int, str, str]]:
    """Return the ply of each move that was taken back, its UCI, and the FEN after it."""
    return store.rows(TakenBack.select(TakenBack.ply, TakenBack.uci, TakenBack.fen).where(TakenBack.game == game_id))


def removals(store: Reader, public_id: str) -> list[bool]:
    """Return, for each game with this ID that was removed, whether it had started."""
    query = RemovedGame.select(RemovedGame.had_started).where(RemovedGame.public_id == public_id)
    return [bool(had_started) for (had_started,) in store.rows(query)]


def unfinished_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_UNFINISHED_OF.rows(store.database, account=account_id))


def waiting_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_WAITING_OF.rows(store.database, account=account_id))


def playing_ids(store: Reader, account_id: int, count: int, *, own_turn_first: bool) -> list[int]:
    """Return up to `count` IDs of games in play for each colour.

    They are the newest, or with `own_turn_first` the oldest in which the stored FEN has the account to move.
    """
    rows = []
    for seat, turn in ((Game.white_account, "* w *"), (Game.black_account, "* b *")):
        query = Game.select(Game.id).where(seat == account_id, SQL("status = 'playing' AND termination IS NULL"))
        order = (SQL("fen GLOB ? DESC", [turn]), Game.id) if own_turn_first else (Game.id.desc(),)
        rows += store.rows(query.order_by(*order).limit(count))
    return _ids(rows)


def unarchived_mate_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_UNARCHIVED_MATES_OF.rows(store.database, account=account_id))


def not_fast_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_NOT_FAST_OF.rows(store.database, account=account_id))


def urgent_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_URGENT_OF.rows(store.database, account=account_id))


def fast_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_FAST_OF.rows(store.database, account=account_id))


def ended_ids(store: Reader, account_id: int) -> list[int]:
    return _ids(_ENDED_OF.rows(store.database, account=account_id))


def latest_ended_ids(
    store: Reader, account_id: int, endings: list[str], count: int, before_id: int | None
) -> list[int]:
    """Return IDs, newest first. Naming every ending lets SQLite take only the newest few of each from the index."""
    rows = []
    for seat in (Game.white_account, Game.black_account):
        query = Game.select(Game.id).where(seat == account_id, _ENDED, Game.termination.in_(endings))
        query = query if before_id is None else query.where(Game.id < before_id)
        rows += store.rows(query.order_by(Game.id.desc()).limit(count))
    return _newest(rows, count)


def open_ids(store: Reader, *, only_untimed: bool) -> list[int]:
    """Return the games that anyone may join, but for those of a host whom an organiser has disabled."""
    # An import leaves an account without a password disabled too, but does not revise it.
    disabled_host = Account.select(SQL("1")).where(
        Account.id == Game.white_account, Account.is_disabled, Account.revision > 0
    )
    query = Game.select(Game.id).where(Game.status == "waiting", Game.is_open, ~fn.EXISTS(disabled_host))
    return _ids(store.rows(query.where(_UNTIMED) if only_untimed else query))


def live_ids(store: Reader) -> list[int]:
    """Return the unfinished games that have a clock, or depend on a connection."""
    return _ids(store.rows(Game.select(Game.id).from_(SQL("games AS t1 INDEXED BY games_live")).where(_LIVE)))


def computer_ids(store: Reader) -> list[int]:
    query = Game.select(Game.id).from_(SQL("games AS t1 INDEXED BY games_with_computer"))
    return _ids(store.rows(query.where(SQL("computer_level IS NOT NULL AND termination IS NULL"))))


def trailing_ids(store: Reader) -> list[int]:
    later_move = Move.select(SQL("1")).where(Move.game == Game.id, Move.ply > Game.plies)
    return _ids(store.rows(Game.select(Game.id).where(Game.status == "playing", fn.EXISTS(later_move))))


def recently_ended(store: Reader, count: int) -> list[GameRow]:
    query = _ROWS.where(Game.ended_at.is_null(False), Game.result.is_null(False))
    return _fetch(store, query.order_by(Game.ended_at.desc()).limit(count))


def liveliest(store: Reader, among_newest: int, idle_since: str) -> list[tuple[int, int | None, int | None]]:
    """Return the newest games in play, each with its two accounts.

    Those with a move since `idle_since` come first, and within each kind those between people.
    """
    return list(store.database.execute_sql(_LIVELIEST, (among_newest, idle_since)))


def player_names(store: Reader, text: str) -> list[str]:
    """Return the names in games, imported ones too, that hold this text in any case."""
    names = set[str]()
    for column in ("white_name", "black_name"):
        # This steps through the index from one name to the next, so it does not grow with their games.
        every_name = SQL(
            f"""(WITH RECURSIVE names (name) AS (
                SELECT min({column}) FROM games UNION ALL
                SELECT (SELECT min({column}) FROM games WHERE {column} > name) FROM names WHERE name IS NOT NULL
            ) SELECT name FROM names)"""
        )
        query = Game.select(SQL("name")).from_(every_name).where(contains(SQL("name"), text))
        names.update(name for (name,) in store.rows(query))
    return sorted(names)


def page(store: Reader, wanted: GameFilter, count: int, before_id: int | None = None) -> list[GameRow]:
    """Return the newest matching games, starting below a row ID."""
    if wanted.since or wanted.before:
        return _page_by_date(store, wanted, count, before_id)
    # Each side's index gives a player's games in order, where both at once would sort all of them.
    names = wanted.any_of_players if wanted.player is None else (wanted.player,)
    if names is None or len(names) > _MANY_NAMES:
        queries = [_matching(wanted)]
    else:
        query = _matching(replace(wanted, player=None, any_of_players=None), has_better_index=True)
        queries = [query.where(side.in_(_json_list(names))) for side in (Game.white_name, Game.black_name)]
    queries = [one.select(Game.id) for one in queries]
    if before_id is not None:
        queries = [one.where(Game.id < before_id) for one in queries]
    rows = [row for one in queries for row in store.rows(one.order_by(Game.id.desc()).limit(count))]
    return with_ids(store, _newest(rows, count))


def _page_by_date(store: Reader, wanted: GameFilter, count: int, before_id: int | None) -> list[GameRow]:
    """As `page`, but sorted by start time. To sort by ID, SQLite would read every game between the two dates."""
    end = (wanted.before or _AFTER_ANY_DATE, 0)
    if before_id is not None:
        # If the last game that was shown has been deleted since, the one before it stands in.
        last = Game.select(Game.started_at, Value(before_id)).where(Game.id <= before_id, SQL("+started_at NOT NULL"))
        end = min(end, next(iter(store.rows(last.order_by(Game.id.desc()).limit(1))), ("", 0)))
    query = _matching(replace(wanted, before=None), has_better_index=wanted.status == "finished").select(Game.id)
    query = query.where(SQL("(started_at, t1.id) < (?, ?)", end))
    found = store.rows(query.order_by(Game.started_at.desc(), Game.id.desc()).limit(count))
    return with_ids(store, [row_id for (row_id,) in found])


def stream(store: Reader, wanted: GameFilter) -> Iterator[GameRow]:
    """Yield all matching games, oldest first, with only a page of them in memory and no cursor left open."""
    for some in batches(matching_ids(store, wanted), _PAGE):
        yield from with_ids(store, some)


def matching_ids(store: Reader, wanted: GameFilter) -> Sequence[int]:
    """Return the row IDs, oldest first, in an array of eight bytes each."""
    found = store.database.execute(_matching(wanted).select(Game.id).order_by(Game.id))
    return array("q", (row_id for (row_id,) in found))


def batches(ids: Sequence[int], size: int) -> Iterator[list[int]]:
    return (list(ids[start : start + size]) for start in range(0, len(ids), size))


def count(store: Reader, wanted: GameFilter) -> int:
    return int(store.rows(_matching(wanted).select(fn.count(Game.id)))[0][0])


def versions(store: Reader, wanted: GameFilter, now: str, ids: range | list[int]) -> dict[int, int]:
    """Return, for each matching game among these, a number that changes with its players, position or state."""
    among = Game.id.between(ids.start, ids.stop - 1) if isinstance(ids, range) else Game.id.in_(_json_list(ids))
    # One row in all, because a thread fights the event loop for the GIL after each.
    query = _matching(wanted).where(among).select(fn.json_group_object(Game.id, SQL(_VERSION, [now])))
    return {int(row_id): hash(version) for row_id, version in json.loads(store.rows(query)[0][0]).items()}


def newest_and_unfinished_ids(store: Reader) -> tuple[int, list[int]]:
    unfinished = Game.select(fn.json_group_array(Game.id)).where(_UNFINISHED)
    return store.rows(Game.select(fn.max(Game.id)))[0][0] or 0, json.loads(store.rows(unfinished)[0][0])


def count_removed_without_trace(store: Reader) -> int:
    """Count the gaps among the row IDs that `removed_games` does not explain. IDs are never used again."""
    known = "(SELECT count(*) FROM games) + (SELECT count(*) FROM removed_games)"
    query = f"SELECT total(seq) - ({known}) FROM sqlite_sequence WHERE name = 'games'"
    return int(store.database.execute_sql(query).fetchone()[0])


def _json_list(values: Sequence[int | str]) -> SQL:
    return SQL("(SELECT value FROM json_each(?))", [json.dumps(values)])


def _matching(wanted: GameFilter, *, has_better_index: bool = False) -> Any:
    query = _ROWS
    has_few_names = wanted.any_of_players is not None and len(wanted.any_of_players) <= _MANY_NAMES
    if wanted.player is not None:
        query = query.where((Game.white_name == wanted.player) | (Game.black_name == wanted.player))
    if wanted.any_of_players is not None:
        names = _json_list(wanted.any_of_players)
        # Unary + stops SQLite choosing the names' indexes.
        plus = "" if has_few_names else "+"
        white, black = (NodeList((SQL(f"{plus}{side}_name IN"), names)) for side in ("white", "black"))
        query = query.where(white | black)
    if wanted.status is not None:
        # Unary + stops SQLite choosing the status index.
        column = "+status" if has_better_index or wanted.player or has_few_names else "status"
        query = query.where(SQL(f"{column} = ?", [wanted.status]))
    if wanted.public_ids:
        query = query.where(Game.public_id.in_(wanted.public_ids))
    if wanted.since is not None:
        query = query.where(Game.started_at >= wanted.since)
    if wanted.before is not None:
        query = query.where(Game.started_at < wanted.before)
    if wanted.tournament_id is not None:
        pairings = Pairing.select(Pairing.id).where(Pairing.tournament == wanted.tournament_id, ~Pairing.is_taken_back)
        query = query.where(Game.pairing.in_(pairings), SQL("status <> 'aborted'"))
    if wanted.only_started:
        query = query.where(Game.status != "waiting")
    if wanted.only_listed:
        query = query.where((Game.status != "waiting") | Game.is_open)
    return query


def _fetch(store: Reader, query: Any) -> list[GameRow]:
    return [GameRow._make(row) for row in store.rows(query)]


def _ids(rows: list[tuple[int]]) -> list[int]:
    return sorted({row_id for (row_id,) in rows})


def _newest(rows: list[tuple[int]], count: int) -> list[int]:
    return sorted(_ids(rows), reverse=True)[:count]
