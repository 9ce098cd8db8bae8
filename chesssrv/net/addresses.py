"""A connection's remote address, and what counts as one address for the limits."""

import ipaddress
from dataclasses import dataclass
from functools import lru_cache


@dataclass(frozen=True, slots=True)
class Peer:
    via: str
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.via} [{self.host}]:{self.port}" if ":" in self.host else f"{self.via} {self.host}:{self.port}"


def is_loopback(host: str) -> bool:
    address = _parse(host)
    return address is not None and address.is_loopback


@lru_cache(maxsize=1024)
def limit_key(host: str, limit_loopback: bool) -> str | None:
    """Return the key under which an address is counted, or None if it is exempt."""
    address = _parse(host)
    if address is None:
        return host
    if address.is_loopback and not limit_loopback:
        return None
    # One IPv6 subscriber has a whole /64 to choose from.
    return str(ipaddress.ip_network((int(address), 64), strict=False) if int(address) >> 64 else address)


def _parse(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
