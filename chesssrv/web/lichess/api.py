"""The table of routes, as WSGI in front of the pages. It does without Flask, which would double a move's cost."""

import json
import logging
import re
from collections.abc import Callable, Iterable, Mapping
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import HTTPException, NotFound
from werkzeug.routing import Map, RequestRedirect, Rule
from werkzeug.wrappers import Response

from chesssrv import errors
from chesssrv.core.core import Core
from chesssrv.errors import Failure, NotSaved
from chesssrv.web.lichess import challenges, playing, reading
from chesssrv.web.lichess.account_stream import AccountStream
from chesssrv.web.lichess.call import Call
from chesssrv.web.lichess.streams import Stream
from chesssrv.web.site import TakeOver

log = logging.getLogger(__name__)

_GAME_ROUTES: dict[str, Callable[..., object]] = {
    "GET /api/{}/game/stream/<game_id>": playing.stream,
    "POST /api/{}/game/<game_id>/move/<uci>": playing.move,
    "POST /api/{}/game/<game_id>/chat": playing.chat,
    "GET /api/{}/game/<game_id>/chat": playing.chat_so_far,
    "POST /api/{}/game/<game_id>/abort": playing.abort,
    "POST /api/{}/game/<game_id>/resign": playing.resign,
    "POST /api/{}/game/<game_id>/draw/<answer>": playing.draw,
    "POST /api/{}/game/<game_id>/takeback/<answer>": playing.takeback,
    "POST /api/{}/game/<game_id>/claim-victory": playing.claim_victory,
    "POST /api/{}/game/<game_id>/claim-draw": playing.claim_draw,
}
_ROUTES: dict[str, Callable[..., object]] = {
    "POST /api/token/test": reading.test_tokens,
    "GET /api/account": reading.account,
    "POST /api/bot/account/upgrade": reading.upgrade,
    "GET /api/user/<path:name>": reading.user,
    "GET /api/users/status": reading.statuses,
    "GET /api/bot/online": reading.online_bots,
    "GET /api/tournament/<name>": reading.tournament,
    "GET /game/export/<game_id>": reading.export,
    "GET /api/stream/event": AccountStream,
    "GET /api/account/playing": challenges.playing,
    "GET /api/challenge": challenges.overview,
    "POST /api/challenge/ai": challenges.against_computer,
    "POST /api/challenge/open": challenges.open_to_all,
    "POST /api/challenge/<name>": challenges.create,
    "GET /api/challenge/<game_id>/show": challenges.show,
    "POST /api/challenge/<game_id>/accept": challenges.accept,
    "POST /api/challenge/<game_id>/decline": challenges.decline,
    "POST /api/challenge/<game_id>/cancel": challenges.cancel,
    "POST /api/board/seek": challenges.seek,
    **{route.format(kind): handler for route, handler in _GAME_ROUTES.items() for kind in ("bot", "board")},
}
_MOVE_PATH = re.compile(r"/api/(?:bot|board)/game/(?P<game_id>[^/]+)/move/(?P<uci>[^/]+)")
_PUBLIC = (reading.user, reading.statuses, reading.online_bots, reading.export)
_OK = json.dumps({"ok": True}).encode()
_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}
_HEADERS = [("Cache-Control", "no-store"), ("X-Content-Type-Options", "nosniff")]


class LichessApi:
    def __init__(self, core: Core, pages: WSGIApplication) -> None:
        self._core = core
        self._pages = pages
        rules = [Rule(route.partition(" ")[2], methods=route.split()[:1], endpoint=route) for route in _ROUTES]
        self._routes = Map(rules, merge_slashes=False).bind("")

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ["PATH_INFO"].startswith(("/api/", "/game/export/")):
            return self._pages(environ, start_response)
        call, status, headers = Call(self._core, environ), 200, []
        try:
            if (route := self._match(call)) is None:
                return self._pages(environ, start_response)
            answer = self._answer(call, *route)
        except HTTPException as error:
            answer, status = {"error": error.description}, error.code or 400
            headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
        except Failure as failure:
            answer, status = {"error": str(failure)}, _status_of(failure)
        except Exception:
            log.exception("%s: a request failed", call.peer)
            answer, status = {"error": "Something went wrong on the server. It has been logged."}, 500
        if isinstance(answer, Response):
            answer.headers.extend(_HEADERS)
            return answer(environ, start_response)
        body = _OK if answer is None else json.dumps(answer).encode()
        headers += [("Content-Type", "application/json"), ("Content-Length", str(len(body))), *_HEADERS]
        start_response(_STATUS_LINES[status], headers)
        return [body if call.method != "HEAD" else b""]

    def _match(self, call: Call) -> tuple[Callable[..., object], Mapping[str, str]] | None:
        # Nearly every request is a move, and Werkzeug's routing would be a twelfth of its cost.
        if call.method == "POST" and (move := _MOVE_PATH.fullmatch(call.path)):
            return playing.move, move.groupdict()
        try:
            route, arguments = self._routes.match(call.path.rstrip("/"), call.method)
        except (NotFound, RequestRedirect):
            return None
        return _ROUTES[route], arguments

    def _answer(self, call: Call, handler: Callable[..., object], arguments: Mapping[str, str]) -> object:
        if handler is not reading.test_tokens and (self._core.settings.private or handler not in _PUBLIC):
            _ = call.bearer
        answer = handler(call, **arguments)
        if isinstance(answer, Stream):
            raise TakeOver(answer.serve)
        return answer


def _status_of(failure: Failure) -> int:
    """Never 429, after which a client shuns the route for a minute, and 5xx only where trying again can help."""
    if isinstance(failure, errors.NoSuchGame | errors.NoSuchAccount | errors.NoSuchTournament):
        return 404
    return 503 if isinstance(failure, NotSaved) else 400
