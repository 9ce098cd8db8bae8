"""The routes that lead to a game: challenges, seeks and the computer."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import chess
from werkzeug.exceptions import NotFound, TooManyRequests

from chesssrv import errors
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play.game import Game
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.terms import COLOR_CHOICES, Terms
from chesssrv.web.lichess import people, shapes
from chesssrv.web.lichess.call import Call
from chesssrv.web.lichess.people import Json
from chesssrv.web.lichess.streams import WaitingStream, is_challenge, is_playable
from chesssrv.workers.pacing import paced

_RETRY_SECONDS = 60
_MOST_PLAYING = 50
_ROUNDING_SECONDS = 0.025


def create(call: Call, name: str) -> Json | WaitingStream:
    terms, is_kept_open = _terms(call, call.number("clock.limit"), "clock.increment"), call.flag("keepAliveStream")
    try:
        game = call.core.invitations.invite(terms, people.find(call.core, name))
    except errors.OverLimit as limit:
        raise TooManyRequests(str(limit), retry_after=_RETRY_SECONDS) from None
    return WaitingStream(call, game) if is_kept_open else shapes.challenge(call.core, game, call.site)


def against_computer(call: Call) -> Json:
    terms, computer = _terms(call, call.number("clock.limit"), "clock.increment"), call.core.computer
    game = computer.play(terms, min(int(call.number("level") or 1), computer.levels[-1]))
    described = shapes.ongoing(call.core, game, game.color_of(call.account.id))
    created = people.milliseconds(call.core.records.get(game.id).row.created_at)
    position = game.position
    return described | {"createdAt": created, "turns": len(position.moves), "player": chess.COLOR_NAMES[position.turn]}


def open_to_all(call: Call) -> None:
    raise errors.NotAvailable("This server has no open-ended challenges. Use a seek.")


def seek(call: Call) -> Json | WaitingStream:
    minutes = call.number("time")
    terms = _terms(call, None if minutes is None else minutes * 60, "increment")
    if terms.time is None:
        raise errors.BadTimeControl("A seek needs time and increment, or days.")
    game = call.core.open_games.pair(replace(terms, is_live=not terms.time.per_move).settled())
    return {"id": game.id} if terms.time.per_move else WaitingStream(call, game)


def show(call: Call, game_id: str) -> Json:
    core = call.core
    game, cancellation = core.invitations.lately_cancelled.get(game_id) or (core.games.get(game_id), None)
    if not game.terms.is_invitation or call.account.id not in (seat.account_id for seat in game.terms.seats):
        raise NotFound("You have no challenge with that ID.")
    if cancellation is not None:
        return shapes.cancelled_challenge(core, game, call.site, cancellation)
    return shapes.challenge(core, game, call.site, "accepted" if game.lineup else "created")


def accept(call: Call, game_id: str) -> None:
    with suppress(errors.AlreadyInGame):
        _challenge(call, game_id, as_host=False).join(people.seat_of(call.account))


def decline(call: Call, game_id: str) -> None:
    reason = call.text("reason").lower()
    _challenge(call, game_id, as_host=False).cancel(call.account.id, reason if reason in shapes.DECLINE_REASONS else "")


def cancel(call: Call, game_id: str) -> None:
    """As on Lichess, one that has been accepted is aborted if it still can be."""
    game = _challenge(call, game_id, as_host=True)
    try:
        game.cancel(call.account.id)
    except errors.GameFull:
        game.abort(game.color_of(call.account.id))


def overview(call: Call) -> Json:
    found: dict[str, list[Json]] = {"in": [], "out": []}
    for game in filter(is_challenge, _loaded(call, call.core.records.waiting_of_account(call.account.id))):
        direction = "out" if game.terms.host.account_id == call.account.id else "in"
        found[direction].append(shapes.challenge(call.core, game, call.site) | {"direction": direction})
    return dict(found)


def playing(call: Call) -> Json:
    own, count = call.account.id, min(int(call.number("nb") or _MOST_PLAYING), _MOST_PLAYING)
    records = call.core.records.playing_of_account(own, _MOST_PLAYING, own_turn_first=True)
    games = [game for game in _loaded(call, records) if is_playable(game, own)]
    games.sort(key=lambda game: game.position.turn != game.color_of(own))
    return {
        "nowPlaying": [shapes.ongoing(call.core, game, game.color_of(own)) for game in paced(games[:count])],
        "nbMyTurn": sum(game.position.turn == game.color_of(own) for game in games),
    }


def _loaded(call: Call, records: Iterable[GameRecord]) -> list[Game]:
    games = []
    for record in records:
        with suppress(errors.DamagedGame, errors.NoSuchGame):
            games.append(call.core.games.get(record.id))
    return games


def _challenge(call: Call, game_id: str, *, as_host: bool) -> Game:
    account, game = call.account, call.core.games.get(game_id)
    seat = game.terms.host if as_host else game.terms.guest
    if seat is None or seat.account_id != account.id:
        raise NotFound("You have no challenge with that ID.")
    return game


def _terms(call: Call, seconds: float | None, increment: str) -> Terms:
    seat, color = people.seat_of(call.account), call.text("color", "random")
    if call.text("variant", "standard") not in ("standard", "fromPosition"):
        raise errors.NotAvailable("This server plays standard chess only.")
    if color not in COLOR_CHOICES:
        raise errors.NotAllowed(f"The colour is one of {', '.join(COLOR_CHOICES)}.")
    time = _time_control(seconds, call.number(increment) or 0, call.number("days") or 0)
    fen = call.text("fen", chess.STARTING_FEN)
    return Terms(seat, color=COLOR_CHOICES[color], time=time, start_fen=fen, is_rated=call.flag("rated"))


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
