"""The answers that stay open, a line of JSON for each piece of news, on the protocols' own kind of connection."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from weakref import WeakValueDictionary

import chess
from gevent.socket import socket

from chesssrv import limits
from chesssrv.core.errors import DamagedGame, NoSuchGame, Refusal
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, Visit
from chesssrv.core.rules import events
from chesssrv.core.rules.seat import Ability
from chesssrv.core.timekeeper import paced
from chesssrv.failure import NotSaved
from chesssrv.protocols.connection import Connection
from chesssrv.web.lichess import people, shapes
from chesssrv.web.lichess.call import Call
from chesssrv.web.lichess.people import Json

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


class Stream:
    takes_challenges = False

    def __init__(self, call: Call) -> None:
        self.core = call.core
        self.account, self.login_id = call.bearer
        self.site = call.site
        self._peer = call.peer
        # nginx speaks HTTP/1.0 to a server unless it is told otherwise, and that has no chunks.
        self._is_chunked = call.environ["SERVER_PROTOCOL"] != "HTTP/1.0"

    def serve(self, sock: socket) -> None:
        core = self.core
        self._connection = connection = Connection(
            sock, self._peer, core.time, core.settings.max_queued_kib * limits.KIB
        )
        visit = Visit(self.account, people.VIA, self.end, self.on_event, self.on_chat, login_id=self.login_id)
        visit.takes_challenges = self.takes_challenges
        connection.send(_HEAD + (b"Transfer-Encoding: chunked\r\n\r\n" if self._is_chunked else b"\r\n"))
        core.presence.enter(visit)
        with ExitStack() as ending:
            ending.callback(connection.release)
            ending.callback(connection.finish)
            ending.callback(self.hung_up)
            ending.callback(core.presence.leave, visit)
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


_newest: WeakValueDictionary[object, "AccountStream"] = WeakValueDictionary()


class AccountStream(Stream):
    takes_challenges = True

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        # A client that hears of a start twice would play the game twice.
        self._told: dict[str, str] = {}

    def begin(self) -> None:
        if (older := _newest.get((self.core, self.login_id))) is not None:
            older.end()
        _newest[self.core, self.login_id] = self
        super().begin()
        for record in paced(self.core.records.of_account(self.account.id), 5):
            with suppress(DamagedGame, NoSuchGame):
                self._tell(self.core.games.get(record.id))

    def on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Created | events.Started):
            self._tell(game)
        elif isinstance(event, events.Cancelled) and self._told.pop(game.id, ""):
            self.send(self._cancelled(game, event))
        elif isinstance(event, events.Ended) and self._told.pop(game.id, ""):
            self.send({"type": "gameFinish", "game": shapes.ongoing(self.core, game, game.color_of(self.account.id))})

    def _tell(self, game: Game) -> None:
        if self._told.get(game.id) == game.status or game.is_cancelled:
            return
        if is_challenge(game):
            self._told[game.id] = game.status
            self.send({"type": "challenge", "challenge": shapes.challenge(self.core, game, self.site)})
        elif is_playable(game, self.account.id):
            self._told[game.id] = game.status
            self.send({"type": "gameStart", "game": shapes.ongoing(self.core, game, game.color_of(self.account.id))})

    def _cancelled(self, game: Game, event: events.Cancelled) -> Json:
        if event.by_host:
            return {"type": "challengeCanceled", "challenge": shapes.challenge(self.core, game, self.site, "canceled")}
        key = event.reason or "generic"
        reason = {"declineReason": shapes.DECLINE_REASONS[key], "declineReasonKey": key}
        return {
            "type": "challengeDeclined",
            "challenge": {**shapes.challenge(self.core, game, self.site, "declined"), **reason},
        }


class GameStream(Stream):
    def __init__(self, call: Call, game: Game, color: chess.Color) -> None:
        super().__init__(call)
        self._game = game
        self._color = color
        self._has_begun = False

    def begin(self) -> None:
        self.send(shapes.full(self.core, self._game, self._color))
        self._has_begun = True
        if self._game.outcome is not None:
            self.end()

    def on_event(self, game: Game, event: events.Event) -> None:
        if game is not self._game or not self._has_begun or (isinstance(event, events.Moved) and event.is_last):
            return
        if not isinstance(event, events.Absence):
            self.send(shapes.state(game))
        elif event.color != self._color:
            wait = self.core.attendance.claim_in(game, event.color)
            self.send(
                {
                    "type": "opponentGone",
                    "gone": event.is_gone,
                    **({} if wait is None else {"claimWinInSeconds": round(wait)}),
                }
            )
        if isinstance(event, events.Ended):
            self.end()

    def on_chat(self, line: ChatLine) -> None:
        seats = {seat.name: seat for seat in self._game.seats}
        if self._has_begun and line.sender in seats and line.recipient in seats:
            sender = people.player(self.core, seats[line.sender])["username"]
            self.send({"type": "chatLine", "room": "player", "username": sender, "text": line.text})


class WaitingStream(Stream):
    """Stays open while a seek or a challenge waits, and withdraws it if the client hangs up."""

    def __init__(self, call: Call, game: Game) -> None:
        super().__init__(call)
        self._game = game

    def begin(self) -> None:
        if self._game.terms.is_invitation:
            self.send(shapes.challenge(self.core, self._game, self.site))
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
            self._game.cancel(self.account.id)


def is_challenge(game: Game) -> bool:
    return game.status == "waiting" and game.terms.is_invitation


def is_playable(game: Game, account_id: int) -> bool:
    """A seat that is one connection of another protocol is not the API's to play."""
    return game.status == "playing" and game.seat(game.color_of(account_id)).can(Ability.RECONNECT)
