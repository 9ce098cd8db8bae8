"""The routes that lead to a game: challenges, seeks and the computer."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import chess
from werkzeug.exceptions import NotFound, TooManyRequests

from chesssrv import errors
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play import endings, joining
from chesssrv.core.play.game import Game
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.terms import COLOR_CHOICES, Terms
from chesssrv.rules.variant import Variant
from chesssrv.web.lichess import game_json, users
from chesssrv.web.lichess.request import ApiRequest
from chesssrv.web.lichess.streams import WaitingStream, is_challenge, is_playable
from chesssrv.web.lichess.users import Json
from chesssrv.workers.pacing import paced

_RETRY_SECONDS = 60
_MOST_PLAYING = 50
_ROUNDING_SECONDS = 0.025
_VARIANTS = {"standard": Variant.STANDARD, "fromPosition": Variant.STANDARD, "chess960": Variant.CHESS960}


def create(request: ApiRequest, name: str) -> Json | WaitingStream:
    terms, is_kept_open = (
        _terms(request, request.number("clock.limit"), "clock.increment"),
        request.flag("keepAliveStream"),
    )
    try:
        game = request.core.invitations.invite(terms, users.find(request.core, name))
    except errors.OverLimit as limit:
        raise TooManyRequests(str(limit), retry_after=_RETRY_SECONDS) from None
    return WaitingStream(request, game) if is_kept_open else game_json.challenge(request.core, game, request.site)


def against_computer(request: ApiRequest) -> Json:
    terms, computer = _terms(request, request.number("clock.limit"), "clock.increment"), request.core.computer
    game = computer.play(terms, min(int(request.number("level") or 1), computer.levels[-1]))
    described = game_json.ongoing(request.core, game, game.color_of(request.account.id))
    created = users.milliseconds(request.core.archive.get(game.id).row.created_at)
    position = game.position
    return described | {"createdAt": created, "turns": len(position.moves), "player": chess.COLOR_NAMES[position.turn]}


def open_to_all(request: ApiRequest) -> None:
    raise errors.NotAvailable("This server has no open-ended challenges. Use a seek.")


def seek(request: ApiRequest) -> Json | WaitingStream:
    minutes = request.number("time")
    terms = _terms(request, None if minutes is None else minutes * 60, "increment")
    if terms.time is None:
        raise errors.BadTimeControl("A seek needs time and increment, or days.")
    game = request.core.open_games.pair(replace(terms, is_live=not terms.time.per_move))
    return {"id": game.id} if terms.time.per_move else WaitingStream(request, game)


def show(request: ApiRequest, game_id: str) -> Json:
    core = request.core
    game, cancellation = core.invitations.lately_cancelled.get(game_id) or (core.games.get(game_id), None)
    if not game.terms.is_invitation or request.account.id not in (seat.account_id for seat in game.terms.seats):
        raise NotFound("You have no challenge with that ID.")
    if cancellation is not None:
        return game_json.cancelled_challenge(core, game, request.site, cancellation)
    return game_json.challenge(core, game, request.site, "accepted" if game.lineup else "created")


def accept(request: ApiRequest, game_id: str) -> None:
    with suppress(errors.AlreadyInGame):
        request.core.admission.join(_challenge(request, game_id, as_host=False), users.seat_of(request.account))


def decline(request: ApiRequest, game_id: str) -> None:
    reason = request.text("reason").lower()
    game = _challenge(request, game_id, as_host=False)
    joining.cancel(game, request.account.id, reason=reason if reason in game_json.DECLINE_REASONS else "")


def cancel(request: ApiRequest, game_id: str) -> None:
    """Withdraw a challenge. As on Lichess, one that has been accepted is aborted if it still can be."""
    game = _challenge(request, game_id, as_host=True)
    try:
        joining.cancel(game, request.account.id)
    except errors.GameFull:
        endings.abort(game, game.color_of(request.account.id))


def overview(request: ApiRequest) -> Json:
    found: dict[str, list[Json]] = {"in": [], "out": []}
    for game in filter(is_challenge, _loaded(request, request.core.archive.of_account.waiting(request.account.id))):
        direction = "out" if game.terms.host.account_id == request.account.id else "in"
        found[direction].append(game_json.challenge(request.core, game, request.site) | {"direction": direction})
    return dict(found)


def playing(request: ApiRequest) -> Json:
    own, count = request.account.id, min(int(request.number("nb") or _MOST_PLAYING), _MOST_PLAYING)
    records = request.core.archive.of_account.playing(own, _MOST_PLAYING, own_turn_first=True)
    games = [game for game in _loaded(request, records) if is_playable(game, own)]
    games.sort(key=lambda game: game.position.turn != game.color_of(own))
    return {
        "nowPlaying": [game_json.ongoing(request.core, game, game.color_of(own)) for game in paced(games[:count])],
        "nbMyTurn": sum(game.position.turn == game.color_of(own) for game in games),
    }


def _loaded(request: ApiRequest, records: Iterable[GameRecord]) -> list[Game]:
    return list(request.core.games.get_each(record.id for record in records))


def _challenge(request: ApiRequest, game_id: str, *, as_host: bool) -> Game:
    account, game = request.account, request.core.games.get(game_id)
    seat = game.terms.host if as_host else game.terms.guest
    if seat is None or seat.account_id != account.id:
        raise NotFound("You have no challenge with that ID.")
    return game


def _terms(request: ApiRequest, seconds: float | None, increment: str) -> Terms:
    seat, color = users.seat_of(request.account), request.text("color", "random")
    if (variant := _VARIANTS.get(request.text("variant", "standard"))) is None:
        raise errors.NotAvailable(
            f"This server plays Chess960 and standard chess only. The variant is one of {', '.join(_VARIANTS)}."
        )
    if color not in COLOR_CHOICES:
        raise errors.NotAllowed(f"The colour is one of {', '.join(COLOR_CHOICES)}.")
    time = _time_control(seconds, request.number(increment) or 0, request.number("days") or 0)
    return Terms(
        seat,
        color=COLOR_CHOICES[color],
        time=time,
        start_fen=request.text("fen"),
        variant=variant,
        is_rated=request.flag("rated"),
    )


def _time_control(seconds: float | None, added: float, days: float) -> TimeControl | None:
    # A seek gives minutes, so ten seconds come as 0.1667.
    if abs(round(seconds or 0) - (seconds or 0)) > _ROUNDING_SECONDS or added % 1 or days % 1:
        raise errors.BadTimeControl("A clock and its increment are whole seconds, and days are whole days.")
    if days and (seconds or added):
        raise errors.BadTimeControl("A game has a clock or days for each move, not both.")
    if days:
        return TimeControl.for_days(int(days))
    if seconds is None and added:
        raise errors.BadTimeControl("An increment needs a clock to be added to.")
    # As on Lichess, a clock of 0 starts with its increment.
    return None if seconds is None else TimeControl.for_game(round(seconds) or int(added), int(added))
