"""One listening socket: admission, socket options and TLS, then a greenlet for each connection."""

import logging
import socket as stdlib_socket
from contextlib import suppress
from typing import Any, Protocol, cast

import gevent
from gevent.pool import Pool
from gevent.server import StreamServer
from gevent.socket import socket
from gevent.ssl import SSLContext

from chesssrv.errors import Failure
from chesssrv.net.addresses import Peer
from chesssrv.net.connection_limiter import ConnectionLimiter
from chesssrv.settings import Settings

log = logging.getLogger(__name__)

_BACKLOG = 4096
# A peer that vanished is noticed within 90 seconds. One that is only thinking answers the probes.
_TCP_OPTIONS = {
    "TCP_NODELAY": 1,
    "TCP_KEEPIDLE": 60,
    "TCP_KEEPALIVE": 60,
    "TCP_KEEPINTVL": 10,
    "TCP_KEEPCNT": 3,
    "TCP_USER_TIMEOUT": 90_000,
}


class Handler(Protocol):
    refusal: bytes
    capacity: int | None

    def handle(self, sock: socket, peer: Peer) -> None: ...


class Listener:
    def __init__(
        self, name: str, port: int, settings: Settings, limiter: ConnectionLimiter, tls: SSLContext | None
    ) -> None:
        """Bind the port. Clients queue up until `start`."""
        self.name = name
        self.has_tls = tls is not None
        self._settings = settings
        self._limiter = limiter
        self.tls = tls
        self.host = settings.host_of(name)
        self._socket = _bind(name, self.host, port)
        self.port: int = self._socket.getsockname()[1]
        self._server: StreamServer | None = None
        self._connections = Pool()

    def start(self, handler: Handler) -> None:
        self._handler = handler
        self._connections = Pool(handler.capacity)
        self._server = StreamServer(self._socket, self._serve, spawn=self._connections)
        self._server.start()

    def stop_accepting(self) -> None:
        if self._server is not None:
            self._server.close()
        self._socket.close()

    def drop_connections(self) -> None:
        self._connections.kill()

    def _serve(self, sock: socket, address: tuple[Any, ...]) -> None:
        peer = Peer(self.name, address[0], address[1])
        if not self._limiter.admit(peer):
            with suppress(OSError):
                sock.send(b"" if self.tls else self._handler.refusal)
            return
        log.debug("%s connected", peer)
        try:
            if (ready := self._prepare(sock, peer)) is not None:
                with ready:
                    self._handler.handle(ready, peer)
        except Failure as failure:
            log.warning("%s dropped: %s", peer, failure)
        except Exception:
            log.exception("%s: the connection failed", peer)
        finally:
            self._limiter.leave(peer)
            log.debug("%s disconnected", peer)

    def _prepare(self, sock: socket, peer: Peer) -> socket | None:
        try:
            sock.setsockopt(stdlib_socket.SOL_SOCKET, stdlib_socket.SO_KEEPALIVE, 1)
            for name, value in _TCP_OPTIONS.items():
                if hasattr(stdlib_socket, name):
                    sock.setsockopt(stdlib_socket.IPPROTO_TCP, getattr(stdlib_socket, name), value)
            if self.tls is None:
                return sock
            with gevent.Timeout(self._settings.login_timeout, TimeoutError("the handshake timed out")):
                return cast(socket, self.tls.wrap_socket(sock, server_side=True))
        except OSError as error:
            log.info("%s dropped: %s", peer, error)
            return None


def _bind(name: str, host: str, port: int) -> socket:
    sock = socket(stdlib_socket.AF_INET6 if ":" in host else stdlib_socket.AF_INET)
    try:
        sock.setsockopt(stdlib_socket.SOL_SOCKET, stdlib_socket.SO_REUSEADDR, 1)
        sock.bind((host, port))
        sock.listen(_BACKLOG)
    except (OSError, TypeError) as error:
        sock.close()
        reason = getattr(error, "strerror", None) or error
        raise Failure(f"cannot listen on {host}:{port} for {name}: {reason} (see --{name}-port and --host)") from None
    sock.setblocking(False)
    return sock
