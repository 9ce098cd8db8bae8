"""Two players who do what the game's page does: forms to start a game, and a WebSocket each to play it."""

import json
import re
from functools import cache
from typing import Any
from urllib.parse import urlencode

from benchmarks.games import Line
from benchmarks.hosts import PASSWORD, Host
from benchmarks.loop import Link, Script, Steps, WrongReply
from benchmarks.tables import Table

_UPGRADE = b"Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: %b\r\n" % (
    b"A" * 22 + b"=="
)


class Visitor:
    def __init__(self, host: Host) -> None:
        self.host = host
        self._link = host.loop.connect(host.ports["web"])
        self._cookie = b""
        self._csrf = ""

    def log_in(self, name: str) -> Script:
        yield from self._fetch_token("/login")
        yield from self.post("/login", name=name, password=PASSWORD)
        yield from self._fetch_token("/password")

    def post(self, path: str, **form: object) -> Steps[str]:
        """Return where the answer leads."""
        body = urlencode(form | {"csrf": self._csrf}).encode()
        kind = b"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: %d\r\n" % len(body)
        head, _ = yield from self._exchange(self._request(f"POST {path}", kind) + body)
        return _find(rb"Location: (\S+)", head).decode()

    def get(self, path: str) -> Steps[bytes]:
        _, page = yield from self._exchange(self._request(f"GET {path}"))
        return page

    def connect(self, query: str) -> Steps[Link]:
        link = self.host.loop.connect(self.host.ports["web"])
        link.send(self._request(f"GET /socket?{query}", _UPGRADE))
        _find(rb"^HTTP/1.1 (101)", (yield from _head(link)))
        return link

    def open_socket(self, game_id: str) -> Steps[Link]:
        link = yield from self.connect(f"game={game_id}")
        yield from next_state(link)
        return link

    def _fetch_token(self, path: str) -> Script:
        self._csrf = _find(rb'name="csrf" value="([^"]+)', (yield from self.get(path))).decode()

    def _request(self, start: str, headers: bytes = b"") -> bytes:
        return b"%b HTTP/1.1\r\nHost: localhost\r\nCookie: %b\r\n%b\r\n" % (start.encode(), self._cookie, headers)

    def _exchange(self, request: bytes) -> Steps[tuple[bytes, bytes]]:
        if self._link.is_closed:
            self._link = self.host.loop.connect(self.host.ports["web"])
        self._link.send(request)
        head = yield from _head(self._link)
        if b"Set-Cookie" in head:
            self._cookie = _find(rb"Set-Cookie: ([^;]+)", head)
        return head, (yield from self._link.take(int(_find(rb"Content-Length: (\d+)", head))))


class Browser(Table):
    def sit_down(self) -> Script:
        self._visitors = [Visitor(self.host) for _ in self.names]
        for visitor, name in zip(self._visitors, self.names, strict=True):
            yield from visitor.log_in(name)

    def begin(self) -> Script:
        white, black = self._visitors
        game_id = (yield from white.post("/new", kind="link", clock="timed", minutes=60)).rpartition("/")[2]
        yield from black.post("/game/join", game=game_id)
        self.links = [(yield from white.open_socket(game_id)), (yield from black.open_socket(game_id))]
        self._plies = 0

    def move(self, side: int, uci: str) -> Script:
        self.links[side].send(_move(uci, self._plies))
        self._plies += 1
        state = yield from next_state(self.links[1 - side])
        while state["knownPlies"] + len(state["positions"]) <= self._plies:
            state = yield from next_state(self.links[1 - side])
        if state["positions"][-1]["uci"] != uci:
            raise WrongReply(f"expected {uci}, got {state}")
        self._state = state

    def end(self, line: Line) -> Script:
        side = len(line.moves) % 2
        if line.outcome is None:
            self.links[side].send(frame(action="resign"))
        while not self._state.get("result"):
            self._state = yield from next_state(self.links[side])
        for link in self.links:
            self.host.loop.disconnect(link)


def next_message(link: Link) -> Steps[list[Any]]:
    size = (yield from link.take(2))[1]
    if size == 126:
        size = int.from_bytes((yield from link.take(2)))
    return list(json.loads((yield from link.take(size))))


def next_state(link: Link) -> Steps[dict[str, Any]]:
    while True:
        name, data = yield from next_message(link)
        if name == "game":
            return dict(data)
        if name == "ping":
            link.send(frame(action="pong", text=data))
        elif name == "done" and data["error"]:
            raise WrongReply(data["error"])


def frame(**fields: str) -> bytes:
    """A short text frame. Its mask is zero, which the server applies like any other."""
    text = json.dumps(fields).encode()
    return bytes((0x81, 0x80 | len(text), 0, 0, 0, 0)) + text


@cache
def _move(uci: str, plies: int) -> bytes:
    return frame(action="move", text=uci, at=f"{plies}.0")


def _head(link: Link) -> Steps[bytes]:
    while (end := link.buffer.find(b"\r\n\r\n")) < 0:
        yield link
    return (yield from link.take(end + 4))


def _find(pattern: bytes, text: bytes) -> bytes:
    if (match := re.search(pattern, text)) is None:
        raise WrongReply(text[:500])
    return match[1]
