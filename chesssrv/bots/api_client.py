"""Requests and streams of the Lichess API, with http.client on gevent's sockets.

It follows no redirect and uses no proxy, so the token goes to the one server that was named.
"""

import json
import re
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPResponse
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

from gevent import select, socket
from gevent.ssl import SSLContext

from chesssrv.errors import Failure

Json = dict[str, Any]

_SILENCE_SECONDS = 15
"""For each wait on a socket. The server sends a stream's keep-alive every five seconds."""
_PORTS = {"http": 80, "https": 443}
_TOKEN = re.compile(r"\w+", re.ASCII)


class Unreachable(Exception):
    """The server gave no usable answer, and may give one later. It may have carried out the request."""


class Refused(Exception):
    """The server has not carried out the request."""


class ApiClient:
    """Any call raises `Failure` if the server rejects the token, or its certificate cannot be trusted."""

    def __init__(self, url: str, token: str, certificate: Path | None = None) -> None:
        self._address = _parse_url(url)
        self.url = f"{self._address.scheme}://{self._address.netloc}"
        # http.client would quote a bad header in its error.
        if not _TOKEN.fullmatch(token):
            raise Failure("that is not a token, which has only letters, digits and underscores")
        self._headers = {"Authorization": f"Bearer {token}"}
        self._tls = _tls_context(certificate) if self._address.scheme == "https" else None
        self._idle: list[_Connection] = []

    def get(self, path: str) -> Json:
        return self._request("GET", path)

    def post(self, path: str) -> Json:
        return self._request("POST", path)

    @contextmanager
    def stream(self, path: str) -> Iterator[Iterator[Json]]:
        """Open a stream of news. It never runs out: once it has closed, reading on raises `Unreachable`."""
        with closing(_Connection(self._address, self._tls)) as connection:
            response = self._send(connection, "GET", path)
            with response:
                yield _read_news(response)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _request(self, method: str, path: str) -> Json:
        connection = self._idle.pop() if self._idle else _Connection(self._address, self._tls)
        try:
            connection.close_if_dropped()
            with self._send(connection, method, path) as response, _network_errors():
                body = response.read()
        except BaseException:
            connection.close()
            raise
        self._idle.append(connection)
        return _parse_object(body)

    def _send(self, connection: HTTPConnection, method: str, path: str) -> HTTPResponse:
        with _network_errors():
            connection.request(method, path, headers=self._headers)
            response = connection.getresponse()
            if response.status == HTTPStatus.OK:
                return response
            with response:
                complaint = _complaint(response)
        if response.status == HTTPStatus.UNAUTHORIZED:
            raise Failure(f"{self.url} does not accept the token; `chesssrv user token NAME` makes a new one")
        if response.status == HTTPStatus.TOO_MANY_REQUESTS or response.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise Unreachable(complaint)
        raise Refused(complaint)


class _Connection(HTTPConnection):
    """It waits on gevent's sockets, so that one game's request does not hold up the others."""

    def __init__(self, address: SplitResult, tls: SSLContext | None) -> None:
        super().__init__(address.hostname or "", address.port or _PORTS[address.scheme])
        self._tls = tls

    def connect(self) -> None:
        self.sock = socket.create_connection((self.host, self.port), _SILENCE_SECONDS)
        self.sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._tls is not None:
            self.sock = self._tls.wrap_socket(self.sock, server_hostname=self.host)

    def close_if_dropped(self) -> None:
        """An idle connection is readable only if the server has closed it. The next request then opens a new one."""
        if self.sock is not None:
            readable, _, _ = select.select([self.sock], [], [], 0)
            if readable:
                self.close()


def _parse_url(url: str) -> SplitResult:
    # The text is not repeated, since it may be a token that was put in the wrong place.
    mistake = Failure("the server's URL must be like http://127.0.0.1:8000 or https://HOST, with nothing after it")
    try:
        address = urlsplit(url.removesuffix("/"))
        port = address.port
    except ValueError:
        raise mistake from None
    if address.scheme not in _PORTS or not address.hostname or port == 0 or re.search(r"[\x00-\x20\x7f]", url):
        raise mistake
    if address.username is not None or address.path or address.query or address.fragment:
        raise mistake
    return address


def _tls_context(certificate: Path | None) -> SSLContext:
    context = SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_default_certs()
    if certificate is not None:
        try:
            context.load_verify_locations(certificate)
        except OSError as error:
            raise Failure(f"cannot read a certificate from {certificate}: {error.strerror}") from None
    return context


@contextmanager
def _network_errors() -> Iterator[None]:
    try:
        yield
    except ssl.SSLCertVerificationError as error:
        raise Failure(f"the server's certificate cannot be trusted: {error.verify_message}") from None
    except OSError as error:
        raise Unreachable(error.strerror or error) from None
    except HTTPException:
        raise Unreachable("the answer broke off, or is not HTTP") from None


def _read_news(response: HTTPResponse) -> Iterator[Json]:
    while True:
        with _network_errors():
            line = response.readline()
        if not line.endswith(b"\n"):
            raise Unreachable("the server closed the connection")
        if line.strip():
            yield _parse_object(line)


def _parse_object(text: bytes) -> Json:
    try:
        value = json.loads(text)
    except ValueError:
        value = None
    if not isinstance(value, dict):
        raise Unreachable("the answer is not the API's JSON")
    return value


def _complaint(response: HTTPResponse) -> str:
    try:
        return str(_parse_object(response.read())["error"])
    except (Unreachable, KeyError):
        return f"HTTP {response.status} {response.reason}"
