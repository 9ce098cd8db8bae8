import pytest

from chesssrv import limits
from tests.support.club import organiser
from tests.support.seats import Table

REPORTED = "SELECT is_by_reporter, text FROM reported_lines ORDER BY report_id, number"


@pytest.fixture
def server(start):
    return start(chats_per_minute=10_000)


def test_no_flood_pushes_out_what_a_report_needs(server):
    table, flood = Table(server), "x" * limits.CHAT_CHARACTERS
    assert [table.act(*line) for line in (("ann", "chat", "rude"), ("bob", "chat", "stop"))] == [None] * 2
    answers = [table.act("ann", "chat", flood) for _ in range(100)]
    assert answers == [None] * 99 + ["You have written as much to bob as one day allows."]
    assert table.act("bob", "chat", "please") is None
    table.browsers["bob"].post("/player/report", name="ann")
    assert server.sql(REPORTED) == [(0, "rude"), (1, "stop"), *[(0, flood)] * 99, (1, "please")]
    server.time.advance(limits.DAY_SECONDS)
    assert table.act("ann", "chat", flood) is None


def test_a_bot_can_be_written_to_without_end(server, monkeypatch):
    monkeypatch.setattr(limits, "CHAT_LINES_A_DAY", 2)
    table = Table(server)
    table.browsers["bob"].post("/settings/bot")
    assert [table.act("ann", "chat", "hello") for _ in range(3)] == [None] * 3
    assert [table.act("bob", "chat", "hello") is None for _ in range(3)] == [True, True, False]


@pytest.mark.parametrize("blocker", ["ann", "bob"])
def test_a_report_can_follow_a_block_and_a_restart(server, blocker):
    table, other = Table(server), {"ann": "bob", "bob": "ann"}[blocker]
    assert [table.act(*line) for line in (("ann", "chat", "rude words"), ("bob", "chat", "stop"))] == [None] * 2
    table.browsers[blocker].post("/player/block", name=other)
    table.restart()
    assert "Nothing has been reported" in organiser(server).get("/organise/reports").words
    assert "Report their messages" in table.browsers["bob"].get("/players/ann").words
    table.browsers["bob"].post("/player/report", name="ann")
    assert server.sql(REPORTED) == [(0, "rude words"), (1, "stop")]
    table.browsers[blocker].post("/player/unblock", name=other)
    assert server.sql("SELECT * FROM held_lines") == []


def test_a_name_is_reported_and_every_page_tells_organisers_until_it_is_dealt_with(server):
    boss, bob = organiser(server), server.web("bob")
    server.add_accounts("rudename")
    bob.post("/player/report", name="rudename", what="name")
    assert ["1 report waits" in boss.get(path).words for path in ("/", "/leaderboard", "/nowhere")] == [True] * 3
    assert "report waits" not in bob.get("/").words
    server.ok("user", "rename", "rudename", "polite")
    page = boss.get("/organise/reports")
    assert "about the name “ rudename ”. That name has since been changed." in page.words
    assert "Yes, delete" in boss.post("/organise/reports/dismiss", report=page.field("report"), ask="1").words
    assert "1 report waits" in boss.get("/").words
    boss.post("/organise/reports/dismiss", report=page.field("report"))
    assert "report waits" not in boss.get("/").words


def test_settings_make_an_account_a_bot_and_a_person_again(server):
    ann = server.web("ann")
    for button, form, is_bot in (("Make this account a bot", {}, 1), ("Stop being a bot", {"undo": "1"}, 0)):
        assert button in ann.get("/settings").words
        ann.post("/settings/bot", **form)
        assert server.sql("SELECT bot FROM account_list") == [(is_bot,)]


def test_a_missing_page_is_explained_in_our_own_words(server):
    page = server.web().get("/no/such/page")
    assert (page.status, "There is no page at this address" in page.words) == (404, True)


def test_a_blocked_players_link_offers_no_way_to_join(server):
    ann, bob = server.web("ann"), server.web("bob")
    path = f"/games/{ann.new_game(kind='link')}"
    assert 'action="/game/join"' in bob.get(path).text
    bob.post("/player/block", name="ann")
    assert ('action="/game/join"' in bob.get(path).text, "cannot join" in bob.get(path).words) == (False, True)
