"""Reading text files as people save them. Every file reader gets its lines here."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from chesssrv import limits
from chesssrv.formats.findings import BadFile, Findings

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")
_DOS_END_OF_FILE = "\x1a"
_TAIL_BYTES = 512


@dataclass(frozen=True)
class TextReader:
    findings: Findings
    max_bytes: int
    encoding: str | None = None
    """What to take text for that is neither Unicode nor marked. Windows-1252 is assumed, with a note."""

    def lines(self, path: Path) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, with its number, stripped of white space."""
        with self.open(path) as file:
            yield from self.lines_in(file, path)

    @contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        """Open a file that is within the size limit. Any failure to read it becomes a `BadFile`."""
        try:
            if not path.is_file():
                raise BadFile("this is not a regular file" if path.exists() else "there is no such file")
            if path.stat().st_size > self.max_bytes:
                raise BadFile(f"the file is larger than the limit of {self.max_bytes:,} bytes")
            with path.open("rb") as file:
                yield file
        except OSError as error:
            raise BadFile(f"cannot be read: {error.strerror}") from None

    def lines_in(self, file: BinaryIO, path: Path, *, padding: str | None = None) -> Iterator[tuple[int, str]]:
        """As `lines`, for an open file that `path` names in notes. With `padding`, only that is stripped."""
        for number, line in enumerate(self._decode(path, file), 1):
            if "\0" in line:
                raise BadFile("this is not text: it holds a NUL byte", number)
            if line := line.replace("\ufeff", "").strip(padding).rstrip(_DOS_END_OF_FILE).strip(padding):
                yield number, line

    def _decode(self, path: Path, file: BinaryIO) -> Iterator[str]:
        start = file.read(512)
        file.seek(0)
        if start.startswith(_NOT_TEXT):
            raise BadFile("this is an archive, a spreadsheet or a document; save it as plain text")
        if wide := _wide_encoding(start):
            try:
                yield from _bounded_lines(file, wide)
            except UnicodeError:
                raise BadFile(f"the file starts as {wide.upper()}, but is damaged") from None
            return
        # Line by line, because files get pasted together from different sources.
        is_noted = self.encoding is not None
        for number, line in enumerate(_bounded_lines(file, "latin-1"), 1):
            raw = line.encode("latin-1")
            try:
                yield raw.decode()
            except UnicodeDecodeError:
                text = self._decode_narrow(raw, number)
                if not is_noted:
                    advice = self.findings.encoding_advice
                    self.findings.note(path, number, f"not UTF-8, so read as Windows-1252; {advice} changes that")
                    is_noted = True
                yield text

    def _decode_narrow(self, raw: bytes, number: int) -> str:
        try:
            return raw.decode(self.encoding or "cp1252")
        except UnicodeError:
            tried, advice = self.encoding or "Windows-1252", self.findings.encoding_advice
            cause = f"neither UTF-8 nor {tried}; name the encoding with {advice}"
            raise BadFile(cause, number) from None


def ends_in_mid_line(path: Path) -> bool:
    """Whether the last line has no line break, as in a download that broke off."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        return not file.read().rstrip(b"\0\x1a \t").endswith((b"\r", b"\n"))


def _bounded_lines(file: BinaryIO, encoding: str) -> Iterator[str]:
    most = limits.FILE_LINE_CHARACTERS
    read_line = partial(io.TextIOWrapper(file, encoding).readline, most + 1)
    for number, line in enumerate(iter(read_line, ""), 1):
        if len(line) > most and not line.endswith("\n"):
            raise BadFile(f"a line has at most {most:,} characters", number)
        yield line


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # These formats are mostly ASCII, so unmarked UTF-16 has a NUL in every other place.
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[0::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
