"""What a request handler can reach: the core, the peer, and the request's limits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from flask import current_app, request
from gevent.socket import socket
from werkzeug.exceptions import BadRequest

from chesssrv import limits
from chesssrv.core.core import Core
from chesssrv.net.addresses import Peer
from chesssrv.rules.seat import BROWSER_ABILITIES, Client
from chesssrv.rules.variant import Variant

VIA = "web"
BROWSER = Client(VIA, BROWSER_ABILITIES)
IS_LIGHT = "chesssrv.is_light"
"""Set in the environment of a request that made a move. That is cheap, and has let others in while it was stored."""


@dataclass(frozen=True)
class Site:
    core: Core
    ports: Mapping[str, int]
    connections: Mapping[str, int]


class TakeOverSocket(BaseException):
    """Raised by a route that wants the connection for itself. It is no `Exception`, so that Flask lets it by."""

    def __init__(self, serve: Callable[[socket], None]) -> None:
        self.serve = serve


def body_limit(path: str) -> int:
    """Return the most bytes that a request's body may have. An organiser's forms hold lists of people."""
    if path == "/organise/class":
        return limits.WEB_UPLOAD_BYTES
    return limits.WEB_LIST_BYTES if path.startswith("/organise/") else limits.WEB_BODY_BYTES


def site() -> Site:
    current: Site = current_app.extensions["chesssrv"]
    return current


def core() -> Core:
    return site().core


def peer() -> Peer:
    return peer_of(VIA, request.environ)


def peer_of(via: str, environ: Mapping[str, str]) -> Peer:
    return Peer(via, environ.get("REMOTE_ADDR") or "", int(environ.get("REMOTE_PORT") or 0))


def chosen_variant() -> Variant:
    """Return the variant that the request's form or query names, by default standard chess."""
    try:
        return Variant(request.values.get("variant") or Variant.STANDARD)
    except ValueError:
        raise BadRequest("The variant is standard or chess960.") from None


def cursor() -> int | None:
    """Return the row ID below which the requested page of a list starts."""
    text = request.args.get("before")
    if text is not None and not (text.isascii() and text.isdigit() and len(text) < 16):
        raise BadRequest("“before” must be a whole number.")
    return None if text is None else int(text)
