"""A tournament's Manage page, and what its forms do."""

from collections.abc import Callable

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.tournaments import Action, TournamentAdmin, TournamentTrial
from chesssrv.core.tournaments import entries, rounds, undo
from chesssrv.core.tournaments.rulings import WOODEN
from chesssrv.errors import BadTournament, Failure
from chesssrv.settings import whole_number
from chesssrv.web.display import status_of
from chesssrv.web.organiser.common import acting_as, ask_first, field, named_players, number
from chesssrv.web.request_context import core

blueprint = Blueprint("manage", __name__)


@blueprint.get("/tournament")
def page() -> ResponseReturnValue:
    return _render(request.args.get("name", ""), request.args.get("round", type=int))


@blueprint.post("/tournament/<action>")
def act(action: str) -> ResponseReturnValue:
    if action not in ACTIONS:
        abort(404)
    name = core().tournaments.get(field("name")).name
    try:
        ACTIONS[action](name)
    except Failure as failure:
        return _render(name, request.form.get("shown", type=int), failure, action), status_of(failure)
    return redirect(_url(name), 303)


def _start(name: str) -> None:
    _admin().start_round(name, number("round", 1))


def _enter(name: str) -> None:
    for player in named_players():
        _admin().enter(name, player)


def _withdraw(name: str) -> None:
    player = _account("player")
    question = f"{player.name} will be paired in no more rounds, and only an organiser can bring them back."
    _ask_and_do(name, question, "Yes, withdraw them", lambda admin: admin.withdraw(name, player))


def _remove(name: str) -> None:
    snapshot, player = core().tournaments.snapshot(name), _account("player")
    has_points = snapshot.has_points(snapshot.entry_of(player).account_id)
    question = f"{player.name} will lose what their byes are worth." if has_points else ""
    _ask_and_do(name, question, "Yes, remove them", lambda admin: admin.remove(name, player))


def _bye(name: str) -> None:
    _admin().set_bye(name, _account("player"), number("round", 1), is_wanted=not field("undo"))


def _wooden_player(name: str) -> None:
    _admin().set_wooden_player(name, _account("player"), is_wooden=not field("undo"))


def _wooden_boards(name: str) -> None:
    try:
        numbers = [whole_number(1)(word) for word in field("boards").replace(",", " ").split()]
    except ValueError:
        raise BadTournament("Give the wooden boards by number, such as 1, 2, 5.") from None
    _admin().set_wooden_boards(name, numbers)


def _board_choice(name: str) -> None:
    """Do what was chosen in a board's list, which besides results has a replay and a swap of colours."""
    # `find` has deleted accounts too, whose boards still need a result.
    snapshot, choice = core().tournaments.snapshot(name), field("result")
    player = core().accounts.find(field("player")) or _account("player")
    board = snapshot.board_of(player, _round())
    white, black = filter(None, map(core().accounts.with_id, (board.white_id, board.black_id)))
    loss, shown, seen = undo.what_is_lost([board]), _round(), _newest_seen()
    if choice == "replay":
        _ask_and_do(name, loss, "Yes, play it again", lambda admin: admin.replay(name, shown, player, seen))
    elif choice == "colours":
        _ask_and_do(name, loss, "Yes, swap the colours", lambda admin: admin.swap(name, shown, white, black, seen))
    else:
        question, answer = loss if choice == WOODEN else "", "Yes, use a wooden board"
        if board.is_in_play:
            question = f"The game of {white.name} against {black.name} is in play, and this ends it at once."
            answer = "Yes, end the game"
        _ask_and_do(name, question, answer, lambda admin: admin.set_result(name, shown, player, choice, seen))


def _unpair(name: str) -> None:
    loss = undo.what_is_lost(core().tournaments.snapshot(name).boards_of(_round()))
    question = f"Round {_round()} will have to be paired again. {loss}"
    _ask_and_do(name, question, "Yes, take it back", lambda admin: admin.unpair(name, _round()))


def _swap(name: str) -> None:
    one, other = _account("player"), _account("other")
    loss = undo.what_is_lost(core().tournaments.snapshot(name).latest_boards_of(one, other))
    _ask_and_do(name, loss, "Yes, swap them", lambda admin: admin.swap(name, _round(), one, other, _newest_seen()))


def _pair(name: str) -> None:
    player, opponent = _account("player"), _account("opponent") if field("opponent") else None
    question = undo.what_late_pairing_does(core().tournaments.snapshot(name))
    _ask_and_do(name, question, "Yes, pair them", lambda admin: admin.pair_late(name, _round(), player, opponent))


def _finish(name: str) -> None:
    question = f"{name} will end with the rounds that have been played."
    _ask_and_do(name, question, "Yes, finish it", lambda admin: admin.finish(name))


def _cancel(name: str) -> None:
    question = f"{name} will be cancelled. No more games will start, but those in play will finish and count."
    _ask_and_do(name, question, "Yes, cancel it", lambda admin: admin.cancel(name))


def _set_length(name: str) -> None:
    if (count := number("rounds", 1)) is None:
        raise BadTournament("Give the number of rounds.")
    _admin().set_length(name, count)


ACTIONS: dict[str, Callable[[str], None]] = {
    "start": _start,
    "enter": _enter,
    "withdraw": _withdraw,
    "remove": _remove,
    "bye": _bye,
    "wooden-player": _wooden_player,
    "wooden-boards": _wooden_boards,
    "result": _board_choice,
    "unpair": _unpair,
    "swap": _swap,
    "pair": _pair,
    "rounds": _set_length,
    "pause": lambda name: _admin().set_pause(name, number("pause", 0)),
    "finish": _finish,
    "cancel": _cancel,
    "reopen": lambda name: _admin().reopen(name),
}


def _admin() -> TournamentAdmin:
    return acting_as(TournamentAdmin)


def _account(field_name: str) -> Account:
    return core().accounts.get_as_typed(field(field_name))


def _round() -> int:
    return number("round", 0) or 0


def _newest_seen() -> int | None:
    return number("newest", 0)


def _ask_and_do(name: str, question: str, answer: str, action: Action) -> None:
    """Ask first, unless the question is empty or the action would be refused."""
    if question:
        action(acting_as(TournamentTrial))
        ask_first(question, answer, _url(name))
    action(_admin())


def _url(name: str) -> str:
    return url_for(".page", name=name, round=field("shown") or None)


def _render(name: str, chosen_round: int | None, error: Failure | None = None, refused_action: str = "") -> str:
    snapshot = core().tournaments.snapshot(name)
    latest = snapshot.tournament.round
    return render_template(
        "organiser/manage.html",
        snapshot=snapshot,
        chosen_round=chosen_round,
        shown=latest if chosen_round is None else min(chosen_round, latest),
        absent=_admin().absent_players(name) if snapshot.is_between_rounds else [],
        length_warning=rounds.length_warning(snapshot),
        can_remove=entries.can_remove,
        free_opponent=undo.free_opponent,
        error=error,
        refused_action=refused_action,
        page_url=url_for(".page", name=name, round=chosen_round),
    )
