"""The server as a whole: chat, backups, games that need an arbiter, and the record of acts."""

from collections.abc import Iterator
from typing import BinaryIO

from flask import Blueprint, Response, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from chesssrv.web.display import game_url
from chesssrv.web.organiser.common import field, note
from chesssrv.web.site import core, cursor
from chesssrv.workers.threads import in_thread

blueprint = Blueprint("dashboard", __name__)

_PAGE = 30
_PIECE_BYTES = 256 * 1024


@blueprint.get("")
def home() -> ResponseReturnValue:
    acts = core().audit_log.newest(_PAGE + 1, cursor())
    older = acts[_PAGE - 1].id if len(acts) > _PAGE else None
    return render_template("organiser/home.html", acts=acts[:_PAGE], older=older, is_chat_off=core().chat.is_off)


@blueprint.post("/chat")
def chat() -> ResponseReturnValue:
    core().chat.switch(is_off=field("chat") == "off")
    note("turn chat off" if core().chat.is_off else "turn chat on")
    return redirect(url_for(".home"), 303)


@blueprint.post("/backup")
def backup() -> ResponseReturnValue:
    note("download backup")
    headers = {"Content-Disposition": f"attachment; filename=chess-{core().time.stamp()[:10]}.db"}
    return Response(_pieces(core().backups.open_copy()), mimetype="application/vnd.sqlite3", headers=headers)


def _pieces(file: BinaryIO) -> Iterator[bytes]:
    try:
        while piece := in_thread(file.read, _PIECE_BYTES):
            yield piece
    finally:
        # That frees the whole copy, which takes the disk a while.
        in_thread(file.close)


@blueprint.post("/game")
def decide() -> ResponseReturnValue:
    game_id, result = field("game"), field("result")
    if result == "abort":
        core().moderation.abort_game(game_id)
        note("abort game", detail=game_id)
    else:
        core().moderation.adjudicate_game(game_id, result)
        note("adjudicate game", detail=f"{game_id} {result}")
    return redirect(game_url(game_id) if core().archive.find(game_id) else url_for("lobby.home"), 303)
