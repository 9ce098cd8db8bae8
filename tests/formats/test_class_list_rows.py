"""Telling pupils from the totals, titles and hidden rows among them, and reading workbooks as programs write them."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from chesssrv.formats.class_list import workbook_child
from chesssrv.formats.class_list.columns import guess_layout
from chesssrv.formats.class_list.people import read_entries, take_people
from chesssrv.formats.class_list.rows import Row
from chesssrv.formats.class_list.table import read_table
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.text import TextReader
from tests.support.club import organiser
from tests.support.tools import sample

PATH = Path("list")
NAMES = "SELECT player FROM class_players ORDER BY player"
WITH_TOTAL = "First name,Last name\nAnn,Lee\nSukarno,\nBob,Ray\nTotal,3"
PUPILS = [["First name", "Last name"], ["Ann", "Lee"], ["Bob", "Ray"]]


def read(data):
    """Return the names that are taken, the numbers of the doubtful rows, and the notes."""
    findings = Findings()
    rows = read_table(data, PATH, TextReader(findings, len(data)))
    entries = read_entries(rows, guess_layout(rows), PATH, findings)
    names = [person.name for person in take_people(entries, {}, PATH, findings)]
    assert findings.problems == []
    return names, [entry.row.number for entry in entries if entry.doubt], findings.notes


def layout_of(text):
    return guess_layout(read_table(text.encode(), PATH, TextReader(Findings(), 10_000)))


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def rewritten(data, old, new):
    """Replace text in a workbook's parts, and in their names."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        assert any(old in name or old.encode() in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name.replace(old, new), source.read(name).replace(old.encode(), new.encode()))
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "Name;Vorname;Klasse/+Berg;Uwe;7a/+Roth;Eva;7a/?Anzahl;2/?männlich;1/?Stand;01.02.2026/?Seite 1 von 1",
        "Nom;Prénom/?Les débutants/+DUPONT;Léa/+MARTIN;Noé/?Confirmés/+ROUX;Eva/?Effectif;3/?Fin de la liste",
        'Alumno/+"García Paz, Ana"/+"Ruiz Gil, Luis"/+"Gil Sanz, Eva"/?Firma Director',
        "Sukunimi;Etunimi;Ryhmä/+Aho;Ilona;7A/+Oja;Eero;7A/?Yhteensä;;2/?Oppilaita;Kaksi;",
        "Фамилия;Имя;Класс/+Иванов;Пётр;7Б/+Петрова;Анна;7Б/?Итого;2",
        "Name,Class/+王芳,7B/+李明,7B/?合计,/+欧阳 娜娜,7B",
        "Pupil/?Juniors/+Ann Lee/+Bob Ray/?Seniors/+Cat Day/+Dan Roy/?End of report",
        "Name/?RED HOUSE/+Ann Lee/+Bob Ray/?BLUE HOUSE/+Cat Day/?-----",
        "Name/+Ann/+Bob/+Nick/?Total/?Class 8A/?8B",
        "?Class 8A/+Ann Lee/+Bob Ray/?Class 8B/+Cat Day/?3 pupils",
        "Name/+Ann Lee/+Bob Ray/+Cat Day//?Oakfield Academy",
        "Name/+Ann Lee/+Bob Ray/+Cat Day//?Class 8B/+Dan Roy",
        "Name/+Ann Lee/+Vincent van Gogh/+tom smith/+Nur binti Ali/+Lee Child/+Max Schüler/+J. R. Day/+Ann Lee 2",
        "Name,Class/+Ann Lee,7B/+Sukarno,7B/+Cat Day,7C/?Bob Ray,/?Red House,/?Head Count,3",
        "First name,Last name,Class/+Ann,Lee,7B/+Sukarno,,7B/+,Wit,7B/?Beginners,,/+Cat,Day,7B/+Bob,Ray,",
        "First name,Last name/+Ann,Lee/?Sukarno,/+Bob,Ray",
        "First name,Last name/+Ann,Lee/?Boys,0/?Girls,1/?All,1/?Page 1",
        "Name,Elo/+Ann Lee,1200/+Bob Ray,/+Cat Day,/+Dan Roy,900/?Mean,1050",
        "Name,Year/+Ann Lee,8/+Bob Ray,8/+Cher,8/?Present,3",
        "Nr;Schüler/+1;Uwe Berg/+2;Eva Roth/+3;Suharto/?;Unterschrift Lehrer",
        "Class,Surname,Forename/?8A,,/+,Ito,Ken/+,Wit,Tom/?8B,,/+,Day,Cat",
        "Student,ID,Code,Section/+Ann Lee,1,A1,x/+Lee Child,2,A2,x/?Demo Student,9,,x",
        "Username,First name,Last name/+ann,Ann,Lee/+bob,Bob,Ray/+dan,,/?Juniors,,/+,Cat,Day",
        "name,password/+ann,pw1/+bob,/+Total,secret/?Count,3",
        "+ann/+bob2/+test/+user/+7up",
        "+Player 1/+Player 2/+Player 3/+Ann",
        "Name/+Cher",
        "Name/+Ann Lee/?Total 1/?Page 1/?Made on 1.9.2026",
        "Chess Club 2026/Pupil/+Ann Lee/+Bob Ray",
        "Name,Year 8 Chess/Teacher,Mrs Day/Pupil,House/+Ann Lee,Red/+Bob Ray,Blue",
    ],
)
def test_a_row_is_judged_by_its_shape_beside_the_others(text):
    """A row with + is a pupil's, and one with ? is doubtful."""
    lines = text.split("/")
    data = "\n".join(line.lstrip("+?") for line in lines).encode()
    names, doubtful, _ = read(data)
    assert doubtful == [number for number, line in enumerate(lines, 1) if line.startswith("?")]
    assert (len(names), layout_of(data.decode()).doubt) == (sum(line.startswith("+") for line in lines), "")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Nachname,Familienname,Vorname,Rufname/Lee,Lee,Ann,Ann", ["Ann Lee"]),
        ("Preferred Surname,Legal Surname,Forename/,Lee,Ann/,Ray,Bob", ["Ann Lee", "Bob Ray"]),
        ("Last name,Name/Lee,Ann Lee/Ray,Bob Ray/Total,2", ["Ann Lee", "Bob Ray"]),
        ('Name,First name/"Lee, Annabel",Ann/"Ray, Bob",Bob', ["Annabel Lee", "Bob Ray"]),
        ("Name,First name/Ben Ali,Ali/Roth,Eva", ["Ali Ben Ali", "Eva Roth"]),
        ("First name,Second name,Surname/Ann,Marie,Lee", ["Ann Lee"]),
        ("Nombre,Primer apellido,Segundo apellido/Ana,Gil,Gil/Tom,Wit,", ["Ana Gil Gil", "Tom Wit"]),
        ("Nombre,Apellidos,Primer apellido,Segundo apellido/Ana,Gil Paz,Gil,Paz", ["Ana Gil Paz"]),
    ],
)
def test_no_part_of_a_name_is_doubled(text, names):
    assert read(text.replace("/", "\n").encode())[0] == names


@pytest.mark.parametrize("header", ["Surname,Known as,House", "Nom,Petit nom,Maison"])
def test_half_a_name_beside_an_unknown_heading_is_asked_about(header):
    layout = layout_of(f"{header}\nLee,Ann,Red\nRay,Bob,Blue")
    assert (layout.columns, "may hold a part of the names" in layout.doubt) == (("last", "first", "skip"), True)


def test_hidden_rows_are_doubtful_and_hidden_columns_and_sheets_are_not_read():
    book = book_of(Old=[["Name"], ["Uma Fox"]], New=[["Surname", *PUPILS[0]], ["X", "Ann", "Lee"], ["Y", "Bob", "Ray"]])
    book["Old"].sheet_state = "hidden"
    book["New"].column_dimensions["A"].hidden = book["New"].row_dimensions[3].hidden = True
    notes = ["list: 1 row is hidden", "list: hidden columns are not read; they begin with 'Surname'"]
    assert read(saved(book)) == (["Ann Lee"], [3], notes)


def test_one_class_can_be_filtered_out_of_a_whole_school():
    book = book_of(School=[["Name"], *(["Uma Fox"] for _ in range(1200)), ["Ann Lee"]])
    for number in range(2, 1202):
        book.active.row_dimensions[number].hidden = True
    rows, [note] = workbook_child.read_list(saved(book))
    assert (rows, note.endswith("there are 1200")) == ([Row(1, ["Name"]), Row(1202, ["Ann Lee"])], True)


@pytest.mark.parametrize(
    ("first", "chosen"),
    [
        ([["Made by the office"]], "Second"),
        ([["Oakfield Academy"], ["Autumn Term"]], "Second"),
        ([["Name", "Chess club"], ["Teacher", "Mrs Day"]], "Second"),
        ([["Name"], ["Uma Fox"]], "First"),
        ([["uma", "pw1"]], "First"),
    ],
)
def test_the_open_sheet_is_read_unless_another_is_more_like_a_list(first, chosen):
    _, notes = workbook_child.read_list(saved(book_of(First=first, Second=PUPILS)))
    assert notes == [f"only the sheet {chosen!r} is read"]


def test_the_open_sheet_need_not_be_the_first_nor_its_list_in_the_corner():
    book = book_of(First=PUPILS, Second=[[], [None, "Name"], [None, "Uma Fox"]])
    book.active = 1
    assert workbook_child.read_list(saved(book))[0] == [Row(2, ["", "Name"]), Row(3, ["", "Uma Fox"])]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
        ('<color theme="1"', '<color rgb="red"'),
        ("sheet1.xml", "Sheet1.XML"),
        ('<row r="2">', "<row>"),
    ],
)
def test_a_workbook_is_read_however_its_program_wrote_it(old, new):
    book = book_of(List=PUPILS)
    book.active.row_dimensions[3].hidden = True
    rows, _ = workbook_child.read_list(rewritten(saved(book), old, new))
    assert rows == [Row(1, PUPILS[0]), Row(2, PUPILS[1]), Row(3, PUPILS[2], is_hidden=True)]


@pytest.mark.parametrize("start", ["<table border=1>", "<!DOCTYPE html>", '<?xml version="1.0"?>', "MIME-Version: 1.0"])
def test_a_web_page_is_refused_as_one(start):
    with pytest.raises(BadFile, match=r"web page.*save it as CSV"):
        read(f"\n{start}\n<td>Ann Lee</td>".encode())


@pytest.mark.parametrize(
    ("names", "files"),
    [
        (
            "Ken Ito,Lily Jones,Mo Khan",
            "totals footer title-rows filtered two-surnames name-and-first-name prename",
        ),
        ("Ken Ito,Lily Jones,Mo Khan,Nia Lamb", "groups"),
        ("Noé Kerbriand,Lison Kerbriand,Elio Marchadou", "premier-prenom"),
        ("Mira Oakden,Tobin Farrowby", "canvas-gradebook cover-sheet"),
        ("Mira Oakden,Tobin Farrowby,Isla Quennell", "style-colour strings-part-capital strict"),
    ],
)
def test_the_sample_lists_give_their_pupils(names, files):
    for stem in files.split():
        [path] = sample("class-lists-2").glob(f"{stem}.*")
        assert read(path.read_bytes())[0] == names.split(","), stem


def test_the_command_names_what_it_leaves_out_and_can_take_it_in(database, tmp_path):
    (path := tmp_path / "7b.csv").write_text(WITH_TOTAL)
    output = database.cli("user", "import", path)
    assert "7b.csv:3: 'Sukarno' is left out. It has only one part of a name" in output.err
    assert ("7b.csv:5: 'Total 3' is left out" in output.err, "--include 3,5" in output.err) == (True, True)
    assert (output.status, database.sql(NAMES)) == (0, [("Ann Lee",), ("Bob Ray",)])
    assert "--include names row 9" in database.cli("user", "import", path, "--include", "3,9").err
    database.ok("user", "import", path, "--include", "3")
    assert database.sql(NAMES) == [("Ann Lee",), ("Bob Ray",), ("Sukarno",)]
    database.ok("user", "import", path, "--include", "all")
    assert database.sql(NAMES)[3:] == [("Total 3",)]


@pytest.mark.parametrize(
    ("ticks", "names"),
    [(None, ["Ann Lee", "Bob Ray"]), ([3, 4], ["Bob Ray", "Sukarno"]), ([], [])],
    ids=["a program", "changed", "none"],
)
def test_the_page_adds_the_rows_that_are_ticked(server, ticks, names):
    boss = organiser(server)
    preview = boss.post("/organise/class", step="preview", text=WITH_TOTAL)
    form = {"step": "add", "text": WITH_TOTAL, "digest": preview.field("digest")}
    if ticks is not None:
        form |= {"row": ticks} | {name: preview.field(name) for name in ("sure-rows", "doubtful-rows")}
    page = boss.post("/organise/class", **form)
    assert server.sql(NAMES) == [(name,) for name in names]
    assert ("'Total 3' is left out" if names else "nobody to add") in page.words


def test_a_row_with_a_problem_holds_up_the_others_only_while_it_is_ticked(server):
    boss, text = organiser(server), "ann\n=cmd\nbob"
    preview = boss.post("/organise/class", step="preview", text=text)
    form = {"step": "add", "text": text} | {name: preview.field(name) for name in ("digest", "sure-rows")}
    assert (boss.post("/organise/class", row=[1, 2, 3], **form).status, server.sql(NAMES)) == (400, [])
    boss.post("/organise/class", row=[1, 3], **form)
    assert server.sql(NAMES) == [("ann",), ("bob",)]


def test_rows_below_the_last_numbered_pupil_are_doubtful():
    text = "Nr.;Name;Vorname\n1;Lee;Ann\n2;Ray;Bob\n3;Fox;Cat\n;Mädchen;Jungen\n;Gesamt;3\n;Lehrerin;Frau Schmidt"
    assert read(text.encode())[:2] == (["Ann Lee", "Bob Ray", "Cat Fox"], [5, 6, 7])
    with_classes = "Nr.;Name;Vorname;Klasse\n1;Lee;Ann;5b\n2;Ray;Bob;5b\n3;Fox;Cat;5b\n;Day;Dan;5b"
    assert read(with_classes.encode())[0][-1] == "Dan Day"
