"""A page's feed over a WebSocket. wsproto does the framing, behind the same connection as the TCP protocols.

The server sends `[name, data]`. The page sends `{"action", "text", "at", "key", "id"}`, and gets `["done", ...]`
with any error; a move that is made needs no such answer, since the new position is one.
"""

import json
from collections.abc import Iterator

import gevent
import h11
from gevent.socket import socket
from wsproto import ConnectionType, WSConnection, events
from wsproto.connection import ConnectionState
from wsproto.frame_protocol import CloseReason, FrameProtocol
from wsproto.utilities import RemoteProtocolError

from chesssrv import limits
from chesssrv.core.core import Core
from chesssrv.errors import Failure, NotAPlayer
from chesssrv.net.addresses import Peer
from chesssrv.net.connection import Connection
from chesssrv.web.live.actions import PageActions, Sent
from chesssrv.web.live.feed import Feed, Message
from chesssrv.web.live.latency import LatencyProbe

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


# What a server sends is not masked, so framing a whole message takes none of a connection's state.
_frames = FrameProtocol(client=False, extensions=[])


class BadHandshake(Failure):
    pass


class _Framer:
    """Yields whole text messages, and control frames as they are."""

    longest_pause = None

    def __init__(self, wire: WSConnection) -> None:
        self._wire = wire
        self._partial: str | None = None

    @property
    def is_mid_message(self) -> bool:
        return self._partial is not None

    def feed(self, data: bytes) -> Iterator[str | events.Event]:
        self._wire.receive_data(data)
        for event in self._wire.events():
            if not isinstance(event, events.TextMessage):
                is_binary = isinstance(event, events.BytesMessage)
                yield events.CloseConnection(CloseReason.UNSUPPORTED_DATA) if is_binary else event
            elif len(text := (self._partial or "") + event.data) > limits.WEB_BODY_BYTES:
                yield events.CloseConnection(CloseReason.MESSAGE_TOO_BIG)
            elif event.message_finished:
                self._partial = None
                yield text
            else:
                self._partial = text


class Session:
    def __init__(
        self, core: Core, peer: Peer, feed: Feed, actions: PageActions, headers: list[tuple[bytes, bytes]]
    ) -> None:
        self._core = core
        self._peer = peer
        self._feed = feed
        self._actions = actions
        self._wire = WSConnection(ConnectionType.SERVER)
        try:
            self._wire.initiate_upgrade_connection(headers, "/")
            next(self._wire.events())
        except (RemoteProtocolError, h11.ProtocolError, UnicodeError) as error:
            raise BadHandshake(f"That is not a WebSocket handshake: {error}") from None

    def serve(self, sock: socket) -> None:
        self._connection = connection = Connection(sock, self._peer, self._core)
        connection.send(self._wire.send(events.AcceptConnection()))
        self._feed.push = lambda message: connection.send(self._frame(message))
        writer = gevent.spawn(self._write_feed)
        try:
            for message in connection.messages(_Framer(self._wire), self._core.settings.login_timeout):
                if isinstance(message, str):
                    self._answer(message)
                elif isinstance(message, events.Ping):
                    connection.reply(self._wire.send(message.response()))
                elif isinstance(message, events.CloseConnection):
                    self._close(message.code)
            self._feed.close()
            connection.finish()
        finally:
            self._feed.close()
            self._feed.push = None
            connection.release()
            writer.join()

    def _write_feed(self) -> None:
        try:
            for batch in self._feed.batches():
                self._connection.reply(b"".join(map(self._frame, batch)))
        finally:
            self._close(CloseReason.NORMAL_CLOSURE)

    def _frame(self, message: Message) -> bytes:
        return b"" if self._connection.is_closed else bytes(_frames.send_data(_encode(message)))

    def _close(self, code: int) -> None:
        can_say_so = self._wire.state in (ConnectionState.OPEN, ConnectionState.REMOTE_CLOSING)
        self._connection.close(self._wire.send(events.CloseConnection(code)) if can_say_so else b"")

    def _answer(self, message: str) -> None:
        try:
            fields = json.loads(message)
            sent, number = Sent.read(str(fields.get("action", "")), fields), str(fields.get("id", ""))
        except (ValueError, AttributeError, RecursionError):
            self._close(CloseReason.INVALID_FRAME_PAYLOAD_DATA)
            return
        if sent.action == "pong":
            LatencyProbe.answer(sent.text)
        elif (error := self._perform(sent)) is not None or sent.action != "move":
            self._connection.reply(self._frame(("done", {"id": number, "error": error})))

    def _perform(self, sent: Sent) -> str | None:
        account, view = self._feed.account, self._feed.view
        if account is None or view is None:
            return str(NotAPlayer())
        return self._actions.answer(account, view.game, sent).error
