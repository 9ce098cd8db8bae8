"""Replacing a file so that a reader, or a crash, sees the old one or the new one and nothing between."""

import filecmp
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import TextIO


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[Path]:
    """Yield an empty file to fill. It takes the place of `path` if the block succeeds and leaves it there."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        partial.touch(mode=0o600 if private else 0o666, exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        yield partial
        if partial.exists():
            with partial.open("rb") as file:
                os.fsync(file.fileno())
            partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def rewriting(path: Path) -> Iterator[TextIO]:
    """Yield a UTF-8 stream for a file's new content. If that is no different, the file is left untouched."""
    with replacing(path) as partial:
        with partial.open("w", encoding="utf-8", newline="\n") as stream:
            yield stream
        if path.is_file() and filecmp.cmp(partial, path, shallow=False):
            partial.unlink()


def write_if_changed(path: Path, text: str) -> None:
    with rewriting(path) as stream:
        stream.write(text)


def unused_name(path: Path, stem: str, suffix: str = "") -> Path:
    """A name beside `path` for keeping a copy, with today's date in it."""
    day = datetime.now(UTC).date()
    names = (path.with_name(f"{stem}-{day}-{number}{suffix}") for number in count(1))
    return next(name for name in names if not name.exists())
