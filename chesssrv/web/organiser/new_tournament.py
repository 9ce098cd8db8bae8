"""The form for a new tournament, which a class or an earlier tournament can fill in."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.admin.tournaments import TournamentAdmin
from chesssrv.core.tournaments.plan import Kind, Plan, plan_of
from chesssrv.core.tournaments.schedules import SCHEDULES
from chesssrv.errors import Failure
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.variant import Variant
from chesssrv.web.display import status_of
from chesssrv.web.organiser.common import acting_as, field, named_players, number
from chesssrv.web.request_context import core

blueprint = Blueprint("new_tournament", __name__)

_DOUBLE = "double-"
_DEFAULTS = {"clock": "5+3", "wait": Plan.wait_seconds, "rated": True}


@blueprint.route("/tournaments/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    """A post without a name only fills in the players."""
    if "name" not in request.form:
        return _render(_DEFAULTS | _filled_in())
    try:
        acting_as(TournamentAdmin).create(field("name"), named_players(), _plan())
    except Failure as failure:
        return _render(request.form, failure), status_of(failure)
    return redirect(url_for("organiser.manage.page", name=field("name")), 303)


def _filled_in() -> dict[str, object]:
    if "class" in request.args:
        return {"players": "\n".join(account.name for account in core().classes.players(request.args["class"]))}
    if "copy" not in request.args:
        return {"players": field("players")}
    snapshot = core().tournaments.snapshot(request.args["copy"])
    plan = plan_of(snapshot)
    return {
        "format": _DOUBLE + plan.format if plan.cycles == 2 else plan.format,
        "rounds": plan.rounds or "",
        "clock": plan.time.in_words() if plan.time else "untimed",
        "variant": plan.variant,
        "players": "\n".join(entry.name for entry in snapshot.entries if not entry.is_out),
        "pause": "" if plan.pause_seconds is None else plan.pause_seconds,
        "wait": plan.wait_seconds,
        "rated": plan.is_rated,
    }


def _plan() -> Plan:
    format = field("format").removeprefix(_DOUBLE)
    is_fixed = format in SCHEDULES and SCHEDULES[format].is_fixed
    return Plan(
        kind=Kind.ROUNDS,
        format=format,
        variant=Variant.CHESS960 if field("variant") == Variant.CHESS960 else Variant.STANDARD,
        time=None if field("clock").lower() == "untimed" else TimeControl.from_words(field("clock")),
        rounds=None if is_fixed else number("rounds", 1),
        cycles=2 if field("format").startswith(_DOUBLE) else 1,
        pause_seconds=number("pause", 0),
        wait_seconds=number("wait", 1) or Plan.wait_seconds,
        is_rated=bool(field("rated")),
    )


def _formats() -> dict[str, str]:
    formats = {}
    for schedule in SCHEDULES.values():
        if Kind.ROUNDS in schedule.kinds:
            formats[schedule.name] = schedule.title
            if schedule.is_fixed:
                formats[_DOUBLE + schedule.name] = f"Double {schedule.title.lower()}"
    return formats


def _render(form: Mapping[str, object], error: Failure | None = None) -> str:
    return render_template("organiser/new_tournament.html", form=form, formats=_formats(), error=error)
