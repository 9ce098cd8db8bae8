import csv
import io
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chesssrv.core.accounts.names import check_name
from chesssrv.formats.class_list.columns import guess_layout
from chesssrv.formats.class_list.people import read_entries, take_people
from chesssrv.formats.class_list.table import read_table
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.spreadsheet import to_csv, unguarded
from chesssrv.formats.text import TextReader
from tests.support.club import workbook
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
    assert re.findall(r"problem: .*class.csv:(\d)", output.err) == ["4", "5", "6", "7", "8"]
    assert (output.status, output.out, server.sql(ACCOUNTS)) == (1, "", [("ann", "")])


@pytest.mark.parametrize(
    "text",
    [
        "First name,Last name\nInès,Varga\nTom,de Wit",
        "First Name,Last Name,Email Address\nInès,Varga,iv@school.test\nTom,de Wit,tw@school.test",
        "Full Name,First Name,Last Name,Email Address,Role\nInès Varga,Inès,Varga,iv@s.test\nTom de Wit,Tom,de Wit",
        '"First name","Surname","ID number",Institution,Groups\nInès,Varga,17,,7b\nTom,de Wit,18,,7b',
        "Student Name,Email\nInès Varga,iv@school.test\nTom de Wit,tw@school.test",
        'Pupil,Class\n"Varga, Inès",7B\n"de Wit, Tom",7B',
        "Élèves\nNom;Prénom 1;Prénom 2\nVarga;Inès;Marie\nde Wit;Tom",
        "Name:,Chess club\nFirst name,Last name\nInès,Varga\nTom,de Wit\nTotal students: 2",
        "Surname,First name,Quiz\nDate,,1 May\n,,100\nClass average,,71\nVarga,Inès,80\nde Wit,Tom,62",
        "Pupil,Surname\nInès,Varga\nTom de Wit,de Wit",
        "First Name [Required],Last Name [Required],Password [Required]\nInès,Varga,****\nTom,de Wit,****",
        "Achternaam;Tussenvoegsel;Roepnaam\nVarga;;Inès\nWit;de;Tom",
        "Pupils\n1. Inès Varga\n2. Tom de Wit <tw@school.test>",
        "Nom;Prénom;Classe\nVarga;Inès;5e\nde Wit;Tom;5e",
        "Klasse 7b\n\nNr.;Name;Vorname\n1;Varga;Inès\n2;de Wit;Tom",
        "Nombre,Apellidos\nInès,Varga\nNombre,Apellidos\nTom,de Wit",
        "Cognome\tNome\nVarga\tInès\nde Wit\tTom",
        "Voornaam;Tussenvoegsel;Achternaam\nInès;;Varga\nTom;de;Wit",
        "Lp.;Nazwisko;Imię\n1;Varga;Inès\n2;de Wit;Tom",
        "Фамилия;Имя\nVarga;Inès\nde Wit;Tom",
        '"Last name, First name"\n"Varga, Inès"\n"de Wit, Tom"',
    ],
)
def test_a_schools_own_list_gives_whole_names_and_nothing_else_is_kept(tmp_path, text):
    database = Database(tmp_path / "data")
    output = import_list(database, tmp_path, text.encode())
    assert database.sql(ACCOUNTS) == [("Inès Varga", "Inès Varga"), ("Tom de Wit", "Tom de Wit")]
    _, *slips = csv.reader(io.StringIO(output.out))
    assert [bool(re.fullmatch("[a-z]{6,8}[2-9]{3}", slip[1])) for slip in slips] == [True, True]
    assert ("column 1 (" in output.err, "@" in "".join(database.dump())) == (True, False)


@pytest.mark.parametrize(
    "text",
    [
        "Nick,tiger1\nBob,lion2\nCat,puma3",
        "ann,pw1\nstudent,password\ncat,pw3",
        "ann,Secret\nbob,Hunter\ncat,Tiger",
        "ann,Apple\nbob,pear1\ncat,plum2",
        "Ann,pw1\nbob2,pw2\ncat3,pw3",
        "name,password\nann@school.test,pw1\nbob@school.test,pw2",
    ],
)
def test_a_plain_list_of_names_and_passwords_needs_no_flag(server, tmp_path, text):
    assert import_list(server, tmp_path, text.encode()).status == 0
    for line in text.removeprefix("name,password\n").splitlines():
        server.web().log_in(*line.split(","))


def test_a_column_of_logins_keeps_real_names_private_and_a_variant_is_known_again(server, tmp_path):
    server.add_accounts("ines")
    for _ in range(2):
        import_list(server, tmp_path, "Name;Vorname;Benutzername\nVarga;Inès;ines".encode(), "--taken", "variant")
    assert server.sql(ACCOUNTS) == [("ines", ""), ("ines2", "Inès Varga")]


def test_a_workbook_is_read_with_its_numbers_as_they_are_shown(server, tmp_path):
    rows = [["Chess club"], [], ["Surname", "Forename", "Login", "Password"], ["Varga", "Inès", "ines", 1234.0]]
    assert import_list(server, tmp_path, workbook(rows)).status == 0
    assert server.sql(ACCOUNTS) == [("ines", "Inès Varga")]
    server.web().log_in("ines", "1234")


@pytest.mark.parametrize(
    ("text", "asked_for", "flags", "names"),
    [
        ("Varga, Inès\nWit, Tom", "--columns last,first", "--columns last,first", ["Inès Varga", "Tom Wit"]),
        ("Inès, Tom, Uma", "--columns name,name,name", "--columns name,name,name", ["Inès", "Tom", "Uma"]),
        ("ines,7b\ntom,7b", "--columns name,skip", "--columns name", ["ines", "tom"]),
        ("Inès Varga,7B1\nTom Wit,7B1", "--columns name,skip", "--columns name", ["Inès Varga", "Tom Wit"]),
        ("ines,Inès Varga\ntom,Tom Wit", "--columns name,full", "--columns name,full", ["ines", "tom"]),
        ("Nick\nTom\nUma", "header or a pupil", "--no-header", ["Nick", "Tom", "Uma"]),
        ("Ines,Tiger\nTom,Panda", "names or passwords", "--columns name,password", ["Ines", "Tom"]),
        ("Dalta\nInès Varga\nTom Wit", "header or a pupil", "--header", ["Inès Varga", "Tom Wit"]),
        ("Uma\nInès Varga\nTom Wit", "header or a pupil", "--no-header", ["Uma", "Inès Varga", "Tom Wit"]),
    ],
)
def test_a_list_that_can_be_read_in_two_ways_makes_nothing_until_a_flag_says_which(
    tmp_path, text, asked_for, flags, names
):
    database = Database(tmp_path / "data")
    output = import_list(database, tmp_path, text.encode())
    assert (output.status, asked_for in output.err, database.sql(ACCOUNTS)) == (1, True, [])
    assert import_list(database, tmp_path, text.encode(), *flags.split()).status == 0
    assert [name for name, _ in database.sql(ACCOUNTS)] == names


@pytest.mark.parametrize(
    ("flags", "members"),
    [((), ["bob"]), (("--taken", "existing"), ["ann", "bob"]), (("--taken", "variant"), ["Ann2", "bob"])],
)
def test_a_taken_name_holds_up_nobody_else_and_a_second_run_adds_nobody(server, tmp_path, flags, members):
    server.add_accounts("ann")
    for _ in range(2):
        assert import_list(server, tmp_path, b"Ann\nbob\n", *flags).status == 0
        assert [name for (name,) in server.sql("SELECT player FROM class_players ORDER BY 1")] == members
    server.web().log_in("ann")


def test_two_pupils_of_one_name_get_an_account_each(server, tmp_path):
    import_list(server, tmp_path, b"First name,Last name\nTom,Wit\nTom,Wit\n")
    assert server.sql(ACCOUNTS) == [("Tom Wit", "Tom Wit"), ("Tom Wit 2", "Tom Wit")]


@pytest.mark.parametrize("header", ["", "name\n"])
def test_the_limit_is_exact_with_or_without_a_header(header):
    def problems(count):
        findings, path = Findings(), Path("list")
        text = header + "".join(f"p{number}\n" for number in range(count))
        rows = read_table(text.encode(), path, TextReader(findings, len(text)))
        take_people(read_entries(rows, guess_layout(rows), path, findings), {}, path, findings)
        return findings.problems

    assert (problems(1000), problems(1001)) == ([], ["list: a list has at most 1000 rows"])


@given(st.lists(st.lists(st.text() | st.sampled_from(["Name", "Vorname", "password", "Ann Lee"]), max_size=4)))
def test_any_table_gives_valid_names_or_a_problem(cells):
    findings, path = Findings(), Path("list")
    try:
        rows = read_table(to_csv(cells).encode(), path, TextReader(findings, 1_000_000))
    except BadFile:
        return
    entries = read_entries(rows, guess_layout(rows), path, findings)
    assert entries or findings.problems
    assert all(entry.people or entry.fault for entry in entries)
    for person in (person for entry in entries for person in entry.people):
        check_name(person.name)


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
