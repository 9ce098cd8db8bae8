"""Making and running a tournament for people."""

from collections.abc import Callable

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.tournaments.plan import Kind, Plan
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.errors import BadTournament, Failure
from chesssrv.rules.clock import TimeControl
from chesssrv.settings import whole_number
from chesssrv.web.display import status_of
from chesssrv.web.organiser.common import acting_as, attempt, field
from chesssrv.web.site import core

blueprint = Blueprint("tournaments", __name__)

_MOST = 10_000_000


@blueprint.route("/tournaments/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    """A post without a name only fills in the players."""
    if "name" not in request.form:
        return render_template("organiser/new_tournament.html")
    try:
        acting_as(TournamentAdmin).create(field("name"), _players(), _plan())
    except Failure as failure:
        return render_template("organiser/new_tournament.html", error=failure), status_of(failure)
    return redirect(url_for(".manage", name=field("name")), 303)


@blueprint.get("/tournament")
def manage() -> ResponseReturnValue:
    snapshot = core().tournaments.snapshot(request.args.get("name", ""))
    last = snapshot.tournament.round
    shown = min(request.args.get("round", last, type=int), last)
    return render_template("organiser/tournament.html", snapshot=snapshot, shown=shown)


@blueprint.post("/tournament/<action>")
def act(action: str) -> ResponseReturnValue:
    if action not in ACTIONS:
        abort(404)
    name = core().tournaments.get(field("name")).name
    return attempt(lambda: ACTIONS[action](name), url_for(".manage", name=name, round=field("shown") or None))


def _start(name: str) -> None:
    acting_as(TournamentAdmin).start_round(name, _number("round", 1))


def _enter(name: str) -> None:
    for player in _players():
        acting_as(TournamentAdmin).enter(name, player)


def _withdraw(name: str) -> None:
    acting_as(TournamentAdmin).withdraw(name, _player())


def _bye(name: str) -> None:
    is_wanted = not field("undo")
    acting_as(TournamentAdmin).set_bye(name, _player(), _number("round", 1), is_wanted=is_wanted)


def _result(name: str) -> None:
    number, player = _number("round", 1) or 0, _player()
    acting_as(TournamentAdmin).set_result(name, number, player, field("result"))


def _pause(name: str) -> None:
    acting_as(TournamentAdmin).set_pause(name, _number("pause", 0))


def _finish(name: str) -> None:
    acting_as(TournamentAdmin).finish(name)


def _cancel(name: str) -> None:
    acting_as(TournamentAdmin).cancel(name)


ACTIONS: dict[str, Callable[[str], None]] = {
    "start": _start,
    "enter": _enter,
    "withdraw": _withdraw,
    "bye": _bye,
    "result": _result,
    "pause": _pause,
    "finish": _finish,
    "cancel": _cancel,
}


def _plan() -> Plan:
    format, cycles = ("round-robin", 2) if field("format") == "double-round-robin" else (field("format"), 1)
    is_fixed = format in SCHEDULES and SCHEDULES[format].is_fixed
    return Plan(
        kind=Kind.ROUNDS,
        format=format,
        time=None if field("clock").lower() == "untimed" else TimeControl.from_words(field("clock")),
        rounds=None if is_fixed else _number("rounds", 1),
        cycles=cycles,
        pause_seconds=_number("pause", 0),
        wait_seconds=_number("wait", 1) or Plan.wait_seconds,
        is_rated=bool(field("rated")),
    )


def _player() -> Account:
    return core().accounts.get_as_typed(field("player"))


def _players() -> list[Account]:
    lines = field("players").replace(",", "\n").splitlines()
    return [core().accounts.get_as_typed(line) for line in lines if line.strip()]


def _number(name: str, least: int) -> int | None:
    try:
        return whole_number(least, _MOST)(field(name)) if field(name) else None
    except ValueError as error:
        raise BadTournament(f"{name.title()}: {error}.") from None
