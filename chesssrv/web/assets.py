"""Scripts, styles and images: compressed, and at addresses that a browser may remember for ever.

Their addresses hold one digest of all of them, so that an upgrade changes each, and relative imports need no rewriting.
They are read once, so that a server whose files are replaced under it goes on serving those of its own pages.
"""

import hashlib
import posixpath
import re
from functools import cache
from pathlib import Path

from flask import Flask, Response, abort
from flask_compress import Compress, DictCache

_FOLDER = Path(__file__).with_name("static")
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_FOR_EVER = "public, max-age=31536000, immutable"
_IMPORT = re.compile(rb'^import .*"(\.[^"]+)";', re.MULTILINE)
# A browser fetches only six files at a time, so the styles that every page has go as one.
_COMMON_STYLES = (
    "vendor/chessground/chessground.base.css",
    "vendor/chessground/chessground.brown.css",
    "vendor/chessground/chessground.cburnett.css",
    "site.css",
    "board.css",
)


def serve_from(app: Flask) -> None:
    """Give the application its `static` endpoint. Nothing else is compressed, since a page may hold a secret."""
    app.config.update(
        COMPRESS_REGISTER=False,
        COMPRESS_ALGORITHM="gzip",
        COMPRESS_CACHE_BACKEND=DictCache,
        COMPRESS_CACHE_KEY=lambda request: request.path,
    )
    app.add_url_rule("/static/<path:filename>", "static", Compress(app).compressed()(_send))
    app.url_defaults(_add_version)
    app.jinja_env.globals.update(assets_version=version(), imports_of=imports_of)


@cache
def version() -> str:
    return hashlib.sha256(repr(sorted(_files().items())).encode()).hexdigest()[:12]


@cache
def imports_of(*scripts: str) -> list[str]:
    """Return all the modules that these need. A page names them, or they would be found one round trip at a time."""
    found = list(scripts)
    for script in found:
        for relative in _IMPORT.findall(_files()[script]):
            module = posixpath.normpath(posixpath.join(script, "..", relative.decode()))
            if module not in found:
                found.append(module)
    return found[len(scripts) :]


@cache
def _files() -> dict[str, bytes]:
    files = {path.relative_to(_FOLDER).as_posix(): path.read_bytes() for path in _FOLDER.rglob("*") if path.is_file()}
    return files | {"common.css": b"\n".join(files[name] for name in _COMMON_STYLES)}


def _add_version(endpoint: str, values: dict[str, str]) -> None:
    if endpoint == "static":
        values["filename"] = f"{version()}/{values['filename']}"


def _send(filename: str) -> Response:
    name = filename.removeprefix(f"{version()}/")
    if name not in _files():
        abort(404)
    response = Response(_files()[name], mimetype=_TYPES.get(posixpath.splitext(name)[1], "text/plain"))
    if name != filename:
        response.headers["Cache-Control"] = _FOR_EVER
    return response
