"""This machine's addresses on its networks, read from its interfaces. Nothing is contacted."""

import ipaddress
import socket

ANY_HOST = ("0.0.0.0", "::", "")
_VIRTUAL = (
    "docker",
    "br-",
    "veth",
    "virbr",
    "vmnet",
    "vboxnet",
    "lxc",
    "lxd",
    "tun",
    "utun",
    "tap",
    "wg",
    "tailscale",
    "zt",
)
"""The names of interfaces for containers, virtual machines and tunnels, which a classroom is not on."""


def room_addresses() -> list[str]:
    """Return the IPv4 addresses by which other machines may reach this one, the likeliest first."""
    import psutil

    try:
        states, interfaces = psutil.net_if_stats(), psutil.net_if_addrs()
    except OSError:
        return []
    found = []
    for name, addresses in interfaces.items():
        if name in states and states[name].isup:
            found += [(name, ipaddress.ip_address(one.address)) for one in addresses if one.family == socket.AF_INET]
    usable = [(name, address) for name, address in found if not address.is_loopback]
    usable.sort(key=lambda one: (one[0].startswith(_VIRTUAL), one[1].is_link_local, not one[1].is_private))
    return [str(address) for _, address in usable]
