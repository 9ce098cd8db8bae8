"""What all the organiser's routes share: the check that the visitor is one, and helpers for forms."""

from collections.abc import Callable
from typing import TypeVar

from flask import Blueprint, abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from chesssrv.core.admin.audit_log import Admin
from chesssrv.errors import Failure
from chesssrv.web import access
from chesssrv.web.site import core

A = TypeVar("A", bound=Admin)

blueprint = Blueprint("organiser", __name__, url_prefix="/organise")
"""The others are nested in this one, so that none can be without its check."""


@blueprint.before_request
def _admit() -> None:
    if not access.require_account().is_organiser:
        abort(403, "Only an organiser can do that.")


def acting_as(admin: type[A]) -> A:
    """Return a group of actions that the audit log will put down to this visitor."""
    return admin(core(), access.require_account())


def field(name: str) -> str:
    return request.form.get(name, "").strip()


def attempt(action: Callable[[], object], back: str) -> ResponseReturnValue:
    """Do an action and go back to a page, which shows any refusal."""
    try:
        action()
    except Failure as failure:
        flash(str(failure), "error")
    return redirect(back, 303)
