"""The Organise page: the home page's notice, classes, chat, backups, games that need an arbiter, and the audit log."""

from flask import Blueprint, Response, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from chesssrv import limits
from chesssrv.core.admin import audit_log
from chesssrv.core.admin.backups import Backups
from chesssrv.core.admin.chat import ChatAdmin
from chesssrv.core.admin.games import GameAdmin
from chesssrv.core.admin.noticeboard import NoticeboardAdmin
from chesssrv.errors import Failure
from chesssrv.web.display import game_url, status_of
from chesssrv.web.organiser.common import acting_as, ask_first, field
from chesssrv.web.request_context import core, cursor

blueprint = Blueprint("dashboard", __name__)

_PAGE = 30


@blueprint.get("")
def home(error: Failure | None = None) -> ResponseReturnValue:
    acts = audit_log.newest_rows(core(), _PAGE + 1, cursor())
    older = acts[_PAGE - 1].id if len(acts) > _PAGE else None
    page = render_template(
        "organiser/home.html",
        acts=acts[:_PAGE],
        older=older,
        health=core().health,
        is_chat_off=core().chat.is_off,
        classes=core().classes.sizes(),
        noticeboard=core().noticeboard,
        limits=limits,
        error=error,
    )
    return page, status_of(error) if error else 200


@blueprint.post("")
def noticeboard() -> ResponseReturnValue:
    try:
        acting_as(NoticeboardAdmin).change(field("club_name"), field("notice"))
    except Failure as failure:
        return home(failure)
    flash("The home page is up to date.")
    return redirect(url_for(".home"), 303)


@blueprint.post("/chat")
def chat() -> ResponseReturnValue:
    acting_as(ChatAdmin).switch(is_off=field("chat") == "off")
    return redirect(url_for(".home"), 303)


@blueprint.post("/backup")
def backup() -> ResponseReturnValue:
    size, pieces = acting_as(Backups).download()
    name = f"chess-{core().time.stamp()[:10]}.db"
    headers = {"Content-Disposition": f"attachment; filename={name}", "Content-Length": str(size)}
    return Response(pieces, mimetype="application/vnd.sqlite3", headers=headers)


@blueprint.post("/game")
def decide() -> ResponseReturnValue:
    game_id, result = field("game"), field("result")
    ask_first("This ends the game at once, for both players.", "Yes, end the game", game_url(game_id))
    if result == "abort":
        acting_as(GameAdmin).abort_game(game_id)
    else:
        acting_as(GameAdmin).adjudicate_game(game_id, result)
    return redirect(game_url(game_id) if core().archive.find(game_id) else url_for("lobby.home"), 303)
