"""The problems, notes and counts that an import or export reports."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Protocol, TypeVar

from chesssrv.errors import Failure

T = TypeVar("T")


class BadFile(Failure):
    """Why a file cannot be read, and the line at fault if there is one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class WouldLose(Failure):
    """An export would replace something that the database cannot give back."""

    def __init__(self, path: Path, what: str) -> None:
        advice = "Import it first, choose another place, or export with --overwrite, which keeps a copy"
        super().__init__(f"{path} holds {what}. {advice}")


class Progress(Protocol):
    def __call__(self, items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]: ...


def no_progress(items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """The `Progress` that shows nothing."""
    return items


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    """Each keeps something from being imported or exported."""
    notes: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    encoding_advice: ClassVar[str] = "--encoding"
    """How the person who reads these can name another encoding."""

    def problem(self, path: Path, line: int | None, cause: object) -> None:
        self.problems.append(self._located(path, line, cause))

    def note(self, path: Path, line: int | None, remark: str) -> None:
        self.notes.append(self._located(path, line, remark))

    def _located(self, path: Path, line: int | None, text: object) -> str:
        return f"{path}: {text}" if line is None else f"{path}:{line}: {text}"


class UploadFindings(Findings):
    """For a page, where the one file has no name and its lines are rows."""

    encoding_advice = "the list's alphabet"

    def _located(self, path: Path, line: int | None, text: object) -> str:
        sentence = str(text)
        return sentence[0].upper() + sentence[1:] if line is None else f"Row {line}: {sentence}"


def listed(names: Sequence[str], most: int = 50) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
