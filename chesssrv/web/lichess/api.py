"""The Lichess API's table of routes, as WSGI in front of Flask. docs/architecture.md has what Flask would cost."""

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
from chesssrv.web.lichess import challenge_routes, game_routes, info_routes
from chesssrv.web.lichess.account_stream import AccountStream
from chesssrv.web.lichess.request import ApiRequest
from chesssrv.web.lichess.streams import Stream
from chesssrv.web.request_context import TakeOverSocket

log = logging.getLogger(__name__)

_MOVE_ROUTE = "/api/{}/game/<game_id>/move/<uci>"
_GAME_ROUTES: dict[str, Callable[..., object]] = {
    "GET /api/{}/game/stream/<game_id>": game_routes.stream,
    f"POST {_MOVE_ROUTE}": game_routes.move,
    "POST /api/{}/game/<game_id>/chat": game_routes.chat,
    "GET /api/{}/game/<game_id>/chat": game_routes.chat_so_far,
    "POST /api/{}/game/<game_id>/abort": game_routes.abort,
    "POST /api/{}/game/<game_id>/resign": game_routes.resign,
    "POST /api/{}/game/<game_id>/draw/<answer>": game_routes.draw,
    "POST /api/{}/game/<game_id>/takeback/<answer>": game_routes.takeback,
    "POST /api/{}/game/<game_id>/claim-victory": game_routes.claim_victory,
    "POST /api/{}/game/<game_id>/claim-draw": game_routes.claim_draw,
}
_ROUTES: dict[str, Callable[..., object]] = {
    "POST /api/token/test": info_routes.test_tokens,
    "GET /api/account": info_routes.account,
    "POST /api/bot/account/upgrade": info_routes.upgrade,
    "GET /api/user/<path:name>": info_routes.user,
    "GET /api/users/status": info_routes.statuses,
    "GET /api/bot/online": info_routes.online_bots,
    "GET /api/tournament/<name>": info_routes.tournament,
    "GET /game/export/<game_id>": info_routes.export,
    "GET /api/stream/event": AccountStream,
    "GET /api/account/playing": challenge_routes.playing,
    "GET /api/challenge": challenge_routes.overview,
    "POST /api/challenge/ai": challenge_routes.against_computer,
    "POST /api/challenge/open": challenge_routes.open_to_all,
    "POST /api/challenge/<name>": challenge_routes.create,
    "GET /api/challenge/<game_id>/show": challenge_routes.show,
    "POST /api/challenge/<game_id>/accept": challenge_routes.accept,
    "POST /api/challenge/<game_id>/decline": challenge_routes.decline,
    "POST /api/challenge/<game_id>/cancel": challenge_routes.cancel,
    "POST /api/board/seek": challenge_routes.seek,
    **{route.format(kind): handler for route, handler in _GAME_ROUTES.items() for kind in ("bot", "board")},
}
_MOVE_PATH = re.compile(re.sub(r"<(\w+)>", r"(?P<\1>[^/]+)", _MOVE_ROUTE.format("(?:bot|board)")))
_PUBLIC = (info_routes.user, info_routes.statuses, info_routes.online_bots, info_routes.export)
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
        request, status, headers = ApiRequest(self._core, environ), 200, []
        try:
            if (route := self._match(request)) is None:
                return self._pages(environ, start_response)
            answer = self._answer(request, *route)
        except HTTPException as error:
            answer, status = {"error": error.description}, error.code or 400
            headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
        except Failure as failure:
            answer, status = {"error": str(failure)}, _status_of(failure)
        except Exception:
            log.exception("%s: a request failed", request.peer)
            answer, status = {"error": "Something went wrong on the server. It has been logged."}, 500
        if isinstance(answer, Response):
            answer.headers.extend(_HEADERS)
            return answer(environ, start_response)
        body = _OK if answer is None else json.dumps(answer).encode()
        headers += [("Content-Type", "application/json"), ("Content-Length", str(len(body))), *_HEADERS]
        start_response(_STATUS_LINES[status], headers)
        return [body if request.method != "HEAD" else b""]

    def _match(self, request: ApiRequest) -> tuple[Callable[..., object], Mapping[str, str]] | None:
        # Nearly every request is a move, and Werkzeug's routing would be a twelfth of its cost.
        if request.method == "POST" and (move := _MOVE_PATH.fullmatch(request.path)):
            return game_routes.move, move.groupdict()
        try:
            route, arguments = self._routes.match(request.path.rstrip("/"), request.method)
        except (NotFound, RequestRedirect):
            return None
        return _ROUTES[route], arguments

    def _answer(self, request: ApiRequest, handler: Callable[..., object], arguments: Mapping[str, str]) -> object:
        is_public = handler in _PUBLIC and not self._core.settings.private
        if not is_public and handler is not info_routes.test_tokens:
            request.require_token()
        answer = handler(request, **arguments)
        if isinstance(answer, Stream):
            raise TakeOverSocket(answer.serve)
        return answer


def _status_of(failure: Failure) -> int:
    """Map a failure to a status. Never to 429, after which a client shuns the route for a minute."""
    if isinstance(failure, errors.NoSuchGame | errors.NoSuchAccount | errors.NoSuchTournament):
        return 404
    return 503 if isinstance(failure, NotSaved) else 400
