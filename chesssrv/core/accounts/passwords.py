"""Hashing and checking passwords, off the event loop."""

import hashlib
import hmac
import os
import secrets
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from cachetools import LRUCache

from chesssrv import limits
from chesssrv.workers.threads import Threads

T = TypeVar("T")
R = TypeVar("R")

_REMEMBERED = 20_000


@cache
def hasher() -> Any:
    """Return passlib's argon2, which is loaded on first use: most commands need none, and it is slow to load.

    That first use must be on the event loop. passlib breaks if two threads import it, or choose its backend, at once.
    """
    from passlib.hash import argon2

    argon2.get_backend()
    return argon2.using(type="ID", memory_cost=19 * 1024, rounds=2, parallelism=1)


def hash_password(password: str) -> str:
    return str(hasher().hash(password))


def verify_password(password: str, stored_hash: str) -> bool:
    # passlib raises an error for a huge password, which can only be a wrong one.
    return len(password) <= limits.LINE_BYTES and bool(hasher().verify(password, stored_hash))


class Passwords:
    """A bounded pool of hashing threads, and a memory of the passwords that proved right.

    Bots log in again for every game. The memory spares them argon2 without touching what is stored: it
    holds keyed digests, under a key that dies with the process. A wrong password always pays in full.
    """

    def __init__(self, threads: int) -> None:
        self._threads = Threads(threads)
        self._key = secrets.token_bytes(32)
        self._proven: LRUCache[str, bytes] = LRUCache(_REMEMBERED)

    def hash(self, password: str) -> str:
        stored_hash = self._run(hash_password, password)
        self._proven[stored_hash] = self._digest(password, stored_hash)
        return stored_hash

    def verify(self, password: str, stored_hash: str) -> bool:
        digest = self._digest(password, stored_hash)
        if hmac.compare_digest(digest, self._proven.get(stored_hash, b"")):
            return True
        is_right = self._run(verify_password, password, stored_hash)
        if is_right:
            self._proven[stored_hash] = digest
        return is_right

    def map(self, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Do hashing work on all threads at once."""
        hasher()
        return self._threads.map(lambda item: _at_low_priority(work, item), items)

    def close(self) -> None:
        self._threads.close()

    def _run(self, work: Callable[..., R], *arguments: str) -> R:
        hasher()
        return self._threads.run(_at_low_priority, work, *arguments)

    def _digest(self, password: str, stored_hash: str) -> bytes:
        return hmac.digest(self._key, f"{stored_hash} {password}".encode(), hashlib.sha256)


def _at_low_priority(work: Callable[..., R], *arguments: object) -> R:
    # On Linux a thread has a priority of its own. Moves come before logins.
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)
    return work(*arguments)
