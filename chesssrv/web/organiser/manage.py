"""A tournament's Manage page, and what its forms do."""

from collections.abc import Callable

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.tournaments import entries, undo
from chesssrv.core.tournaments.rulings import WOODEN
from chesssrv.core.tournaments.snapshot import BoardRow
from chesssrv.errors import BadTournament, Failure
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
    _admin().withdraw(name, _account("player"))


def _remove(name: str) -> None:
    snapshot, player = core().tournaments.snapshot(name), _account("player")
    if snapshot.has_points(snapshot.entry_of(player).account_id):
        ask_first(f"{player.name} will lose what their byes are worth.", "Yes, remove them", _url(name))
    _admin().remove(name, player)


def _bye(name: str) -> None:
    _admin().set_bye(name, _account("player"), number("round", 1), is_wanted=not field("undo"))


def _board_choice(name: str) -> None:
    """Do what was chosen in a board's list, which besides results has a replay and a swap of colours."""
    snapshot, player, choice = core().tournaments.snapshot(name), _account("player"), field("result")
    board = snapshot.board_of(player, _round())
    white, black = (core().accounts.get(snapshot.by_account[one].name) for one in (board.white_id, board.black_id))
    if choice == "replay":
        _ask_if_anything_is_lost(name, [board], "Yes, play it again")
        _admin().replay(name, _round(), player, _newest_seen())
    elif choice == "colours":
        _ask_if_anything_is_lost(name, [board], "Yes, swap the colours")
        _admin().swap(name, _round(), white, black, _newest_seen())
    else:
        if board.is_in_play:
            question = f"The game of {white.name} against {black.name} is in play, and this ends it at once."
            ask_first(question, "Yes, end the game", _url(name))
        elif choice == WOODEN:
            _ask_if_anything_is_lost(name, [board], "Yes, use a wooden board")
        _admin().set_result(name, _round(), player, choice, _newest_seen())


def _unpair(name: str) -> None:
    loss = undo.what_is_lost(core().tournaments.snapshot(name).boards_of(_round()))
    ask_first(f"Round {_round()} will have to be paired again. {loss}", "Yes, take it back", _url(name))
    _admin().unpair(name, _round())


def _swap(name: str) -> None:
    one, other = _account("player"), _account("other")
    _ask_if_anything_is_lost(name, core().tournaments.snapshot(name).latest_boards_of(one, other), "Yes, swap them")
    _admin().swap(name, _round(), one, other, _newest_seen())


def _pair(name: str) -> None:
    _admin().pair_late(name, _round(), _account("player"), _account("opponent") if field("opponent") else None)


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
    "result": _board_choice,
    "unpair": _unpair,
    "swap": _swap,
    "pair": _pair,
    "rounds": _set_length,
    "pause": lambda name: _admin().set_pause(name, number("pause", 0)),
    "finish": lambda name: _admin().finish(name),
    "cancel": lambda name: _admin().cancel(name),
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


def _ask_if_anything_is_lost(name: str, boards: list[BoardRow], answer: str) -> None:
    if loss := undo.what_is_lost(boards):
        ask_first(loss, answer, _url(name))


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
        can_remove=entries.can_remove,
        free_opponent=undo.free_opponent,
        error=error,
        refused_action=refused_action,
        page_url=url_for(".page", name=name, round=chosen_round),
    )
