"""Printing to a terminal. Names and tags are other people's text, so none of it may command the terminal."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TypeVar

from chesssrv.formats.findings import Findings
from chesssrv.serving.logs import printable

T = TypeVar("T")


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def clear_terminal() -> bool:
    """Make room to draw the output again, and return whether there is a terminal to do that on."""
    if sys.stdout.isatty():
        print("\x1b[H\x1b[J", end="")
    return sys.stdout.isatty()


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = [list(headings), *([printable("" if cell is None else str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    sys.stdout.flush()


def print_findings(findings: Findings) -> None:
    for note in findings.notes:
        warn(f"note: {note}")
    for problem in findings.problems:
        warn(f"problem: {problem}")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def progress(items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """Show a bar, if the work takes a while and someone is watching."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=what, total=total, delay=0.3, leave=False, unit="")
