"""Words and links that pages share."""

import re
from http import HTTPStatus

from flask import url_for

from chesssrv import limits
from chesssrv.core import errors
from chesssrv.core.accounts import names
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.rules.clock import TimeControl
from chesssrv.core.rules.seat import Seat
from chesssrv.failure import Failure, NotSaved
from chesssrv.web import visitors
from chesssrv.web.site import core

# Browsers and proxies rewrite such text inside a path, and `.pgn` means the download.
_UNFIT_FOR_A_PATH = re.compile(r"^\.+$|[/\\]|\.pgn$").search
_URGENT_GAMES = 5
_STATUSES = (
    ((errors.NoSuchGame, errors.NoSuchAccount, errors.NoSuchTournament), HTTPStatus.NOT_FOUND),
    ((errors.NotAPlayer, errors.SignupClosed, errors.WrongPassword), HTTPStatus.FORBIDDEN),
    (errors.DamagedGame, HTTPStatus.CONFLICT),
    (errors.OverLimit, HTTPStatus.TOO_MANY_REQUESTS),
    (NotSaved, HTTPStatus.SERVICE_UNAVAILABLE),
    (Failure, HTTPStatus.BAD_REQUEST),
)


def status_of(failure: Failure) -> int:
    return next(status for kinds, status in _STATUSES if isinstance(failure, kinds))


def game_url(game_id: str) -> str:
    return url_for("games.by_query", id=game_id) if _UNFIT_FOR_A_PATH(game_id) else url_for("games.page", name=game_id)


def player_url(name: str) -> str:
    return url_for("players.by_query", name=name) if _UNFIT_FOR_A_PATH(name) else url_for("players.page", name=name)


def has_page(seat: Seat) -> bool:
    return seat.account_id is not None and not seat.name.startswith(names.stand_in(seat.account_id))


def time_text(time: TimeControl | None) -> str:
    if time is None:
        return "untimed"
    if time.per_move and time.is_slow:
        days = round(time.seconds / limits.DAY_SECONDS)
        return f"{days} {'day' if days == 1 else 'days'} a move"
    if time.per_move:
        return f"{time.seconds:g} s a move"
    base = f"{time.seconds / 60:g} min" if time.seconds % 30 == 0 else f"{time.seconds:g} s"
    return f"{base} + {time.increment:g} s" if time.increment else base


def game_time_text(white: TimeControl | None, black: TimeControl | None) -> str:
    return " against ".join(dict.fromkeys((time_text(white), time_text(black))))


def board_data(record: GameRecord) -> dict[str, object]:
    """What a small board needs."""
    if not record.has_board:
        return {"fen": "8/8/8/8/8/8/8/8", "lastMove": None}
    return {"fen": record.shown.board_fen(), "lastMove": record.last_move}


def is_turn_of(record: GameRecord, account_id: int) -> bool:
    color = record.color_of(account_id)
    return record.status == "playing" and record.has_board and color in (record.acting, record.board.turn)


def urgent_games() -> list[GameRecord]:
    account = visitors.visitor()
    return core().records.urgent_for(account.id, _URGENT_GAMES) if account else []


TEMPLATE_HELPERS = {
    "board_data": board_data,
    "csrf_token": visitors.csrf_token,
    "game_time_text": game_time_text,
    "game_url": game_url,
    "has_page": has_page,
    "is_turn_of": is_turn_of,
    "player_url": player_url,
    "time_text": time_text,
    "urgent_games": urgent_games,
    "visitor": visitors.visitor,
}
