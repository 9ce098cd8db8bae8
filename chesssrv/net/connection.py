"""One client's socket.

Only the connection's own greenlet reads, and it blocks. Anyone may send or close, and neither ever blocks:
what the socket does not take at once joins a bounded queue, and overflow drops the connection.
"""

import logging
import select
import socket as stdlib_socket
import ssl
from collections.abc import Iterator
from contextlib import suppress
from time import monotonic
from typing import Any, Protocol, TypeVar

import gevent
from gevent.socket import socket, wait_read, wait_write

from chesssrv import limits
from chesssrv.net.addresses import Peer
from chesssrv.net.framing import Framer
from chesssrv.net.timings import Timings
from chesssrv.settings import Settings
from chesssrv.timekeeper import Timekeeper, Timer
from chesssrv.workers.pacing import yield_to_loop, yield_to_threads

log = logging.getLogger(__name__)

M = TypeVar("M")

# A whole TLS record, so that no decrypted data is left where the event loop cannot see it.
_READ_BYTES = 16 * 1024
_FLOOD_BYTES = 4 * 1024
_FLUSH_SECONDS = 5
_LINGER_SECONDS = 1
_READ_EVENT = 1
_NOT_READY = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)
_HUNG_UP = getattr(select, "POLLRDHUP", select.POLLHUP)


class Host(Protocol):
    """What a connection needs of the server."""

    time: Timekeeper
    settings: Settings

    @property
    def timings(self) -> Timings: ...


class Connection:
    def __init__(self, sock: socket, peer: Peer, host: Host) -> None:
        self.peer = peer
        self.is_closed = False
        self._socket = sock
        self._time = host.time
        self._reply_times = host.timings.replies
        self._max_queued = host.settings.max_queued_kib * limits.KIB
        self._queue = bytearray()
        self._sender: gevent.Greenlet[..., None] | None = None
        self._deadline: Timer | None = None
        self._hub = gevent.get_hub()
        self._descriptor = sock.fileno()
        self._readable: Any = self._hub.loop.io(self._descriptor, _READ_EVENT)
        sock.settimeout(0)

    @property
    def is_congested(self) -> bool:
        return len(self._queue) > self._max_queued // 2

    def is_alive(self) -> bool:
        """Whether the peer is still there. This sees a hang-up that reading has not reached yet."""
        if self.is_closed:
            return False
        poller = select.poll()
        poller.register(self._descriptor, _HUNG_UP)
        return not poller.poll(0)

    def messages(self, framer: Framer[M], timeout_seconds: float = 0, too_slow: bytes = b"") -> Iterator[M]:
        """Yield each message until the connection closes.

        With `timeout_seconds`, a peer that takes longer to finish a started message is told `too_slow` and closed.
        """
        timer = None
        try:
            while (data := self._receive(framer.longest_pause)) is not None:
                for count, message in enumerate(framer.feed(data)):
                    if timer is not None:
                        timer.close()
                        timer = None
                    if count:
                        yield_to_loop()
                    if self.is_closed:
                        return
                    began = monotonic()
                    yield message
                    self._reply_times.observe(monotonic() - began)
                if len(data) > _FLOOD_BYTES:
                    yield_to_threads()
                if timer is not None and not framer.is_mid_message:
                    timer.close()
                    timer = None
                elif timeout_seconds and timer is None and framer.is_mid_message:
                    timer = self._time.call_later(timeout_seconds, lambda: self._expire("finish a message", too_slow))
        finally:
            if timer is not None:
                timer.close()

    def send(self, data: bytes) -> None:
        if len(self._queue) + len(data) > self._max_queued:
            if not self.is_closed:
                log.warning("%s dropped: it does not read what it is sent", self.peer)
            self._drop()
        else:
            self._write(data)

    def reply(self, data: bytes) -> None:
        """Send an answer of any size, and read no more until the peer has taken it. For its own greenlets only."""
        self._write(data)
        if self._sender is not None:
            self._sender.join()

    def close(self, last_words: bytes = b"") -> None:
        """Stop reading. What has been sent is still delivered."""
        if not self.is_closed:
            self._write(last_words)
            self.is_closed = True
            self._hub.loop.run_callback(self._wake_reader)
            if self._sender is not None:
                gevent.spawn_later(_FLUSH_SECONDS, self._sender.kill)

    def await_login(self, seconds: float, too_slow: bytes = b"") -> None:
        """Close the connection after this long, unless `logged_in` is called first."""
        self.logged_in()
        self._deadline = self._time.call_later(seconds, lambda: self._expire("log in", too_slow))

    def logged_in(self) -> None:
        if self._deadline is not None:
            self._deadline.close()
            self._deadline = None

    def finish(self) -> None:
        """Deliver the queue and part cleanly. Closing on unread input would reset, and could lose last words."""
        self.close()
        if self._sender is not None:
            self._sender.join()
        with suppress(OSError), gevent.Timeout(_LINGER_SECONDS, TimeoutError):
            self._socket.shutdown(stdlib_socket.SHUT_WR)
            while True:
                wait_read(self._descriptor)
                if not self._socket.recv(_READ_BYTES):
                    break

    def release(self) -> None:
        self.is_closed = True
        self.logged_in()
        if self._sender is not None:
            self._sender.kill()
        self._readable.close()

    def _receive(self, pause: float | None) -> bytes | None:
        """Return no bytes after a pause with none, and None once the connection has closed."""
        while not self.is_closed:
            # Waiting first makes a flood take turns.
            has_paused = not self._await_data(pause)
            try:
                return None if self.is_closed else self._socket.recv(_READ_BYTES) or None
            except _NOT_READY:
                if has_paused:
                    return b""
            except OSError:
                break
        return None

    def _await_data(self, seconds: float | None) -> bool:
        """Return whether there is something to read, after waiting at most this long."""
        if seconds is None:
            self._await_readable()
            return True
        with suppress(TimeoutError), gevent.Timeout(seconds, TimeoutError):
            self._await_readable()
            return True
        return False

    def _await_readable(self) -> None:
        """As gevent's `wait_read`, but leave the watcher on, since to start it again costs a system call."""
        watcher, resume = self._readable, gevent.getcurrent().switch
        if watcher.active:
            watcher.callback = resume
        else:
            watcher.start(resume)
        try:
            self._hub.switch()
        finally:
            # Data that comes while the reader is busy would otherwise wake the loop again and again.
            watcher.callback = watcher.stop

    def _wake_reader(self) -> None:
        if self._readable.active:
            self._readable.callback()

    def _write(self, data: bytes) -> None:
        if self.is_closed or not data:
            return
        if self._sender is None:
            if (sent := self._send_some(data)) == len(data):
                return
            data = data[sent:]
            self._sender = gevent.spawn(self._send_queue)
        self._queue += data

    def _send_some(self, data: bytes | bytearray) -> int:
        try:
            return self._socket.send(data)
        except _NOT_READY:
            return 0
        except OSError:
            self._drop()
            return len(data)

    def _send_queue(self) -> None:
        try:
            while self._queue:
                wait_write(self._descriptor)
                sent = self._send_some(self._queue)
                del self._queue[:sent]
        finally:
            self._sender = None

    def _drop(self) -> None:
        self._queue = bytearray()
        self.close()
        if self._sender is not None:
            self._sender.kill(block=False)

    def _expire(self, what: str, last_words: bytes) -> None:
        log.info("%s dropped: too slow to %s", self.peer, what)
        self.close(last_words)
