"""Two clients of the Lichess API. Each posts its moves on one connection, and reads the game's stream on another."""

import json
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path

from benchmarks.games import Line
from benchmarks.loop import Link, Script, Steps, WrongReply
from benchmarks.tables import Table


def add_tokens(data: Path) -> None:
    """Each account's token is its name."""
    with closing(sqlite3.connect(data / "chess.db")) as database, database:
        accounts = database.execute("SELECT id, name FROM accounts").fetchall()
        rows = [(number, sha256(name.encode()).hexdigest()) for number, name in accounts]
        database.executemany("INSERT INTO tokens (account_id, digest, label) VALUES (?, ?, '')", rows)


class Lichess(Table):
    def sit_down(self) -> Script:
        self._posts = [self.host.loop.connect(self.host.ports["web"]) for _ in self.names]
        yield from ()

    def begin(self) -> Script:
        challenge = yield from self._post(0, f"/api/challenge/{self.names[1]}?clock.limit=3600&color=white")
        self._game = json.loads(challenge)["id"]
        yield from self._post(1, f"/api/challenge/{self._game}/accept")
        self.links = [self.host.loop.connect(self.host.ports["web"]) for _ in self.names]
        for side, link in enumerate(self.links):
            link.send(self._request(side, f"GET /api/bot/game/stream/{self._game}"))
            yield from _skip_to(link, b'"gameFull"')
        self._moves: list[str] = []

    def move(self, side: int, uci: str) -> Script:
        self._moves.append(uci)
        yield from self._post(side, f"/api/bot/game/{self._game}/move/{uci}")
        yield from _skip_to(self.links[1 - side], b'"%b"' % " ".join(self._moves).encode())

    def end(self, line: Line) -> Script:
        if line.outcome is None:
            yield from self._post(len(line.moves) % 2, f"/api/bot/game/{self._game}/resign")
        for link in self.links:
            self.host.loop.disconnect(link)

    def _request(self, side: int, start: str) -> bytes:
        return f"{start} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {self.names[side]}\r\n\r\n".encode()

    def _post(self, side: int, path: str) -> Steps[bytes]:
        link = self._posts[side]
        link.send(self._request(side, f"POST {path}"))
        yield from link.expect(b"HTTP/1.1 200")
        yield from _skip_to(link, b"\r\n\r\n")
        while not link.buffer.endswith(b"}"):
            yield link
        return (yield from link.take(len(link.buffer)))


def _skip_to(link: Link, wanted: bytes) -> Script:
    while (at := link.buffer.find(wanted)) < 0:
        if link.is_closed:
            raise WrongReply(f"expected {wanted!r}, got {link.buffer!r}")
        yield link
    link.buffer = link.buffer[at + len(wanted) :]
