"""Making and running a tournament for people."""

from collections.abc import Callable

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.rounds import Plan
from chesssrv.core.tournaments.snapshot import ROUND_ROBIN
from chesssrv.errors import BadTournament, Failure
from chesssrv.rules.clock import TimeControl
from chesssrv.settings import whole_number
from chesssrv.web.display import status_of
from chesssrv.web.organiser.common import attempt, field, note
from chesssrv.web.site import core

blueprint = Blueprint("tournaments", __name__)

_MOST = 10_000_000


@blueprint.route("/tournaments/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    """A post without a name only fills in the players."""
    if "name" not in request.form:
        return render_template("organiser/new_tournament.html")
    try:
        core().rounds.create(field("name"), _players(), _plan())
    except Failure as failure:
        return render_template("organiser/new_tournament.html", error=failure), status_of(failure)
    note("create tournament", detail=field("name"))
    return redirect(url_for(".manage", name=field("name")), 303)


@blueprint.get("/tournament")
def manage() -> ResponseReturnValue:
    snapshot = core().rounds.snapshot(request.args.get("name", ""))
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
    core().rounds.start_round(name, _number("round", 1))
    note("start round", detail=f"{name}, round {core().tournaments.get(name).round}")


def _enter(name: str) -> None:
    for player in _players():
        core().rounds.enter(name, player)
        note("enter player", player, detail=name)


def _withdraw(name: str) -> None:
    core().rounds.withdraw(name, player := _player())
    note("withdraw player", player, detail=name)


def _bye(name: str) -> None:
    is_wanted = not field("undo")
    core().rounds.set_bye(name, player := _player(), _number("round", 1), is_wanted=is_wanted)
    note("give bye" if is_wanted else "take bye back", player, detail=name)


def _result(name: str) -> None:
    number, player = _number("round", 1) or 0, _player()
    core().rounds.rule(name, number, player, field("result"))
    note("set result", player, detail=f"{name}, round {number}: {field('result')}")


def _pause(name: str) -> None:
    core().rounds.set_pause(name, _number("pause", 0))
    note("set pause", detail=f"{name}: {field('pause') or 'none'}")


def _finish(name: str) -> None:
    core().rounds.finish(name)
    note("finish tournament", detail=name)


def _cancel(name: str) -> None:
    core().tournaments.cancel(name)
    note("cancel tournament", detail=name)


ACTIONS: dict[str, Callable[[str], None]] = {
    action.__name__.lstrip("_"): action
    for action in (_start, _enter, _withdraw, _bye, _result, _pause, _finish, _cancel)
}


def _plan() -> Plan:
    format = field("format").removeprefix("double-")
    return Plan(
        format,
        None if field("clock").lower() == "untimed" else TimeControl.from_words(field("clock")),
        rounds=None if format == ROUND_ROBIN else _number("rounds", 1),
        cycles=1 if format == field("format") else 2,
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
