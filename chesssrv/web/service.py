"""Runs the Flask application on a listener's connections, with the same limits as the other protocols.

It overrides parts of `pywsgi` that are not public, so `requirements.txt` holds gevent to the series that is tested.
"""

import io
import logging
import socket as stdlib_socket
import string
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any
from urllib.parse import quote

import gevent
from gevent import pywsgi
from gevent.socket import socket
from gevent.ssl import SSLSocket

from chesssrv import limits
from chesssrv.core.core import Core
from chesssrv.net.addresses import Peer
from chesssrv.timekeeper import Timer
from chesssrv.web.app import create_app
from chesssrv.web.request_context import IS_LIGHT, Site, TakeOverSocket, body_limit

log = logging.getLogger(__name__)

_REST_FOR_EACH_SECOND_OF_WORK = 9
_LONGEST_REST_SECONDS = 0.05


class Web:
    refusal = b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\nToo many connections.\n"
    capacity: int | None = None

    def __init__(self, core: Core, ports: Mapping[str, int], connections: Mapping[str, int]) -> None:
        self._core = core
        self._app = app = create_app(Site(core, ports, connections))
        environ = {"SERVER_NAME": core.settings.host_of("web"), "SERVER_PORT": str(ports["web"])}
        # Never started: it only holds what pywsgi's handlers need.
        self._server = pywsgi.WSGIServer(("", 0), app, log=None, error_log=log, environ=environ)

    def compile_templates(self) -> None:
        """Compile them all now. Left to the first visitor, one page's would hold up the event loop for 60 ms."""
        for name in self._app.jinja_env.list_templates():
            self._app.jinja_env.get_template(name)

    def handle(self, sock: socket, peer: Peer) -> None:
        # Nothing is queued for a browser. Its own greenlet waits for it, and gives up after this long.
        sock.settimeout(self._core.settings.login_timeout)
        with suppress(OSError):
            _Handler(sock, peer, self._server, self._core).handle()


class _Handler(pywsgi.WSGIHandler):
    environ: dict[str, Any]
    wsgi_input: pywsgi.Input

    def __init__(self, sock: socket, peer: Peer, server: pywsgi.WSGIServer, core: Core) -> None:
        super().__init__(sock, (peer.host, peer.port), server)  # type: ignore[arg-type]
        self._peer = peer
        self._core = core
        self._deadline: Timer | None = None
        self._cost = 0.0

    def handle_one_request(self) -> Any:
        # A page costs as much as dozens of moves, so a connection that asks without pause is made to take one.
        if self._cost:
            gevent.sleep(min(self._cost * _REST_FOR_EACH_SECOND_OF_WORK, _LONGEST_REST_SECONDS))
        self._deadline = self._core.time.call_later(self._core.settings.login_timeout, self._hang_up)
        try:
            return super().handle_one_request()
        finally:
            self._deadline.close()

    def MessageClass(self, stream: IO[bytes], *rest: Any) -> Any:  # type: ignore[override]
        """Hold the headers to a size before pywsgi parses them. Its own limit is over six megabytes."""
        lines, budget = [], limits.WEB_HEADER_BYTES
        while (line := stream.readline(budget + 1)) not in (b"\r\n", b"\n"):
            budget -= len(line)
            if not line or budget < 0:
                raise ValueError("the headers are too long or unfinished")
            lines.append(line)
        return super().MessageClass(io.BytesIO(b"".join(lines)), *rest)

    def run_application(self) -> None:
        # The whole request must arrive in time; the answer, which may be an endless stream, need not.
        most = body_limit(self.environ["PATH_INFO"])
        body = self.wsgi_input.read(most + 1)
        if self._deadline is not None:
            self._deadline.close()
        if len(body) > most:
            self.close_connection = True
            self.wsgi_input = pywsgi.Input(io.BytesIO(), 0)  # type: ignore[arg-type]
        scheme = "https" if isinstance(self.socket, SSLSocket) else "http"
        self.environ.pop("HTTP_TRANSFER_ENCODING", None)
        self.environ |= {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body)), "wsgi.url_scheme": scheme}
        # Werkzeug fails on raw bytes in a query that are not UTF-8, but takes them escaped.
        self.environ["QUERY_STRING"] = quote(self.environ["QUERY_STRING"], string.punctuation, "latin-1")
        began = time.thread_time()
        received = time.monotonic()
        try:
            super().run_application()
        except TakeOverSocket as taken:
            serve, self.close_connection = taken.serve, True
        else:
            self._cost = 0 if self.environ.get(IS_LIGHT) else time.thread_time() - began
            if self.environ["REQUEST_METHOD"] == "POST":
                self._core.timings.replies.observe(time.monotonic() - received)
            return
        # Outside the handler, whose traceback would keep the whole request for as long as the connection lasts.
        serve(self.socket)

    def log_request(self) -> None:
        """Requests are not events of note, and a stray line on this port might hold a password."""

    def _handle_client_error(self, error: Exception) -> tuple[str, bytes]:
        log.debug("%s sent a request that is not HTTP", self._peer)
        return "400", b"HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"

    def handle_error(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close_connection = True
        if isinstance(error, Exception) and not isinstance(error, OSError):
            log.error("%s: a request failed", self._peer, exc_info=error)

    def _hang_up(self) -> None:
        with suppress(OSError, AttributeError):
            self.socket.shutdown(stdlib_socket.SHUT_RDWR)
