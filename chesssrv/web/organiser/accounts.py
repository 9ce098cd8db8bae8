"""Finding, adding and changing accounts."""

import base64
import io
from collections.abc import Callable, Sequence
from pathlib import Path

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv import limits
from chesssrv.core.accounts.account import Account, NewAccount
from chesssrv.core.accounts.easy_passwords import easy_password
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.formats.class_list import PADDING, ListedPerson, passwords_csv, read_class
from chesssrv.formats.findings import UploadFindings
from chesssrv.formats.text import TextReader
from chesssrv.web import access
from chesssrv.web.organiser.common import acting_as, field
from chesssrv.web.site import core

blueprint = Blueprint("accounts", __name__)

_PAGE = 50
_LIST = Path("upload")
_ENCODINGS = {"cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic", "cp1253": "Greek"}


@blueprint.get("/accounts")
def overview() -> ResponseReturnValue:
    text, after = request.args.get("q", "").strip(), request.args.get("after", "")
    found = core().accounts.search(text, _PAGE + 1, after, for_organiser=True)
    return render_template("organiser/accounts.html", accounts=found[:_PAGE], has_more=len(found) > _PAGE)


@blueprint.post("/accounts")
def add() -> ResponseReturnValue:
    name, given = field("name"), request.form.get("password", "")
    new_account = NewAccount(name, given or easy_password(), field("real_name"))
    with core().accounts.reserving_name(name):
        acting_as(AccountAdmin).add(new_account)
    return _slips([ListedPerson(new_account, not given)])


@blueprint.route("/class", methods=["GET", "POST"])
def add_class() -> ResponseReturnValue:
    findings = UploadFindings()
    if request.method == "POST":
        upload = request.files.get("file")
        data = upload.read() if upload and upload.filename else request.form.get("text", "").encode()
        encoding = field("encoding") if field("encoding") in _ENCODINGS else None
        lines = TextReader(findings, limits.WEB_LIST_BYTES, encoding).lines_in(io.BytesIO(data), _LIST, padding=PADDING)
        pupils = read_class(lines, _LIST, core().accounts, findings)
        if not findings.problems:
            acting_as(AccountAdmin).add_all([pupil.new_account for pupil in pupils])
            return _slips(pupils, findings.notes)
    page = render_template("organiser/class.html", problems=findings.problems, encodings=_ENCODINGS)
    return page, 400 if findings.problems else 200


@blueprint.get("/account")
def page() -> ResponseReturnValue:
    return render_template("organiser/account.html", account=core().accounts.get_as_typed(request.args.get("name", "")))


@blueprint.post("/account/password")
def reset_password() -> ResponseReturnValue:
    account, given = _other_account(), request.form.get("password", "")
    new_account = NewAccount(account.name, given or easy_password(), account.real_name)
    acting_as(AccountAdmin).reset_password(account, new_account.password)
    return _slips([ListedPerson(new_account, not given)])


@blueprint.post("/account/rename")
def rename() -> ResponseReturnValue:
    account, name = core().accounts.get(field("name")), field("new_name")
    if name != account.name:
        core().accounts.check_not_lookalike(name, apart_from=account.id)
    acting_as(AccountAdmin).set_names(account, name, field("real_name"))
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


def _slips(pupils: Sequence[ListedPerson], notes: Sequence[str] = ()) -> str:
    # The file is inside the page, since the server keeps no password to make it from later.
    csv_url = f"data:text/csv;base64,{base64.b64encode(passwords_csv(pupils).encode()).decode()}"
    people = [pupil.new_account for pupil in pupils]
    return render_template("organiser/slips.html", people=people, csv_url=csv_url, notes=notes)
