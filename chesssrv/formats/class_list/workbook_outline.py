"""What calamine does not tell of a workbook: which sheet was open, what is hidden, and how far a sheet reaches.

Namespaces and the case of parts' names are ignored, since programs differ in both.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from chesssrv import limits

_TRUE = ("1", "true")


@dataclass
class SheetOutline:
    """Rows and columns are numbered from 1."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    last_row: int = 0
    last_filled_row: int = 0
    last_filled_column: int = 0


class WorkbookOutline:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.lower().replace("\\", "/").lstrip("/"): name for name in archive.namelist()}

    def visible_sheets(self) -> dict[str, str]:
        """Return the part of each visible sheet by its name, beginning with the sheet that was open."""
        main = next(iter(self._targets("", "officeDocument").values()), "xl/workbook.xml")
        parts, sheets, open_sheet = self._targets(main, "worksheet"), [], 0
        for tag, attributes in self._elements(main):
            if tag == "sheet":
                sheets.append(attributes)
            elif tag == "workbookView":
                open_sheet = int(attributes.get("activeTab", 0))
        return {
            sheet["name"]: parts[sheet["id"]]
            for sheet in sheets[open_sheet : open_sheet + 1] + sheets
            if sheet.get("state", "visible") == "visible" and sheet.get("id") in parts
        }

    def of_sheet(self, part: str) -> SheetOutline:
        outline, row, column = SheetOutline(), 0, 0
        cell_row = 0
        for tag, attributes in self._elements(part):
            is_hidden = attributes.get("hidden") in _TRUE
            if tag == "col" and is_hidden:
                last = min(int(attributes["max"]), limits.CLASS_COLUMNS)
                outline.hidden_columns.update(range(max(int(attributes["min"]), 1), last + 1))
            elif tag == "row":
                # A row or a cell that does not say where it is follows the one before.
                row, column = int(attributes.get("r", row + 1)), 0
                outline.last_row = max(outline.last_row, row)
                if is_hidden:
                    outline.hidden_rows.add(row)
            elif tag == "c":
                cell_row, column = _place(attributes.get("r", "")) or (row, column + 1)
            elif tag in ("v", "is"):
                outline.last_filled_row = max(outline.last_filled_row, cell_row)
                outline.last_filled_column = max(outline.last_filled_column, column)
        return outline

    def _targets(self, part: str, kind: str) -> dict[str, str]:
        """Return the parts of one kind that a part refers to, by their IDs."""
        folder, name = posixpath.split(part)
        links = posixpath.join(folder, "_rels", f"{name}.rels")
        if links not in self._parts:
            return {}
        return {
            link["Id"]: posixpath.normpath(posixpath.join(folder, link["Target"].lower())).lstrip("/")
            for _, link in self._elements(links)
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _elements(self, part: str) -> Iterator[tuple[str, dict[str, str]]]:
        with self._archive.open(self._parts[part]) as file:
            for event, element in iterparse(file, events=("start", "end")):
                if event == "start":
                    yield _local(element.tag), {_local(name): value for name, value in element.items()}
                else:
                    element.clear()


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _place(reference: str) -> tuple[int, int] | None:
    """Return the row and column of a reference such as "AB12"."""
    if not (match := re.fullmatch(r"([A-Z]{1,9})(\d+)", reference.upper())):
        return None
    column = 0
    for letter in match[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]), column
