"""The API's streaming responses, which stay open and send a line of JSON for each piece of news."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

import chess
from gevent.socket import socket

from chesssrv.core.play import joining
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, OnlineClient
from chesssrv.errors import NotSaved, Refusal
from chesssrv.net.connection import Connection
from chesssrv.rules import events
from chesssrv.rules.seat import Ability
from chesssrv.web.lichess import game_json, users
from chesssrv.web.lichess.request import ApiRequest
from chesssrv.web.lichess.users import Json

_HEAD = (
    b"HTTP/1.1 200 OK\r\nContent-Type: application/x-ndjson\r\nCache-Control: no-store\r\n"
    b"X-Content-Type-Options: nosniff\r\nX-Accel-Buffering: no\r\nConnection: close\r\n"
)


class _Silence:
    """A framer for a client that has nothing to say, and is sent a keep-alive at each pause."""

    longest_pause: float | None = 5
    is_mid_message = False

    def __init__(self, keep_alive: Callable[[], None]) -> None:
        self._keep_alive = keep_alive

    def feed(self, data: bytes) -> Iterator[None]:
        if not data:
            self._keep_alive()
        return iter(())


@dataclass
class TokenStreams:
    """The open streams of one token."""

    followed: dict["Stream", str] = field(default_factory=dict)
    """Each game stream, and its game's ID."""
    listening: "Stream | None" = None
    """The event stream that gets the news."""
    waiting: dict["Stream", Callable[[], None]] = field(default_factory=dict)
    """The event streams that would take its place, and what makes each do so."""
    takeovers: int = 0
    taken_at: float = 0


_streams_by_token: WeakValueDictionary[object, TokenStreams] = WeakValueDictionary()


class Stream:
    takes_challenges = False

    def __init__(self, request: ApiRequest) -> None:
        self.core = request.core
        self.account, self.login_id = request.bearer
        self.site = request.site
        self.token_streams = _streams_by_token.setdefault((self.core, self.login_id), TokenStreams())
        self._peer = request.peer
        # nginx speaks HTTP/1.0 to a server unless it is told otherwise, and that has no chunks.
        self._is_chunked = request.environ["SERVER_PROTOCOL"] != "HTTP/1.0"

    def serve(self, sock: socket) -> None:
        core = self.core
        self._connection = connection = Connection(sock, self._peer, core)
        online = OnlineClient(
            self.account,
            users.VIA,
            self.end,
            self.on_event,
            self.on_chat,
            login_id=self.login_id,
            variants=users.VARIANTS,
        )
        online.takes_challenges = self.takes_challenges
        connection.send(_HEAD + (b"Transfer-Encoding: chunked\r\n\r\n" if self._is_chunked else b"\r\n"))
        core.presence.enter(online)
        with ExitStack() as ending:
            ending.callback(connection.release)
            ending.callback(connection.finish)
            ending.callback(self.hung_up)
            ending.callback(core.presence.leave, online)
            self.begin()
            next(connection.messages(_Silence(lambda: self._write(b"\n"))), None)

    def begin(self) -> None:
        self._write(b"\n")

    def on_event(self, game: Game, event: events.Event) -> None:
        """Hears of every game of the account."""

    def on_chat(self, line: ChatLine) -> None:
        """Hears every message to or from the account."""

    def hung_up(self) -> None:
        """Called once, however the stream has ended."""

    def send(self, news: Json) -> None:
        self._write(json.dumps(news).encode() + b"\n")

    def end(self) -> None:
        self._connection.close(b"0\r\n\r\n" if self._is_chunked else b"")

    def _write(self, line: bytes) -> None:
        self._connection.send(b"%x\r\n%b\r\n" % (len(line), line) if self._is_chunked else line)


class GameStream(Stream):
    def __init__(self, request: ApiRequest, game: Game, color: chess.Color) -> None:
        super().__init__(request)
        self._game = game
        self._color = color
        self._start_fen: str | None = None
        """What the client's moves start from, once it has been told."""

    def begin(self) -> None:
        self.token_streams.followed[self] = self._game.id
        self._send_full()
        if self._game.outcome is not None:
            self.end()
        elif self.core.absences.claim_in(self._game, not self._color) is not None:
            self._send_absence()

    def on_event(self, game: Game, event: events.Event) -> None:
        if game is not self._game or self._start_fen is None or (isinstance(event, events.Moved) and event.is_last):
            return
        if game.position.start_fen != self._start_fen:
            self._send_full()
        elif not isinstance(event, events.Absence):
            self.send(game_json.state(game))
        elif event.color != self._color:
            self._send_absence()
        if isinstance(event, events.Ended):
            self.end()

    def on_chat(self, line: ChatLine) -> None:
        if self._start_fen is not None and line.belongs_in(self._game):
            sender = game_json.author(self.core, self._game, line)
            self.send({"type": "chatLine", "room": "player", "username": sender, "text": line.text})

    def hung_up(self) -> None:
        self.token_streams.followed.pop(self, None)

    def _send_full(self) -> None:
        self.send(game_json.full(self.core, self._game, self._color))
        self._start_fen = self._game.position.start_fen

    def _send_absence(self) -> None:
        wait = self.core.absences.claim_in(self._game, not self._color)
        countdown = {} if wait is None else {"claimWinInSeconds": math.ceil(wait)}
        self.send({"type": "opponentGone", "gone": wait is not None, **countdown})


class WaitingStream(Stream):
    """Stays open while a seek or a challenge waits, and withdraws it if the client hangs up."""

    def __init__(self, request: ApiRequest, game: Game) -> None:
        super().__init__(request)
        self._game = game

    def begin(self) -> None:
        if self._game.terms.is_invitation:
            self.send(game_json.challenge(self.core, self._game, self.site))
        else:
            super().begin()
        self.on_event(self._game, events.Created())

    def on_event(self, game: Game, event: events.Event) -> None:
        if game is self._game and (game.lineup is not None or game.is_cancelled):
            if game.terms.is_invitation:
                self.send({"done": "accepted" if game.lineup else "declined"})
            self.end()

    def hung_up(self) -> None:
        with suppress(Refusal, NotSaved):
            joining.cancel(self._game, self.account.id)


def is_challenge(game: Game) -> bool:
    return game.status == "waiting" and game.terms.is_invitation


def is_playable(game: Game, account_id: int) -> bool:
    """Whether the API may play this game. A seat that is one connection of another protocol is not the API's."""
    return game.status == "playing" and game.seat(game.color_of(account_id)).can(Ability.RECONNECT)
