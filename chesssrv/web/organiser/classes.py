"""A class's page, and acting on the members that are ticked there."""

from collections.abc import Callable

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.core.admin.classes import ClassAdmin
from chesssrv.errors import Failure
from chesssrv.formats.findings import counted
from chesssrv.web.display import status_of
from chesssrv.web.organiser.common import acting_as, ask_first, field
from chesssrv.web.organiser.slips import render_slips
from chesssrv.web.request_context import core

blueprint = Blueprint("classes", __name__)


@blueprint.get("/members")
def page() -> ResponseReturnValue:
    return _render(request.args.get("name", ""))


@blueprint.post("/members/<action>")
def act(action: str) -> ResponseReturnValue:
    if action not in ACTIONS:
        abort(404)
    name = core().classes.resolve_name(field("name"))
    try:
        return ACTIONS[action](name)
    except Failure as failure:
        return _render(name, failure), status_of(failure)


def _reset_passwords(name: str) -> ResponseReturnValue:
    pupils = _ticked_pupils(name)
    question = f"This replaces the password of {counted(len(pupils), 'account')}, and logs each out."
    ask_first(question, "Yes, make new passwords", url_for(".page", name=name))
    return render_slips(acting_as(ClassAdmin).reset_passwords(pupils), name)


def _disable(name: str) -> ResponseReturnValue:
    pupils = _ticked_pupils(name)
    acting_as(AccountAdmin).disable(*pupils)
    return _done(name, f"Disabled {counted(len(pupils), 'account')}.")


def _enable(name: str) -> ResponseReturnValue:
    pupils = _ticked_pupils(name)
    acting_as(AccountAdmin).enable(*pupils)
    return _done(name, f"Enabled {counted(len(pupils), 'account')}.")


def _remove(name: str) -> ResponseReturnValue:
    members = acting_as(ClassAdmin).members(name, request.form.getlist("member"))
    count = counted(len(members), "account")
    ask_first(f"This takes {count} out of the class. Nothing is erased.", "Yes, take out", url_for(".page", name=name))
    acting_as(ClassAdmin).remove_members(name, members)
    return _done(name, f"Took {count} out of the class.")


def _delete(name: str) -> ResponseReturnValue:
    pupils = _ticked_pupils(name)
    count = counted(len(pupils), "account")
    effects = acting_as(ClassAdmin).effects_of_deleting(name, pupils)
    question = " ".join([f"This erases {count} for good, with names and ratings.", *effects])
    ask_first(question, "Yes, delete", url_for(".page", name=name))
    for pupil in pupils:
        acting_as(AccountAdmin).delete_account(pupil.name)
    return _done(name, f"Deleted {count}.")


ACTIONS: dict[str, Callable[[str], ResponseReturnValue]] = {
    "passwords": _reset_passwords,
    "disable": _disable,
    "enable": _enable,
    "remove": _remove,
    "delete": _delete,
}


def _ticked_pupils(name: str) -> list[Account]:
    return acting_as(ClassAdmin).pupils(name, request.form.getlist("member"))


def _done(name: str, message: str) -> ResponseReturnValue:
    flash(message)
    is_left = name in core().classes.sizes()
    return redirect(url_for(".page", name=name) if is_left else url_for("organiser.dashboard.home"), 303)


def _render(name: str, error: Failure | None = None) -> str:
    name = core().classes.resolve_name(name)
    members, page_url = core().classes.members(name), url_for(".page", name=name)
    return render_template("organiser/class.html", name=name, members=members, error=error, page_url=page_url)
