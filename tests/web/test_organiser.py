import re
import sqlite3
from contextlib import closing

import pytest

from chesssrv.web.app import create_app
from chesssrv.web.organiser import classes, manage
from chesssrv.web.request_context import Site
from tests.support.club import organiser
from tests.support.seats import Table

ACTS = "SELECT organiser, act, player FROM organiser_acts WHERE organiser IS NOT NULL"


def test_no_organisers_route_works_for_a_visitor_or_a_player(server):
    table = Table(server)
    server.ok("tournament", "create", "bob", "ann", "bob", "--clock", "3d")
    server.core.tournaments.scored_snapshot("bob")
    rules = create_app(Site(server.core, server.ports, {})).url_map.iter_rules()
    words = {
        "organiser.accounts.switch": ("disable", "enable", "promote", "demote"),
        "organiser.classes.act": classes.ACTIONS,
        "organiser.manage.act": manage.ACTIONS,
    }
    routes = {
        (method, re.sub("<.*>", word, rule.rule))
        for rule in rules
        if rule.endpoint.startswith("organiser.")
        for method in rule.methods & {"GET", "POST"}
        for word in words.get(rule.endpoint, [""])
    }
    assert len(routes) == 45
    form = {
        "name": "bob",
        "game": table.id,
        "result": "1-0",
        "chat": "off",
        "sure": "1",
        "text": "new",
        "player": "bob",
        "member": "bob",
        "step": "add",
    }
    before = server.dump()
    for browser, status in ((server.web(), 303), (table.browsers["ann"], 403)):
        for method, path in routes:
            page = browser.post(path, **form) if method == "POST" else browser.get(f"{path}?name=bob")
            assert (page.status, page.headers.get("Location", "/login")[:6]) == (status, "/login"), path
    assert server.dump() == before


def test_the_printed_link_makes_one_organiser_even_on_a_closed_server(launch):
    server = launch("--private", "--no-signup")
    path = "/setup/" + server.process.stdout.readline().rpartition("/")[2].strip()
    server.add_accounts("ann")
    assert server.web().post(f"{path}x", name="eve", password="pw").status == 400
    assert server.web().post(path, name="ann", password="a guess").status == 403
    browser = server.web()
    browser.log_in("Ms Ünal", "pw", path=path)
    assert browser.get("/organise").status == 200
    server.ok("user", "demote", "Ms Ünal")
    assert browser.get("/organise").status == 403
    assert "has been used" in server.web().post(path, name="eve", password="pw").words
    assert path not in server.log()


def test_a_server_with_an_organiser_offers_no_link(server):
    server.ok("user", "add", "boss", "--organiser", stdin="pw\n")
    assert server.core.setup_code.offer() is None


def test_an_organiser_looks_after_accounts_and_each_act_is_recorded(server):
    boss = organiser(server)
    assert "Zoë Müller" in boss.post("/organise/accounts", name="zoe", real_name="Zoë Müller", password="pw").words
    assert "too like zoe" in boss.post("/organise/accounts", name="Zoe").words
    assert "zoe" in boss.get("/organise/accounts?q=ller").words
    pupil = server.web()
    pupil.log_in("zoe", "pw")
    assert not any("Müller" in pupil.get(path).text for path in ("/players", "/players/zoe", "/players?q=zo"))
    assert "Nobody fits" in pupil.get("/players?q=ller").words

    password = re.search(r"Password (\w+\d)", boss.post("/organise/account/password", name="zoe").words)[1]
    assert pupil.get("/my-games").status == 303
    boss.post("/organise/account/rename", name="zoe", new_name="Zoe", real_name="")
    boss.post("/organise/account/disable", name="Zoe")
    assert pupil.post("/login", name="Zoe", password=password).status == 403
    boss.post("/organise/account/enable", name="Zoe")
    pupil.log_in("Zoe", password)
    assert boss.post("/organise/account/delete", name="Zoe").status == 400
    assert boss.post("/organise/account/delete", name="boss", sure=1).status == 400
    boss.post("/organise/account/delete", name="Zoe", sure=1)
    acts = ("add account", "reset password", "rename account", "disable account", "enable account", "delete account")
    assert server.sql(ACTS) == [("boss", act, "deleted-2") for act in acts]
    assert not re.search("zoe|Müller", server.searchable_dump(), re.IGNORECASE)
    assert "Reset password" in boss.get("/organise").words


def test_an_organiser_ends_games_turns_chat_off_and_takes_a_backup(server, tmp_path):
    boss, tables = organiser(server), [Table(server), Table(server)]
    for table, result in zip(tables, ("abort", "1/2-1/2"), strict=True):
        assert "Step in" in boss.get(f"/games/{table.id}").words
        boss.post("/organise/game", game=table.id, result=result)
    assert [server.ending(table.id) for table in tables] == [("*", "aborted"), ("1/2-1/2", "adjudication")]

    (tmp_path / "copy.db").write_bytes(boss.post("/organise/backup").body)
    with closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
        assert [act for _, act, _ in copy.execute(ACTS)] == ["abort game", "adjudicate game", "download backup"]
    assert [path for path in server.data_dir.iterdir() if path.is_dir()] == []

    boss.post("/organise/chat", chat="off")
    tables[1].restart()
    assert tables[1].act("ann", "chat", "hello") == "An organiser has turned chat off."
    server.xml("bob")
    assert "nack" in server.xml("ann").ask('<chat username="bob"><msg>hello</msg></chat>')


def test_games_and_players_are_listed_in_pages_with_filters(server):
    server.add_accounts(*(f"p{number:02}" for number in range(40)))
    Table(server, ("cat", "dan")).play("d4")
    for _ in range(51):
        Table(server).do("bob", "resign")
    browser = server.web()
    first = browser.get("/games?player=Ann&status=finished")
    older = re.search(r'href="(\?[^"]*)">Older', first.text)[1].replace("&amp;", "&")
    assert [page.words.count("1-0") for page in (first, browser.get(f"/games{older}"))] == [50, 1]
    assert "No game fits" in browser.get("/games?until=2001-01-01").words
    assert browser.get("/games?since=yesterday").status == 400
    assert re.findall(r'\[White "(.*)"', browser.get("/games.pgn?player=dan").text) == ["cat"]
    assert re.findall(r"p\d\d", browser.get("/players?q=p&after=p37").words) == ["p38", "p39"]
    assert "More players" in browser.get("/players").words


@pytest.mark.parametrize("filters", ["since=2020-01-02&until=2020-01-29", "until=2020-01-29&status=finished&player=a"])
def test_games_between_dates_come_latest_first_and_each_once(server, tmp_path, filters):
    days = [1 + number * 7 % 30 for number in range(150)]
    game = '[White "a"]\n[Black "b{}"]\n[Date "2020.01.{:02}"]\n\n1. e4 1-0\n\n'
    (tmp_path / "games.pgn").write_text("".join(game.format(*one) for one in enumerate(days)))
    server.ok("import", tmp_path / "games.pgn")
    shown, query = [], f"?{filters}"
    while query:
        page = server.web().get(f"/games{query}")
        shown += map(int, re.findall(r"\bb(\d+)", page.words))
        query = (older := re.search(r'href="(\?[^"]*)">Older', page.text)) and older[1].replace("&amp;", "&")
    wanted = [number for number, day in enumerate(days) if ("since" in filters) < day < 30]
    assert shown == sorted(wanted, key=lambda number: (days[number], number), reverse=True)


def test_a_command_that_makes_or_cancels_a_tournament_is_recorded(server):
    server.add_accounts("ann", "bob")
    server.ok("tournament", "create", "bots", "ann", "bob")
    server.ok("tournament", "create", "people", "ann", "bob", "--clock", "5")
    server.ok("tournament", "cancel", "bots")
    assert sorted(server.sql("SELECT act, detail FROM organiser_acts")) == [
        ("cancel tournament", "bots"),
        ("create tournament", "bots"),
        ("create tournament", "people"),
    ]
