"""What all of an organiser's routes share: the check at the door, the record, and the way back."""

from collections.abc import Callable

from flask import Blueprint, abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.errors import Failure
from chesssrv.web import access
from chesssrv.web.site import core

blueprint = Blueprint("organiser", __name__, url_prefix="/organise")
"""The others are nested in this one, so that none can be without its check."""


@blueprint.before_request
def _admit() -> None:
    if not access.require_account().is_organiser:
        abort(403, "Only an organiser can do that.")


def note(act: str, *accounts: Account, detail: str = "") -> None:
    core().audit_log.note(access.require_account(), act, *accounts, detail=detail)


def field(name: str) -> str:
    return request.form.get(name, "").strip()


def attempt(action: Callable[[], object], back: str) -> ResponseReturnValue:
    """Go back to a page, where any refusal is shown."""
    try:
        action()
    except Failure as failure:
        flash(str(failure), "error")
    return redirect(back, 303)
