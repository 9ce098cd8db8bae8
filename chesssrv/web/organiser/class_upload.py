"""Adding a class list: the form, the preview, and making the accounts.

Nothing is kept between the steps. The preview carries the file itself, and a digest of what it showed.
"""

import base64
import binascii
import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from chesssrv import limits
from chesssrv.core.accounts.classes import Match
from chesssrv.core.admin.classes import ClassAdmin
from chesssrv.errors import Failure
from chesssrv.formats.class_list.columns import Layout, chosen_layout, guess_layout
from chesssrv.formats.class_list.headings import Meaning
from chesssrv.formats.class_list.people import Entry, note_left_out, read_entries, take_people
from chesssrv.formats.class_list.rows import Row
from chesssrv.formats.class_list.table import read_table
from chesssrv.formats.findings import BadFile, UploadFindings
from chesssrv.formats.text import TextReader
from chesssrv.web.organiser.common import acting_as, field
from chesssrv.web.organiser.slips import render_slips
from chesssrv.web.request_context import core
from chesssrv.workers.threads import in_thread

blueprint = Blueprint("class_upload", __name__)

_PATH = Path("upload")
_ENCODINGS = {"cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic", "cp1253": "Greek"}
_TOO_LARGE = f"A class list has at most {limits.CLASS_FILE_BYTES // limits.KIB} KiB."
_PLAIN_COLUMNS = {Meaning.NAME, Meaning.PASSWORD, Meaning.REAL, Meaning.SKIP}


@dataclass(frozen=True)
class Preview:
    data: bytes
    class_name: str
    rows: list[Row]
    layout: Layout
    entries: list[Entry]
    choices: dict[int, bool]
    """The rows that the organiser has ticked or unticked."""
    matches: list[Match]
    """For every row, ticked or not, so that a tick changes nothing else that was shown."""
    findings: UploadFindings

    @cached_property
    def ticked(self) -> set[int]:
        return {entry.row.number for entry in self.entries if entry.is_taken(self.choices)}

    @cached_property
    def matches_by_row(self) -> dict[int, list[tuple[int, Match]]]:
        """Each comes with its index, which names its field."""
        by_row: dict[int, list[tuple[int, Match]]] = {}
        for index, match in enumerate(self.matches):
            by_row.setdefault(match.person.row, []).append((index, match))
        return by_row

    def row_numbers(self, *, doubtful: bool) -> str:
        return ",".join(str(entry.row.number) for entry in self.entries if bool(entry.doubt) == doubtful)

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows)

    @property
    def is_pasted(self) -> bool:
        return self.data == request.form.get("text", "").encode()

    @property
    def data_as_text(self) -> str:
        return base64.urlsafe_b64encode(self.data).decode()

    @property
    def digest(self) -> str:
        """It changes with anything that the organiser should see before the accounts are made."""
        shown = [(one.person, one.free_name, one.existing and one.existing.id, one.is_member) for one in self.matches]
        return hashlib.sha256(repr(shown).encode()).hexdigest()

    @property
    def is_plain(self) -> bool:
        """Whether it holds only free names, perhaps with passwords and real names, and leaves nothing to choose."""
        matches = [match for match in self.matches if match.person.row in self.ticked]
        are_free = all(match.free_name == match.person.name and match.existing is None for match in matches)
        return are_free and not self.layout.doubt and set(self.layout.columns) <= _PLAIN_COLUMNS


@blueprint.route("/class", methods=["GET", "POST"])
def upload() -> ResponseReturnValue:
    """A post with no `step` is from a program, which can add a plain list without a preview."""
    if request.method != "POST" or field("step") == "edit":
        return _render_form()
    findings = UploadFindings()
    try:
        preview = _read(findings)
    except BadFile as fault:
        findings.problem(_PATH, fault.line, fault)
        return _render_form(findings.problems), 400
    if findings.problems:
        return _render_preview(preview), 400
    if field("step") == "add" and field("digest") != preview.digest:
        return _render_preview(preview, "Nobody was added yet, since this is not what was shown. Please look again.")
    if field("step") == "add" or (not field("step") and preview.is_plain):
        try:
            return _add(preview)
        except Failure as failure:
            return _render_preview(preview, str(failure)), 400
    return _render_preview(preview)


@blueprint.errorhandler(RequestEntityTooLarge)
def _too_large(error: RequestEntityTooLarge) -> ResponseReturnValue:
    return render_template("error.html", status=413, message=_TOO_LARGE), 413


def _read(findings: UploadFindings) -> Preview:
    data, file_name = _posted_file()
    if len(data) > limits.CLASS_FILE_BYTES:
        raise BadFile(_TOO_LARGE)
    encoding = field("encoding") if field("encoding") in _ENCODINGS else None
    rows = read_table(data, _PATH, TextReader(findings, limits.CLASS_FILE_BYTES, encoding))
    # In another alphabet the headings read differently, so the columns are worked out again.
    if "column" in request.form and field("shown-encoding") in ("", field("encoding")):
        chosen = request.form.getlist("column")[: limits.CLASS_COLUMNS]
        columns = [Meaning(one) if one in tuple(Meaning) else Meaning.SKIP for one in chosen]
        layout = in_thread(chosen_layout, rows, columns, has_header=bool(field("header")))
    else:
        layout = in_thread(guess_layout, rows)
    class_name = core().classes.resolve_name(
        field("class") or PurePath(file_name).stem.replace(",", "") or _dated_class_name()
    )
    entries = in_thread(read_entries, rows, layout, _PATH, findings)
    choices = _changed_ticks(entries)
    take_people(entries, choices, _PATH, findings)
    # A doubtful row must not take a name away from a sure one.
    people = [person for entry in sorted(entries, key=lambda one: bool(one.doubt)) for person in entry.people]
    return Preview(data, class_name, rows, layout, entries, choices, core().classes.match(class_name, people), findings)


def _changed_ticks(entries: list[Entry]) -> dict[int, bool]:
    """Return the ticks that differ from those proposed. Other rows follow the reader, also when the columns change."""
    ticked = set(request.form.getlist("row"))
    taken_in = set(field("doubtful-rows").split(",")) & ticked
    left_out = set(field("sure-rows").split(",")) - ticked
    changed = taken_in | left_out
    return {entry.row.number: str(entry.row.number) in ticked for entry in entries if str(entry.row.number) in changed}


def _posted_file() -> tuple[bytes, str]:
    """Return the list, and its file's name if it has one."""
    if (file := request.files.get("file")) and file.filename:
        return file.read(), file.filename
    if "data" not in request.form:
        return request.form.get("text", "").encode(), ""
    try:
        return base64.urlsafe_b64decode(field("data").encode()), ""
    except binascii.Error:
        raise BadFile("the list was damaged on its way; choose it again") from None


def _dated_class_name() -> str:
    return f"Class of {core().time.stamp()[:10]}"


def _add(preview: Preview) -> ResponseReturnValue:
    new, existing = [], []
    for index, match in enumerate(preview.matches):
        if match.person.row not in preview.ticked:
            continue
        choice = field(f"taken-{index}") if match.needs_choice else "variant"
        if match.existing is not None and choice == "existing":
            existing.append(match.existing)
        elif not match.is_member and choice == "variant":
            new.append((match.person, match.free_name))
    if not new and not existing:
        raise Failure("There is nobody to add.")
    if slips := acting_as(ClassAdmin).add(preview.class_name, new, existing):
        note_left_out(preview.entries, preview.choices, _PATH, preview.findings)
        return render_slips(slips, preview.class_name, preview.findings.notes)
    flash("They are in the class, and keep their passwords.")
    return redirect(url_for("organiser.classes.page", name=preview.class_name), 303)


def _render_form(problems: list[str] | None = None) -> str:
    classes = core().classes.sizes()
    return render_template("organiser/class_upload.html", problems=problems, encodings=_ENCODINGS, classes=classes)


def _render_preview(preview: Preview, error: str = "") -> str:
    return render_template(
        "organiser/class_preview.html",
        preview=preview,
        error=error,
        meanings=list(Meaning),
        encodings=_ENCODINGS,
        classes=core().classes.sizes(),
    )
