"""The limits on connections, in all and from one address."""

import logging
import resource
from collections import Counter
from contextlib import suppress

from cachetools import TTLCache

from chesssrv.net import addresses
from chesssrv.net.addresses import Peer
from chesssrv.settings import Settings

log = logging.getLogger(__name__)

_FILES_FOR_OTHER_USES = 64
_REPEAT_WARNING_SECONDS = 10


class ConnectionLimiter:
    def __init__(self, settings: Settings) -> None:
        self.by_listener: Counter[str] = Counter()
        self._settings = settings
        self._most = _fit_to_file_limit(settings.max_connections)
        self._by_address: Counter[str | None] = Counter()
        self._warned: TTLCache[str | None, bool] = TTLCache(1000, _REPEAT_WARNING_SECONDS)

    def admit(self, peer: Peer) -> bool:
        """Count a new connection, or return False if it is one too many."""
        key = self._key(peer)
        if self.by_listener.total() >= self._most:
            self._warn(None, peer, "the server has too many connections")
            return False
        if key is not None and self._by_address[key] >= self._settings.max_connections_per_address:
            self._warn(key, peer, "its address has too many connections")
            return False
        self.by_listener[peer.via] += 1
        self._by_address[key] += 1
        return True

    def leave(self, peer: Peer) -> None:
        key = self._key(peer)
        self.by_listener[peer.via] -= 1
        self._by_address[key] -= 1
        if not self._by_address[key]:
            del self._by_address[key]

    def _key(self, peer: Peer) -> str | None:
        # Behind a proxy, every browser has the proxy's address.
        if peer.via == "web" and self._settings.behind_proxy:
            return None
        return addresses.limit_key(peer.host, self._settings.limit_loopback)

    def _warn(self, key: str | None, peer: Peer, reason: str) -> None:
        if key not in self._warned:
            self._warned[key] = True
            log.warning("%s refused: %s", peer, reason)


def _fit_to_file_limit(connections: int) -> int:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = connections + _FILES_FOR_OTHER_USES
    if soft != resource.RLIM_INFINITY and soft < needed:
        with suppress(OSError, ValueError):
            raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
            soft = raised
        if soft < needed:
            connections = max(1, soft - _FILES_FOR_OTHER_USES)
            log.warning("the open-file limit of %d allows only %d connections", soft, connections)
    return connections
