"""Games and challenges as the API writes them."""

from bisect import bisect_right

import chess

from chesssrv import limits
from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.events import Cancelled
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant
from chesssrv.web.display import game_url
from chesssrv.web.lichess.users import SPEEDS, Json, milliseconds, player

_NO_CLOCK_MS = 2**31 - 1
_SPEED_LIMITS = (30, 180, 480, 1500)
_VARIANT_NAMES = {"standard": "Standard", "fromPosition": "From Position", "chess960": "Chess960"}
_STATUSES = {
    Termination.CHECKMATE: (30, "mate"),
    Termination.RESIGNATION: (31, "resign"),
    Termination.STALEMATE: (32, "stalemate"),
    Termination.ABANDONMENT: (33, "timeout"),
    Termination.TIMEOUT: (35, "outoftime"),
    Termination.NO_SHOW: (37, "noStart"),
}
DECLINE_REASONS = {
    "generic": "I am not taking challenges just now.",
    "later": "Please ask again later.",
    "toofast": "That time control is too fast for me.",
    "tooslow": "That time control is too slow for me.",
    "timecontrol": "I do not play that time control.",
    "rated": "Please ask for a rated game.",
    "casual": "Please ask for a casual game.",
    "standard": "I play only from the usual position.",
    "variant": "I do not play that variant.",
    "nobot": "I do not play bots.",
    "onlybot": "I play only bots.",
}


def challenge(core: Core, game: Game, site: str, status: str = "created") -> Json:
    terms, time = game.terms, game.terms.time
    control: Json = {"type": "unlimited"}
    if time is not None and time.per_move and time.is_slow:
        control = {"type": "correspondence", "daysPerTurn": _days(time)}
    elif time is not None:
        show = f"{round(time.seconds / 60, 2):g}+{time.increment:g}"
        control = {"type": "clock", **limit_and_increment(time), "show": show}
    return {
        **_kind(terms, time),
        "id": game.id,
        "url": site + game_url(game.id),
        "status": status,
        "timeControl": control,
        "color": "random" if terms.color is None else chess.COLOR_NAMES[terms.color],
        "finalColor": chess.COLOR_NAMES[terms.drawn_color],
        "challenger": player(core, terms.host, terms.variant),
        "destUser": terms.guest and player(core, terms.guest, terms.variant),
        **({} if _variant_key(terms) == "standard" else {"initialFen": terms.start_fen}),
    }


def limit_and_increment(time: TimeControl) -> Json:
    return {"limit": _seconds(time.seconds), "increment": _seconds(time.increment)}


def cancelled_challenge(core: Core, game: Game, site: str, event: Cancelled) -> Json:
    if event.by_host:
        return challenge(core, game, site, "canceled")
    key = event.reason or "generic"
    return challenge(core, game, site, "declined") | {"declineReason": DECLINE_REASONS[key], "declineReasonKey": key}


def ongoing(core: Core, game: Game, color: chess.Color) -> Json:
    """Describe a game for a list, or for the news of its start or end."""
    board, moves, left = game.position.board, game.position.moves, game.time_left(color)
    number, name = status(game.outcome)
    return {
        **_kind(game.terms, game.seat(color).time),
        **_winner(game.outcome),
        **_tournament(core, game),
        "secondsLeft": _NO_CLOCK_MS // 1000 if left is None else int(left),
        "perf": _perf_key(game.terms, game.seat(color).time),
        "id": game.id,
        "gameId": game.id,
        "fullId": game.id,
        "color": chess.COLOR_NAMES[color],
        "fen": board.fen(),
        "lastMove": moves[-1] if moves else "",
        "source": "friend" if game.terms.is_invitation else "lobby",
        "isMyTurn": game.outcome is None and board.turn == color,
        "hasMoved": len(moves) >= (2 if board.turn == color else 1),
        "status": {"id": number, "name": name},
        "opponent": _side(core, game, not color),
        "compat": {"bot": True, "board": True},
    }


def full(core: Core, game: Game, color: chess.Color) -> Json:
    time = game.seat(color).time
    described: Json = {
        "type": "gameFull",
        **_kind(game.terms, time),
        **_tournament(core, game),
        "id": game.id,
        "createdAt": milliseconds(core.archive.get(game.id).row.created_at),
        # lichess-bot reads a Chess960 game's as FEN, even if it is the usual position.
        "initialFen": "startpos" if _variant_key(game.terms) == "standard" else game.position.start_fen,
        "white": _side(core, game, chess.WHITE),
        "black": _side(core, game, chess.BLACK),
        "state": state(game),
    }
    if time is not None and time.per_move and time.is_slow:
        described["daysPerTurn"] = _days(time)
    elif time is not None:
        described["clock"] = {"initial": round(time.seconds * 1000), "increment": round(time.increment * 1000)}
    return described


def state(game: Game) -> Json:
    described: Json = {"type": "gameState", "moves": " ".join(game.position.moves), "status": status(game.outcome)[1]}
    for color, letter in ((chess.WHITE, "w"), (chess.BLACK, "b")):
        left, time = game.time_left(color), game.seat(color).time
        described[f"{letter}time"] = _NO_CLOCK_MS if left is None else round(left * 1000)
        described[f"{letter}inc"] = round(time.increment * 1000) if time else 0
        if game.offered_by == color:
            described[f"{letter}draw"] = True
        if game.offers.takeback_by == color:
            described[f"{letter}takeback"] = True
    return described | _winner(game.outcome)


def exported(core: Core, game: Game) -> Json:
    record = core.archive.get(game.id)
    sides = {name: _side(core, game, color) for color, name in zip(chess.COLORS, ("white", "black"), strict=True)}
    whole = full(core, game, chess.WHITE)
    time = game.seat(chess.WHITE).time
    return {
        **{name: whole[name] for name in ("id", "rated", "speed", "createdAt", "daysPerTurn") if name in whole},
        **({"clock": _clock_in_seconds(time)} if "clock" in whole and time else {}),
        **({} if whole["initialFen"] == "startpos" else {"initialFen": whole["initialFen"]}),
        **_winner(game.outcome),
        "variant": _variant_key(game.terms),
        "perf": _perf_key(game.terms, time),
        "lastMoveAt": milliseconds(record.played_at or record.row.created_at),
        "status": status(game.outcome)[1],
        "players": {name: {"user": side, "rating": side["rating"]} for name, side in sides.items()},
    }


def status(outcome: Outcome | None) -> tuple[int, str]:
    if outcome is None:
        return 20, "started"
    if outcome.is_aborted:
        return 25, "aborted"
    return _STATUSES.get(outcome.termination, (34, "draw") if outcome.winner is None else (38, "unknownFinish"))


def author(core: Core, game: Game, line: ChatLine) -> object:
    """Return the name of a line's sender, or the one that they had if it has changed since."""
    return next((player(core, seat)["username"] for seat in game.seats if seat.name == line.sender), line.sender)


def _tournament(core: Core, game: Game) -> Json:
    pairing_id = game.terms.pairing_id
    return {} if pairing_id is None else {"tournamentId": core.tournaments.name_and_round(pairing_id)[0]}


def _kind(terms: Terms, time: TimeControl | None) -> Json:
    variant, perf = _variant_key(terms), _perf_key(terms, time)
    return {
        "rated": terms.is_rated,
        "speed": _speed(time),
        "perf": {"name": perf[0].upper() + perf[1:], "icon": ""},
        "variant": {"key": variant, "name": _VARIANT_NAMES[variant]},
    }


def _variant_key(terms: Terms) -> str:
    if terms.variant == Variant.CHESS960:
        return "chess960"
    return "standard" if terms.start_fen == chess.STARTING_FEN else "fromPosition"


def _perf_key(terms: Terms, time: TimeControl | None) -> str:
    """Return which of an account's `perfs` the game belongs to."""
    return "chess960" if terms.variant == Variant.CHESS960 else _speed(time)


def _speed(time: TimeControl | None) -> str:
    if time is None or time.is_slow:
        return SPEEDS[-1]
    return SPEEDS[bisect_right(_SPEED_LIMITS, _total_seconds(time))]


def _total_seconds(time: TimeControl) -> float:
    """Return Lichess's measure of a clock: what it gives for forty moves."""
    return time.seconds + 40 * time.increment


def _clock_in_seconds(time: TimeControl) -> Json:
    seconds = {"initial": time.seconds, "increment": time.increment, "totalTime": _total_seconds(time)}
    return {name: _seconds(value) for name, value in seconds.items()}


def _seconds(value: float) -> float:
    """Typed clients take only integers, so whole seconds are written as one."""
    rounded = round(value, 3)
    return rounded if rounded % 1 else int(rounded)


def _side(core: Core, game: Game, color: chess.Color) -> Json:
    seat, level = game.seat(color), game.terms.computer_level
    is_computer = level is not None and seat.account_id is None
    return player(core, seat, game.terms.variant) | ({"aiLevel": level or 1, "ai": level or 1} if is_computer else {})


def _winner(outcome: Outcome | None) -> Json:
    return {} if outcome is None or outcome.winner is None else {"winner": chess.COLOR_NAMES[outcome.winner]}


def _days(time: TimeControl) -> int:
    return round(time.seconds / limits.DAY_SECONDS)
