"""The wording and links that pages share, and the helpers that templates can call."""

import re
from datetime import datetime
from http import HTTPStatus
from urllib.parse import quote

import chess

from chesssrv import errors, limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.lobby.answers import AnswerRow
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import BoardRow
from chesssrv.core.tournaments.tournaments import TournamentRow
from chesssrv.errors import Failure, NotSaved
from chesssrv.formats.findings import counted
from chesssrv.formats.standings import half_points
from chesssrv.rules.board import is_start_position
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import score_of
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant
from chesssrv.web import access, room
from chesssrv.web.request_context import BROWSER, core
from chesssrv.workers.pacing import paced

# Browsers and proxies rewrite such text inside a path, and `.pgn` means the download.
_UNFIT_FOR_A_PATH = re.compile(r"^\.+$|[/\\]|\.pgn$").search
_FORFEITS = {"1-0": "+ −", "0-1": "− +", None: "− −"}  # noqa: RUF001
_URGENT_GAMES = 3
_ANSWERS = 2
_BOARDS = 12
_IDLE_SECONDS = 600
_STATUSES = (
    (errors.HostBusy, HTTPStatus.CONFLICT),
    ((errors.NoSuchGame, errors.NoSuchAccount, errors.NoSuchTournament, errors.NoSuchClass), HTTPStatus.NOT_FOUND),
    ((errors.NotAPlayer, errors.SignupClosed, errors.WrongPassword), HTTPStatus.FORBIDDEN),
    (errors.DamagedGame, HTTPStatus.CONFLICT),
    (errors.OverLimit, HTTPStatus.TOO_MANY_REQUESTS),
    (NotSaved, HTTPStatus.SERVICE_UNAVAILABLE),
    (Failure, HTTPStatus.BAD_REQUEST),
)


def status_of(failure: Failure) -> int:
    return next(status for kinds, status in _STATUSES if isinstance(failure, kinds))


def game_url(game_id: str) -> str:
    """Return a game's path. Unlike `url_for`, it works outside a request."""
    return f"/game?id={quote(game_id, '')}" if _UNFIT_FOR_A_PATH(game_id) else f"/games/{quote(game_id, '')}"


def player_url(name: str) -> str:
    """Return a player's path. Unlike `url_for`, it works outside a request."""
    return f"/player?name={quote(name, '')}" if _UNFIT_FOR_A_PATH(name) else f"/players/{quote(name, '')}"


def time_text(time: TimeControl | None) -> str:
    if time is None:
        return "untimed"
    if time.per_move and time.is_slow:
        days = round(time.seconds / limits.DAY_SECONDS)
        return f"{days} {'day' if days == 1 else 'days'} a move"
    if time.per_move:
        return f"{time.seconds:g} s a move"
    if time.is_slow and not time.increment:
        return f"{time.seconds / limits.DAY_SECONDS:.3g}-day clock"
    base = f"{time.seconds / 60:g} min" if time.seconds % 30 == 0 else f"{time.seconds:g} s"
    return f"{base} + {time.increment:g} s" if time.increment else base


def terms_text(terms: Terms) -> str:
    parts = [time_text(terms.time), "rated" if terms.is_rated else "casual"]
    if terms.variant == Variant.CHESS960:
        parts.insert(0, "Chess960")
    if not is_start_position(terms.start_fen, terms.variant):
        parts.append("from a position")
    return ", ".join(parts)


def tournament_text(tournament: TournamentRow) -> str:
    if tournament.movetime_ms is not None:
        return f"{schedule_of(tournament).title}, {tournament.movetime_ms} ms a move"
    time = TimeControl.parse(tournament.time_control) if tournament.time_control else None
    title = schedule_of(tournament).title
    kind = f"Double {title.lower()}" if tournament.has_rounds and tournament.cycles == 2 else title
    if tournament.variant == Variant.CHESS960:
        kind += ", Chess960"
    return f"{kind}, {time_text(time)}, {'rated' if tournament.is_rated else 'casual'}"


def result_text(result: str) -> str:
    return "½-½" if result == "1/2-1/2" else result


def board_result(board: BoardRow) -> str:
    if board.is_void:
        return _FORFEITS[None]
    if board.result is None:
        return "On wood" if board.is_wooden else ""
    return _FORFEITS[board.result] if board.is_forfeit else result_text(board.result)


def bye_text(points: float) -> str:
    return {1: "a point", 0.5: "half a point", 0: "no point"}[points]


def sentence(text: str) -> str:
    """Begin with a capital. `str.capitalize` would put the rest in lower case."""
    return text[:1].upper() + text[1:]


def guest_color_text(terms: Terms) -> str:
    return "colours by lot" if terms.color is None else f"you have {chess.COLOR_NAMES[not terms.color].title()}"


def date_text(stamp: str | None) -> str:
    try:
        day = datetime.fromisoformat(stamp or "")
    except ValueError:
        return ""
    return f"{day.day} {day:%b} {day.year}"


def board_data(record: GameRecord) -> dict[str, object]:
    """Return what the page needs to draw a small board."""
    if not record.has_board:
        return {"fen": "8/8/8/8/8/8/8/8", "lastMove": None}
    return {"fen": record.shown.board_fen(), "lastMove": record.last_move}


def is_turn_of(record: GameRecord, account_id: int) -> bool:
    color = record.color_of(account_id)
    return record.status == "playing" and record.has_board and color in (record.acting, record.board.turn)


def games_on_show(source: Core) -> list[GameRecord]:
    records = source.archive.search.worth_watching(_BOARDS, idle_since=source.time.stamp(-_IDLE_SECONDS))
    return [record for record in records if record.has_board]


def urgent_games(source: Core, account: Account | None) -> list[GameRecord]:
    return source.archive.of_account.urgent(account.id, _URGENT_GAMES) if account else []


def unseen_answers(source: Core, account: Account | None) -> list[AnswerRow]:
    return source.answers.unseen(account.id)[:_ANSWERS] if account else []


def fingerprint(records: list[GameRecord], answers: list[AnswerRow]) -> str:
    """Return a few characters by which a page's notices can be told from newer ones."""
    games = [f"{record.number}{record.status[0]}" for record in records]
    return ".".join(games + [answer.public_id for answer in answers])


def may_challenge(guest: Account | None) -> bool:
    """Whether to show the visitor a button that challenges this player. One who is not logged in is asked to."""
    visitor = access.current_account()
    if guest is None or guest.is_disabled:
        return False
    return visitor is None or core().admission.may_challenge(visitor.seat(BROWSER), guest)


def people_online(source: Core, viewer: Account | None) -> list[str]:
    return source.preferences.listed_among(source.presence.ready_to_play(), viewer)


def own_result(record: GameRecord, account_id: int | None) -> str | None:
    """Return "won", "lost" or "drawn" for a player of a finished game, and None for anyone else."""
    color = None if account_id is None else record.color_of(account_id)
    if color is None or record.status != "finished":
        return None
    return {1: "won", 0.5: "drawn", 0: "lost"}[score_of(record.result, color)]


def level_text(level: int) -> str:
    return f"{level or 'Built-in'}: {core().computer.strength_of(level)}"


TEMPLATE_HELPERS = {
    "paced": paced,
    "account_named": lambda name: core().accounts.find(name),
    "account_of": lambda seat: core().accounts.with_id(seat.account_id) if seat.account_id else None,
    "board_data": board_data,
    "board_result": board_result,
    "bye_text": bye_text,
    "color_names": chess.COLOR_NAMES,
    "correction_of": lambda record: core().tournaments.correction_of(record.row.pairing_id, record.outcome),
    "counted": counted,
    "count_reports": lambda: core().chat.reports.count(),
    "csrf_token": access.csrf_token,
    "date_text": date_text,
    "guest_color_text": guest_color_text,
    "own_address": access.own_address,
    "schedule_of": schedule_of,
    "qr_code": room.qr_code,
    "result_text": result_text,
    "room_url": room.room_url,
    "sentence": sentence,
    "terms_text": terms_text,
    "game_url": game_url,
    "half_points": half_points,
    "is_turn_of": is_turn_of,
    "player_url": player_url,
    "time_text": time_text,
    "tournament_text": tournament_text,
    "urgent_games": lambda: urgent_games(core(), access.current_account()),
    "unseen_answers": lambda: unseen_answers(core(), access.current_account()),
    "may_challenge": may_challenge,
    "is_kept_apart": lambda seat: core().blocks.keep_apart(seat.account_id, access.require_account().id),
    "count_own_turns": lambda account_id, but: core().archive.of_account.count_own_turns(account_id, but),
    "fingerprint": fingerprint,
    "level_text": level_text,
    "own_result": own_result,
    "preferences": lambda: core().preferences.of(access.current_account()),
    "current_account": access.current_account,
}
