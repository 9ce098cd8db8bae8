"""The messages and names that players have reported."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.admin.chat import ChatAdmin
from chesssrv.web.organiser.common import acting_as, ask_first, number
from chesssrv.web.request_context import cursor

blueprint = Blueprint("reports", __name__)

_PAGE = 20


@blueprint.get("/reports")
def overview() -> ResponseReturnValue:
    found = acting_as(ChatAdmin).reports(_PAGE + 1, cursor())
    older = found[_PAGE - 1].id if len(found) > _PAGE else None
    return render_template("organiser/reports.html", reports=found[:_PAGE], older=older)


@blueprint.post("/reports/dismiss")
def dismiss() -> ResponseReturnValue:
    ask_first("The report and its messages will be gone for good.", "Yes, delete the report", url_for(".overview"))
    acting_as(ChatAdmin).dismiss_report(number("report", 1) or 0)
    return redirect(url_for(".overview"), 303)
