"""The load generator's event loop. It has to cost much less than the server, with which it shares two cores.

A script is a generator. It yields a `Link` to wait for more bytes on it, or a time to sleep until.
"""

import heapq
import itertools
import select
import socket
from collections.abc import Callable, Generator
from time import perf_counter
from typing import TypeVar

T = TypeVar("T")
Steps = Generator["Link | float", None, T]
Script = Steps[None]


class WrongReply(Exception):
    pass


class Link:
    __slots__ = ("buffer", "is_closed", "socket", "waiter")

    def __init__(self, sock: socket.socket) -> None:
        self.socket = sock
        self.buffer = b""
        self.is_closed = False
        self.waiter: Script | None = None

    def send(self, data: bytes) -> None:
        self.socket.sendall(data)

    def expect(self, wanted: bytes) -> Script:
        while len(self.buffer) < len(wanted) and wanted.startswith(self.buffer):
            yield self
        if not self.buffer.startswith(wanted):
            raise WrongReply(f"expected {wanted!r}, got {self.buffer!r}")
        self.buffer = self.buffer[len(wanted) :]

    def take(self, size: int) -> Steps[bytes]:
        while len(self.buffer) < size:
            yield self
        taken, self.buffer = self.buffer[:size], self.buffer[size:]
        return taken

    def line(self) -> Steps[bytes]:
        while b"\n" not in self.buffer:
            yield self
        line, _, self.buffer = self.buffer.partition(b"\n")
        return line


class Loop:
    def __init__(self) -> None:
        self._poller = select.epoll()
        self._links: dict[int, Link] = {}
        self._sleepers: list[tuple[float, int, Script]] = []
        self._order = itertools.count()
        self.running = 0

    def connect(self, port: int) -> Link:
        link = Link(socket.create_connection(("127.0.0.1", port)))
        link.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._links[link.socket.fileno()] = link
        self._poller.register(link.socket, select.EPOLLIN)
        return link

    def stop_reading(self, link: Link) -> None:
        self._poller.unregister(link.socket)

    def disconnect(self, link: Link) -> None:
        if not link.is_closed:
            link.is_closed = True
            del self._links[link.socket.fileno()]
            link.socket.close()

    def spawn(self, script: Script) -> None:
        self.running += 1
        self._resume(script)

    def run_for(self, seconds: float) -> None:
        end = perf_counter() + seconds
        self.run_until(lambda: perf_counter() >= end, seconds + 1)

    def run_until(self, is_done: Callable[[], bool], patience: float = 120) -> None:
        deadline = perf_counter() + patience
        while not is_done():
            now = perf_counter()
            if now > deadline:
                raise TimeoutError(f"the load did not finish in {patience} seconds")
            while self._sleepers and self._sleepers[0][0] <= now:
                self._resume(heapq.heappop(self._sleepers)[2])
            rest = self._sleepers[0][0] - perf_counter() if self._sleepers else 0.05
            for descriptor, _ in self._poller.poll(min(max(rest, 0), 0.05)):
                if link := self._links.get(descriptor):
                    self._read(link)

    def finish(self, *scripts: Script) -> None:
        others = self.running
        for script in scripts:
            self.spawn(script)
        self.run_until(lambda: self.running <= others)

    def close(self) -> None:
        for link in self._links.values():
            link.socket.close()
        self._poller.close()

    def _read(self, link: Link) -> None:
        try:
            data = link.socket.recv(65536, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return
        link.buffer += data
        if not data:
            self.disconnect(link)
        if (script := link.waiter) is not None:
            link.waiter = None
            self._resume(script)

    def _resume(self, script: Script) -> None:
        awaited = next(script, None)
        if awaited is None:
            self.running -= 1
        elif not isinstance(awaited, Link):
            heapq.heappush(self._sleepers, (awaited, next(self._order), script))
        elif awaited.is_closed:
            raise WrongReply(f"the server closed the connection after {awaited.buffer!r}")
        else:
            awaited.waiter = script
