"""Printing to a terminal. Names and tags are other people's text, so none of it may command the terminal."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO, TypeVar

from chesssrv.formats.findings import Findings
from chesssrv.serving.logs import printable

T = TypeVar("T")


class OutputClosed(Exception):
    """Whoever was reading standard output has seen enough."""


def write(text: str) -> None:
    """Put text on standard output as it is."""
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        _discard(sys.stdout)
        raise OutputClosed from None


def say(text: str = "") -> None:
    write(f"{printable(text)}\n")


def warn(text: str) -> None:
    """Print to standard error. The command goes on even if nobody reads that."""
    try:
        print(printable(text), file=sys.stderr)
    except BrokenPipeError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Point a closed stream at /dev/null, or Python would complain again on closing it."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def clear_terminal() -> bool:
    """Make room to draw the output again, and return whether there is a terminal to do that on."""
    if sys.stdout.isatty():
        write("\x1b[H\x1b[J")
    return sys.stdout.isatty()


def print_json(value: object) -> None:
    write(f"{json.dumps(value, indent=2)}\n")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = [list(headings), *([printable("" if cell is None else str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in table)
    write("".join(f"{line.rstrip()}\n" for line in lines))


def print_findings(findings: Findings) -> None:
    for note in findings.notes:
        warn(f"note: {note}")
    for problem in findings.problems:
        warn(f"problem: {problem}")


def progress(items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """Show a bar, if the work takes a while and someone is watching."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=what, total=total, delay=0.3, leave=False, unit="")
