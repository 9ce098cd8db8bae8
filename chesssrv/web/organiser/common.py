"""What all the organiser's routes share: the check that the visitor is one, and helpers for forms."""

from typing import TypeVar

from flask import Blueprint, abort, make_response, render_template, request

from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.base import Admin
from chesssrv.errors import Failure
from chesssrv.settings import whole_number
from chesssrv.web import access
from chesssrv.web.repeated_posts import KEY_FIELD
from chesssrv.web.request_context import core

_LARGEST_NUMBER = 10_000_000
_NOT_PASSED_ON = ("ask", "csrf", KEY_FIELD)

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


def number(name: str, least: int) -> int | None:
    """Return a field's whole number, or None if it is empty."""
    try:
        return whole_number(least, _LARGEST_NUMBER)(field(name)) if field(name) else None
    except ValueError as error:
        raise Failure(f"{name.title()}: {error}.") from None


def named_players() -> list[Account]:
    """Return the accounts in the field `players`, where commas or line ends come between them."""
    lines = field("players").replace(",", "\n").splitlines()
    return [core().accounts.get_as_typed(line) for line in lines if line.strip()]


def ask_first(question: str, answer: str, back: str) -> None:
    """If the form has the field `ask`, end the request with a page that asks, and can post the same form without it."""
    if field("ask"):
        fields = [(name, value) for name, value in request.form.items(multi=True) if name not in _NOT_PASSED_ON]
        page = render_template("organiser/confirm.html", question=question, answer=answer, page_url=back, fields=fields)
        abort(make_response(page))
