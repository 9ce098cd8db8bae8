import csv
import io

import pytest

from tests.support.club import await_boards, organiser, rule_all

LIST = "First name,Last name,Username\nAnn,Varga,ann\nBob,de Wit,bob\nCat,Okafor,cat\n"
MEMBERS = "SELECT player FROM class_players ORDER BY player"


@pytest.fixture
def passwords(server, tmp_path):
    (tmp_path / "7b.csv").write_text(LIST)
    return passwords_in(server.ok("user", "import", tmp_path / "7b.csv"))


def passwords_in(output):
    return {row["name"]: row["password"] for row in csv.DictReader(io.StringIO(output.removeprefix("\ufeff")))}


def can_log_in(server, passwords):
    return [
        name for name in passwords if server.web().post("/login", name=name, password=passwords[name]).status == 303
    ]


def test_a_later_list_extends_the_class_and_changes_no_password(server, passwords, tmp_path):
    (tmp_path / "new.csv").write_text(f"{LIST}Dan,Roy,dan\n")
    added = passwords_in(server.ok("user", "import", tmp_path / "new.csv", "--class", "7B"))
    assert server.sql("SELECT class, count(*) FROM class_players GROUP BY 1") == [("7b", 4)]
    assert (list(added), can_log_in(server, passwords | added)) == (["dan"], ["ann", "bob", "cat", "dan"])


def test_a_selection_or_a_whole_class_is_acted_on_but_never_its_organisers(server, passwords):
    server.ok("user", "promote", "cat")
    new = passwords_in(server.ok("class", "passwd", "7b", "ann"))
    assert (can_log_in(server, passwords), can_log_in(server, new)) == (["bob", "cat"], ["ann"])
    server.ok("class", "disable", "7b")
    assert can_log_in(server, passwords | new) == ["cat"]
    server.ok("class", "enable", "7b", "bob")
    server.ok("class", "remove", "7b", "bob")
    assert "bob is not in this class" in server.cli("class", "delete", "7b", "ann", "bob").err
    server.ok("class", "delete", "7b")
    assert (server.sql(MEMBERS), can_log_in(server, passwords | new)) == ([("cat",)], ["bob", "cat"])
    assert "Varga" not in server.searchable_dump()


def test_the_page_asks_first_and_acts_only_on_those_ticked(server, passwords):
    boss = organiser(server)
    assert "at least one member" in boss.post("/organise/members/delete", name="7b").words
    assert "erases 2 accounts" in boss.post("/organise/members/delete", name="7b", member=["ann", "bob"], ask=1).words
    slips = boss.post("/organise/members/passwords", name="7b", member=["ann", "bob"]).words
    assert ("Ann Varga" in slips, "Okafor" in slips, can_log_in(server, passwords)) == (True, False, ["cat"])


def test_the_preview_makes_nothing_and_only_what_it_showed_is_made(server):
    boss, form = organiser(server), {"text": "Varga, Ann\nRoy, Dan", "class": "7b"}
    preview = boss.post("/organise/class", step="preview", **form)
    assert ("This is a guess" in preview.words, "Ann Varga" in preview.words) == (True, True)
    form |= {"step": "add", "column": ["first", "last"]}
    changed = boss.post("/organise/class", digest=preview.field("digest"), **form)
    assert ("Please look again" in changed.words, server.sql(MEMBERS)) == (True, [])
    boss.post("/organise/class", digest=changed.field("digest"), **form)
    assert server.sql(MEMBERS) == [("Roy Dan",), ("Varga Ann",)]


def test_a_class_becomes_a_tournament_and_that_next_weeks(server, passwords):
    server.ok("tournament", "create", "cup", "--class", "7b", "--clock", "7+2", "--format", "swiss", "--rounds", 2)
    server.ok("tournament", "start", "cup")
    rule_all(server, 1)
    server.ok("tournament", "withdraw", "cup", "bob")
    server.ok("tournament", "copy", "cup", "next")
    assert server.sql("SELECT player FROM tournament_players WHERE tournament = 'next'") == [("ann",), ("cat",)]
    assert len(server.sql("SELECT DISTINCT format, rounds, time_control, is_rated FROM tournaments")) == 1


def test_only_organisers_see_real_names(server, passwords):
    server.ok("tournament", "create", "cup", "--class", "7b", "--clock", "3d")
    server.ok("tournament", "start", "cup")
    boss, pupil = organiser(server), server.web("dan")
    own = ["/tournaments/cup/standings.csv", "/organise/tournament?name=cup", "/organise/members?name=7b"]
    shared = [f"/tournaments/cup{end}" for end in ("", "?projector", ".pgn", "/report.trf")] + ["/players/ann"]
    assert [path for path in own + shared if "Varga" in boss.get(path).text] == own
    assert [
        path for path in own + shared for browser in (pupil, server.web()) if "Varga" in browser.get(path).text
    ] == []


def test_deleting_first_says_which_other_classes_and_games_that_touches(server, passwords, tmp_path):
    (tmp_path / "club.csv").write_text("ann\nbob\ndan\n")
    server.ok("user", "import", tmp_path / "club.csv", "--taken", "existing")
    server.ok("tournament", "create", "cup", "ann", "bob", "--clock", "3d")
    server.ok("tournament", "start", "cup")
    [(_, white, black)] = await_boards(server, 1, 1)
    effects = ["The class club also loses ann, bob.", f"One game in play is aborted: {white} against {black}."]
    boss = organiser(server)
    assert " ".join(effects) in boss.post("/organise/members/delete", name="7b", member=["ann", "bob"], ask=1).words
    assert "No other class and no game" in boss.post("/organise/members/delete", name="7b", member="cat", ask=1).words
    assert len(server.sql(MEMBERS)) == 6
    assert server.cli("class", "delete", "7B").err.splitlines()[:2] == effects
    assert server.sql(MEMBERS) == [("dan",)]
