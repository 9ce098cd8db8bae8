import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv.formats.spreadsheet import to_csv, unguarded
from tests.support.hosts import Database

ACCOUNTS = "SELECT name, real_name FROM accounts ORDER BY id"


def import_list(database, tmp_path, data, *flags):
    (tmp_path / "class.csv").write_bytes(data)
    return database.cli("user", "import", tmp_path / "class.csv", *flags)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('Zoë,,"Müller, Zoë"\nbob,007\n', "utf-8"),
        ("sep=;\r\nReal Name;Name;Password;\r\nMüller, Zoë;Zoë;;\r\n;bob;007;\r\n;;;\r\n", "cp1252"),
        ("Class 7b\n\npassword\tclass\tname\treal_name\n\t7b\tZoë\tMüller, Zoë\n007\t7b\tbob\n", "utf-16"),
        ('"name","password","real name"\r" Zoe\u0308\u00a0","","Müller,\nZoë"\r"bob","\'007",""', "utf-8-sig"),
    ],
    ids=["plain", "excel", "tabs", "quoted"],
)
def test_a_list_is_read_as_spreadsheets_save_it(server, tmp_path, text, encoding):
    output = import_list(server, tmp_path, text.encode(encoding))
    assert server.sql(ACCOUNTS) == [("Zoë", "Müller, Zoë"), ("bob", "")]
    _, zoe, bob = csv.reader(io.StringIO(output.out))
    assert (bool(re.fullmatch("[a-z]{6,8}[2-9]{3}", zoe[1])), bob) == (True, ["bob", "", ""])
    server.web().log_in("Zoë", zoe[1])
    server.web().log_in("bob", "007")


def test_every_problem_is_listed_by_row_and_nobody_is_added(server, tmp_path):
    server.add_accounts("ann")
    output = import_list(server, tmp_path, b'bob\nAnn\n\nBOB\n=cmd\n,pw\na,b,c,d\n"open\ncat\n')
    assert re.findall(r"problem: .*class.csv:(\d)", output.err) == ["2", "4", "5", "6", "7", "8"]
    assert (output.status, output.out, server.sql(ACCOUNTS)) == (1, "", [("ann", "")])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no name in the list"),
        (b"PK\x03\x04", "save it as plain text"),
        (b"real name,password\nAnn,pw", "needs a column called name"),
        (b"x\n" * 1100, "at most 1000 rows"),
    ],
    ids=["empty", "xlsx", "no names", "long"],
)
def test_what_is_no_list_is_refused(tmp_path, data, cause):
    assert cause in import_list(Database(tmp_path / "data"), tmp_path, data).err


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-x", "@a", " =1", "007", "1e5", "1-2", "3/4", "TRUE", "May 1", "1 Jan"]
)
def test_a_cell_that_a_spreadsheet_would_change_is_marked_as_text(text):
    assert to_csv([[text, "12w1", 1.5]]) == f'\ufeff"\'{text}","12w1",1.5\r\n'


@given(st.lists(st.text().filter(lambda text: not text.startswith("'")), min_size=1))
def test_any_text_comes_back_from_our_csv(cells):
    (row,) = csv.reader(io.StringIO(to_csv([cells])[1:], newline=""))
    assert list(map(unguarded, row)) == cells
