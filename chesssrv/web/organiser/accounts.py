"""Finding, adding and changing accounts."""

from collections.abc import Callable

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account, NewAccount
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.core.admin.chat import ChatAdmin
from chesssrv.core.admin.classes import Slip
from chesssrv.errors import Failure
from chesssrv.web import access
from chesssrv.web.display import status_of
from chesssrv.web.organiser.common import acting_as, field
from chesssrv.web.organiser.slips import render_slips
from chesssrv.web.request_context import core

blueprint = Blueprint("accounts", __name__)

_PAGE = 50


@blueprint.get("/accounts")
def overview() -> ResponseReturnValue:
    return _render_overview()


@blueprint.post("/accounts")
def add() -> ResponseReturnValue:
    slip = Slip.of(field("name"), request.form.get("password", ""), field("real_name"))
    try:
        with core().accounts.reserving_name(slip.name):
            acting_as(AccountAdmin).add(NewAccount(slip.name, slip.password, slip.real_name))
    except Failure as failure:
        return _render_overview(failure), status_of(failure)
    return render_slips([slip])


@blueprint.get("/account")
def page() -> ResponseReturnValue:
    return _render_account(core().accounts.get_as_typed(request.args.get("name", "")))


@blueprint.post("/account/password")
def reset_password() -> ResponseReturnValue:
    account = _other_account()
    slip = Slip.of(account.name, request.form.get("password", ""), account.real_name)
    try:
        acting_as(AccountAdmin).reset_password(account, slip.password)
    except Failure as failure:
        return _render_account(account, failure), status_of(failure)
    return render_slips([slip])


@blueprint.post("/account/rename")
def rename() -> ResponseReturnValue:
    account, name = core().accounts.get(field("name")), field("new_name")
    try:
        if name != account.name:
            core().accounts.check_not_lookalike(name, apart_from=account.id)
        acting_as(AccountAdmin).set_names(account, name, field("real_name"))
    except Failure as failure:
        return _render_account(account, failure), status_of(failure)
    return redirect(url_for(".page", name=name), 303)


@blueprint.post("/account/delete")
def delete() -> ResponseReturnValue:
    account = _other_account()
    if not field("sure"):
        abort(400, "Tick the box to say that you are sure.")
    acting_as(AccountAdmin).delete_account(account.name)
    flash("The account is deleted.")
    return redirect(url_for(".overview"), 303)


@blueprint.post("/account/<any(disable, enable, promote, demote):switch>")
def switch(switch: str) -> ResponseReturnValue:
    account = _other_account()
    _SWITCHES[switch](acting_as(AccountAdmin), account)
    return redirect(url_for(".page", name=account.name), 303)


@blueprint.post("/account/mute")
def mute() -> ResponseReturnValue:
    account = core().accounts.get(field("name"))
    acting_as(ChatAdmin).set_muted(account, is_muted=not field("undo"))
    return access.go_on(url_for(".page", name=account.name))


_SWITCHES: dict[str, Callable[[AccountAdmin, Account], None]] = {
    "disable": AccountAdmin.disable,
    "enable": AccountAdmin.enable,
    "promote": AccountAdmin.promote,
    "demote": AccountAdmin.demote,
}


def _other_account() -> Account:
    account = core().accounts.get(field("name"))
    if account.id == access.require_account().id:
        abort(400, "That would lock you out. Another organiser can do it.")
    return account


def _render_overview(error: Failure | None = None) -> str:
    text, after = request.args.get("q", "").strip(), request.args.get("after", "")
    found = core().accounts.search(text, _PAGE + 1, after, for_organiser=True)
    return render_template("organiser/accounts.html", accounts=found[:_PAGE], has_more=len(found) > _PAGE, error=error)


def _render_account(account: Account, error: Failure | None = None) -> str:
    page_url = url_for(".page", name=account.name)
    return render_template("organiser/account.html", account=account, error=error, page_url=page_url)
