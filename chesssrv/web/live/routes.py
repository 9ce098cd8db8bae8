"""The ways to a page's feed: a WebSocket, or where that does not get through, a stream of events and posts."""

import json
from collections.abc import Iterator
from contextlib import closing
from typing import NoReturn

from flask import Blueprint, Response, abort, current_app, jsonify, request
from flask.typing import ResponseReturnValue

from chesssrv import errors
from chesssrv.web import access, assets
from chesssrv.web.display import status_of
from chesssrv.web.live.actions import PageActions, Sent
from chesssrv.web.live.feed import Feed
from chesssrv.web.live.latency import LatencyProbe
from chesssrv.web.live.websocket import Session
from chesssrv.web.request_context import TakeOverSocket, core, peer

blueprint = Blueprint("live", __name__)


@blueprint.get("/socket", websocket=True)
def socket() -> NoReturn:
    # A WebSocket carries the cookie but no CSRF token, and a page of any site can open one.
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2].lower() != request.host.lower():
        abort(403, "A WebSocket must be opened by a page of this site.")
    headers = [(name.encode("latin-1"), value.encode("latin-1")) for name, value in request.headers.items()]
    raise TakeOverSocket(Session(core(), peer(), _feed(), _actions(), headers).serve)


@blueprint.get("/events")
def stream() -> Response:
    return Response(_as_events(_feed()), mimetype="text/event-stream", headers={"X-Accel-Buffering": "no"})


@blueprint.get("/events/once")
def look() -> ResponseReturnValue:
    """Answer with one batch of the feed, for a hidden tab that must not hold one of its browser's few connections."""
    with closing(_feed().batches()) as batches:
        return jsonify([message for message in next(batches) if message[0] != "ping"])


@blueprint.post("/events/pong")
def pong() -> ResponseReturnValue:
    LatencyProbe.answer(request.form.get("text", ""))
    return jsonify(error=None)


@blueprint.post("/game/<action>")
def act(action: str) -> ResponseReturnValue:
    account = access.require_account(or_guest=True)
    try:
        game = core().games.get(request.form.get("game", ""))
    except errors.Refusal as refusal:
        return jsonify(error=str(refusal)), status_of(refusal)
    error, status = _actions().answer(account, game, Sent.read(action, request.form))
    # A mistyped move is part of playing, and no reason for the browser to report a failed request.
    return jsonify(error=error), 200 if status == 400 else status


def _actions() -> PageActions:
    actions: PageActions = current_app.extensions.setdefault("page actions", PageActions(core()))
    return actions


def _feed() -> Feed:
    game = core().games.get(request.args["game"]) if "game" in request.args else None
    feed = Feed(core(), access.current_account(), access.login_id(), game, request.args.get("watch"))
    if "urgent" in request.args:
        feed.trust_page(request.args["urgent"])
    # A page that has stayed open over an upgrade has old scripts. The oldest name no version, as no program does.
    is_browser = request.user_agent.string.startswith("Mozilla/")
    if is_browser and request.args.get("version") != assets.version():
        feed.ask_to_reload()
    return feed


def _as_events(feed: Feed) -> Iterator[str]:
    yield "retry: 1000\n\n"
    with closing(feed.batches()) as batches:
        for batch in batches:
            yield "".join(f"event: {name}\ndata: {json.dumps(data)}\n\n" for name, data in batch)
