"""Blocking another player, and reporting what they wrote."""

from flask import Blueprint, flash, request
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.errors import Refusal
from chesssrv.web import access
from chesssrv.web.display import player_url
from chesssrv.web.request_context import core

blueprint = Blueprint("blocks", __name__)


@blueprint.post("/player/block")
def block() -> ResponseReturnValue:
    account, other = access.require_account(), _named_player()
    core().chat.block(account, other)
    flash(f"{other.name} is blocked, and can no longer write to you or challenge you.")
    return access.go_on(player_url(other.name))


@blueprint.post("/player/unblock")
def unblock() -> ResponseReturnValue:
    account, other = access.require_account(), _named_player()
    core().blocks.unblock(account, other)
    return access.go_on(player_url(other.name))


@blueprint.post("/player/report")
def report() -> ResponseReturnValue:
    account, other = access.require_account(), _named_player()
    try:
        if request.form.get("what") == "name":
            core().chat.reports.report_name(account, other)
            flash("The organisers have been told of this name.")
        else:
            core().chat.reports.report_chat(account, other)
            flash("The organisers can now read your latest messages with each other.")
    except Refusal as refusal:
        flash(str(refusal), "error")
    return access.go_on(player_url(other.name))


def _named_player() -> Account:
    return core().accounts.get(request.form.get("name", ""))
