"""Cutting a byte stream into messages, however it was split into packets. No sockets here."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

M_co = TypeVar("M_co", covariant=True)


class Framer(Protocol[M_co]):
    @property
    def is_mid_message(self) -> bool: ...

    @property
    def longest_pause(self) -> float | None:
        """After this many seconds of silence, the framer is to be fed no bytes."""

    def feed(self, data: bytes) -> Iterable[M_co]:
        """Return the messages that these bytes complete."""


class LineFramer:
    """Lines end in LF or CRLF. Blank ones are skipped; a long one comes out at once, as None."""

    longest_pause = None

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._partial = b""
        self._is_discarding = False

    @property
    def is_mid_message(self) -> bool:
        return self._is_discarding or bool(self._partial.strip())

    def feed(self, data: bytes) -> list[bytes | None]:
        if self._is_discarding:
            _, newline, data = data.partition(b"\n")
            self._is_discarding = not newline
        *lines, self._partial = (self._partial + data).split(b"\n")
        messages: list[bytes | None] = []
        for line in filter(None, lines):
            line = line.removesuffix(b"\r")
            if len(line) > self._limit:
                messages.append(None)
            elif line.strip():
                messages.append(line)
        if self._partial and len(self._partial.removesuffix(b"\r")) > self._limit:
            messages.append(None)
            self._partial, self._is_discarding = b"", True
        return messages


class PrefixFramer:
    """Each message follows its length in two big-endian bytes. One that is too long is None, and the last."""

    longest_pause = None

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._partial = b""
        self._is_lost = False

    @property
    def is_mid_message(self) -> bool:
        return bool(self._partial)

    def feed(self, data: bytes) -> list[bytes | None]:
        if self._is_lost:
            return []
        data, start = self._partial + data, 0
        messages: list[bytes | None] = []
        while len(data) - start >= 2:
            length = data[start] << 8 | data[start + 1]
            if length > self._limit:
                self._is_lost = True
                return [*messages, None]
            if start + 2 + length > len(data):
                break
            messages.append(data[start + 2 : start + 2 + length])
            start += 2 + length
        self._partial = data[start:]
        return messages
