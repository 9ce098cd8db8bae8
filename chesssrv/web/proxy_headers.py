"""Checks each request's `Host` header, and behind a proxy takes the client's address from its headers."""

import ipaddress
import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import BadRequest
from werkzeug.middleware.proxy_fix import ProxyFix

_HOST = re.compile(r"(?:[\w-]{1,63}(?:\.[\w-]{1,63})*\.?|\[[0-9a-fA-F:.]+\])(?::(\d{1,5}))?", re.ASCII)
_WITH_PORT = re.compile(r"\[(.*)\](?::\d+)?|([^:]*):\d+")
_UNKNOWN = "unknown"
"""All such clients share one allowance, and none counts as loopback."""


def check_headers(app: WSGIApplication, *, behind_proxy: bool) -> WSGIApplication:
    def admit(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        host = _HOST.fullmatch(environ.get("HTTP_HOST", "localhost"))
        if host is None or int(host[1] or 0) > 65535:
            return BadRequest("The Host header is malformed.").get_response()(environ, start_response)
        if behind_proxy:
            environ["REMOTE_ADDR"] = _forwarded_address(environ.get("HTTP_X_FORWARDED_FOR", ""))
        return app(environ, start_response)

    return ProxyFix(admit, x_for=0, x_proto=1, x_host=1) if behind_proxy else admit


def _forwarded_address(header: str) -> str:
    last = header.rpartition(",")[2].strip()
    if with_port := _WITH_PORT.fullmatch(last):
        last = with_port[1] or with_port[2] or ""
    try:
        return str(ipaddress.ip_address(last.partition("%")[0]))
    except ValueError:
        return _UNKNOWN
