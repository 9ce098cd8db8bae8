"""This site's address as others in the room must type it, and as a QR code."""

from functools import lru_cache
from urllib.parse import urlsplit

from flask import request

from chesssrv.net.interfaces import ANY_HOST, room_addresses
from chesssrv.web.request_context import core, site

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1", *ANY_HOST)


def room_url(path: str = "/") -> str:
    """Return a page's full address. An organiser who sits at the server may be using one that nobody else can."""
    is_only_local = urlsplit(request.host_url).hostname in _THIS_MACHINE
    if is_only_local and core().settings.host_of("web") in ANY_HOST and (addresses := room_addresses()):
        return f"{request.scheme}://{addresses[0]}:{site().ports['web']}{path}"
    return request.host_url.removesuffix("/") + path


@lru_cache(16)
def qr_code(url: str) -> str:
    """Return the code as a data URL for an image."""
    import segno

    return segno.make_qr(url).png_data_uri(scale=8, border=2)
