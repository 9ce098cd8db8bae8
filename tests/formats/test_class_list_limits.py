"""Class lists that are too large, or shaped to be slow. Work is counted, never timed."""

import io
import threading
import zipfile
from pathlib import Path

import pytest

from chesssrv import limits
from chesssrv.core.accounts.classes import ListedPerson
from chesssrv.core.accounts.lookalikes import folded
from chesssrv.formats.class_list import cells, columns, headings, people, table, workbook_child
from chesssrv.formats.class_list.rows import Row
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.spreadsheet import to_csv, unguarded
from chesssrv.formats.text import TextReader
from tests.support.club import organiser, workbook
from tests.support.hosts import Database


def read(data):
    return table.read_table(data, Path("list"), TextReader(Findings(), len(data)))


def import_list(database, tmp_path, text, *flags):
    (tmp_path / "class.csv").write_text(text)
    return database.cli("user", "import", tmp_path / "class.csv", *flags)


def workbook_with(rows):
    """Return a workbook with Ann on its first row, and then this XML."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook([["Ann"]]))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows.encode() + b"</sheetData>"))
    return file.getvalue()


def test_a_long_run_of_digits_is_told_from_a_number_without_backtracking():
    digits = "1" * 300_000
    assert (unguarded(f"'{digits}x"), unguarded(f"'{digits}")) == (f"'{digits}x", digits)
    assert to_csv([[f"{digits}x"]]) == f'\ufeff"{digits}x"\r\n'


def test_a_long_cell_is_judged_without_backtracking():
    assert headings.key_of("[" * 1_000_000 + "Surname") == "surname"
    assert not columns._is_plain_row(["ann", "1" * 1_000_000 + " x"])
    assert not columns._is_other_data(["<@" * 500_000])
    assert not cells.NUMBER.fullmatch("1" * 1_000_000 + "x")


def test_a_name_far_longer_than_any_is_compared_by_its_start():
    assert len(folded("x" + "\u0301\u0316" * 100_000)) == 4 * limits.NAME_CHARACTERS


def test_a_long_remark_does_no_harm_but_a_long_name_or_password_is_a_problem(database, tmp_path):
    long = "'" + "1" * 16_000 + "x"
    text = f"name,password,remarks\nann,,{long}\n"
    assert import_list(database, tmp_path, text).status == 0
    output = import_list(database, tmp_path, f"{text}{long}\nbob,{long}\n")
    assert "class.csv:3: A name has 1 to 64" in output.err
    assert "class.csv:4: A password has 1 to 128" in output.err
    assert database.sql("SELECT name FROM accounts") == [("ann",)]
    assert read(long.encode()) == [Row(1, [long[:300] + "…"])]


def test_a_huge_file_is_refused_unread(database, tmp_path):
    with (tmp_path / "class.csv").open("wb") as file:
        file.truncate(200_000_000)
    assert "larger than the limit of 33,554,432 bytes" in database.cli("user", "import", tmp_path / "class.csv").err


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        # Reading on would find the NUL.
        (b"x\n" * 1200 + b"\0", "at most 1000 rows"),
        (b"\n" * 1_100_001 + b"\0", "at most 1000 rows"),
        (b"x," * 600_000 + b"\0", "a line has at most 1,048,576 characters"),
        (("x," * 600_000).encode("utf-16"), "a line has at most 1,048,576 characters"),
        (b"x," * 101, "at most 100 columns"),
    ],
    ids=["rows", "empty rows", "line", "wide line", "columns"],
)
def test_reading_stops_at_a_limit(data, cause):
    with pytest.raises(BadFile, match=cause):
        read(data)


def test_many_names_on_each_row_count_towards_the_limit(database, tmp_path):
    text = "".join(f"Ann {row},Bob {row}\n" for row in range(501))
    assert "at most 1000 people" in import_list(database, tmp_path, text, "--columns", "name,name", "--no-header").err


def test_formatted_cells_in_the_last_column_do_not_widen_their_rows(monkeypatch):
    texts = []
    monkeypatch.setattr(workbook_child, "_cell_text", lambda value: texts.append(value) or value)
    data = workbook_with("".join(f'<row r="{row}"><c r="XFD{row}" s="0"/></row>' for row in range(2, 50)))
    assert (workbook_child.read_list(data), texts) == (([Row(1, ["Ann"])], []), ["Ann"])


@pytest.mark.parametrize(
    "rows",
    ['<row r="999999999999"/>', f"<row>{'<c/>' * 1_000_000}</row>", '<row><c r="XFD1048576"><v>1</v></c></row>'],
    ids=["far", "many", "corner"],
)
def test_a_small_workbook_that_stands_for_a_huge_one_is_refused(rows):
    with pytest.raises(BadFile, match="far too large for a class list"):
        read(workbook_with(rows))


def test_a_workbook_whose_reader_does_not_finish_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0)
    with pytest.raises(BadFile, match=r"does not answer in time.*save the list as plain text"):
        read(workbook([["Ann"]]))


def test_a_name_that_is_repeated_costs_the_same_each_time(server, monkeypatch):
    def lookalikes(name, lookalikes=server.core.accounts.lookalikes):
        asked.append(name)
        return lookalikes(name)

    server.add_accounts(*(f"tomwit{number}" for number in range(2, 6)))
    asked, listed = [], [ListedPerson(row, "Tom Wit" if row % 2 else "TOM WIT") for row in range(40)]
    monkeypatch.setattr(server.core.accounts, "lookalikes", lookalikes)
    free = [match.free_name.title() for match in server.core.classes.match("7b", listed)]
    assert free == ["Tom Wit", *(f"Tom Wit {number}" for number in range(6, 45))]
    assert len(asked) == 40 + 43


def test_an_upload_is_not_parsed_on_the_event_loop(server, monkeypatch):
    def watch(module, name):
        def watched(*arguments, work=getattr(module, name)):  # noqa: B008
            on_the_loop[name] = threading.current_thread() is threading.main_thread()
            return work(*arguments)

        monkeypatch.setattr(module, name, watched)

    on_the_loop = {}
    for module, name in ((table, "tidy_rows"), (columns, "_find_header"), (people, "check_columns")):
        watch(module, name)
    assert "1 on the list" in organiser(server).post("/organise/class", step="preview", text="ann").words
    assert on_the_loop == {"tidy_rows": False, "_find_header": False, "check_columns": False}


@pytest.mark.parametrize("rest", ["bob,Bo\ncat,Cy\n", 'bob,Bo\ncat,"Cy"\ndan,Di\n'])
def test_a_stray_quote_swallows_nobody(tmp_path, rest):
    (tmp_path / "list.csv").write_text(f'Username,Real name\nann,"Al\n{rest}')
    output = Database(tmp_path / "data").cli("user", "import", tmp_path / "list.csv")
    assert (output.status, "list.csv:2: The row runs over several lines" in output.err, output.out) == (1, True, "")


def test_a_stray_quote_in_the_header_swallows_nobody(tmp_path):
    (tmp_path / "list.csv").write_text('Name,"Class\nAnn Lee,5b\nBob Ray,"5b"\nCat Fox,5b\nDan Day,5b\n')
    output = Database(tmp_path / "data").cli("user", "import", tmp_path / "list.csv")
    assert (output.status, "list.csv:1: The row runs over several lines" in output.err) == (1, True)
