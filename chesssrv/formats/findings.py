"""What reading files turned up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar

from chesssrv.failure import Failure

T = TypeVar("T")


class BadFile(Failure):
    """A cause, and the line that it is on if it has one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class Progress(Protocol):
    def __call__(self, items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]: ...


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    """Each keeps something from being imported or exported."""
    notes: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def problem(self, path: Path, line: int | None, cause: object) -> None:
        self.problems.append(_located(path, line, cause))

    def note(self, path: Path, line: int | None, remark: str) -> None:
        self.notes.append(_located(path, line, remark))

    def beyond(self, earlier: "Findings") -> "Findings":
        """What is new since an earlier look at the same thing."""
        known = {*earlier.problems, *earlier.notes}
        return Findings(
            [one for one in self.problems if one not in known], [one for one in self.notes if one not in known]
        )


def _located(path: Path, line: int | None, text: object) -> str:
    return f"{path}: {text}" if line is None else f"{path}:{line}: {text}"
