"""What one pupil might try, to spoil an evening for the rest."""

import re

import pytest

from chesssrv import limits
from chesssrv.core.tournaments import rounds
from tests.support.club import organiser
from tests.support.seats import Table
from tests.support.tools import eventually

REPORTED = "SELECT is_by_reporter, text FROM reported_lines ORDER BY number"


def swiss(server):
    """Return its link."""
    server.add_accounts("ann", "bob", "cat", "dan")
    output = server.ok("tournament", "create", "cup", "ann", "bob", "cat", "dan", "--format", "swiss", "--clock", "3d")
    return output.split()[-1]


def challenge(browser, opponent):
    return browser.post("/new", kind="challenge", opponent=opponent)


@pytest.mark.parametrize(
    "name",
    [
        "boss\u034f",
        "bo\ufe0fss",
        "\u3164",
        "\u2800",
        "\u0301",
        "\ufffc",
        "B0SS",
        "BOSS.",
        "BÓSS",
        "Computer level 8",
        "Computer level 10.",
        "computer",
    ],
)
def test_nobody_signs_up_as_an_organiser_the_computer_or_a_blank(server, name):
    organiser(server, "BOSS")
    assert server.web().post("/signup", name=name, password="pw").status in (400, 409)
    assert server.classic().ask(f"create {name.replace(' ', '')} pw") != 0
    assert server.sql("SELECT name FROM accounts") == [("BOSS",)]


def test_a_round_is_paired_however_often_a_player_changes_their_bye(server, monkeypatch):
    def pair_slowly(*arguments, pair=rounds.start_round):
        statuses.append(ann.post("/tournament/bye", name="cup", round=1, undo="1" * (len(statuses) % 2)).status)
        return pair(*arguments)

    swiss(server)
    ann, statuses = server.web("ann"), []
    monkeypatch.setattr(rounds, "start_round", pair_slowly)
    server.ok("tournament", "start", "cup")
    assert (statuses, server.sql("SELECT round FROM tournaments")) == ([303, 400], [(1,)])
    later = [ann.post("/tournament/bye", name="cup", round=2).status for _ in range(limits.ENTRY_CHANGES_A_MINUTE)]
    assert (later[0], later[-1]) == (303, 429)


@pytest.mark.parametrize("has_begun", [False, True])
def test_only_an_organiser_brings_back_one_whom_they_withdrew(server, has_begun):
    link, ann, bob = swiss(server), server.web("ann"), server.web("bob")
    if has_begun:
        server.ok("tournament", "start", "cup")
    server.ok("tournament", "withdraw", "cup", "ann")
    bob.post("/tournament/withdraw", name="cup")
    assert ("Only they can bring you back" in ann.post(link).words, bob.post(link).status) == (True, 303)
    server.ok("tournament", "enter", "cup", "ann")
    assert ann.post("/tournament/bye", name="cup", round=2).status == 303


def test_challenges_to_one_person_are_few_and_end_with_their_senders_account(server):
    ann, bob = server.web("ann"), server.web("bob")
    assert [challenge(ann, "bob").status for _ in range(5)] == [303] * 3 + [429] * 2
    game = ann.new_game()
    assert "ann" in bob.get("/").words.split()
    server.ok("user", "disable", "ann")
    eventually(lambda: not server.sql("SELECT * FROM game_terms WHERE guest = 'bob'"))
    assert "ann" not in bob.get("/").words.split()
    assert bob.post("/game/join", game=game).status == 404


def test_challenging_and_withdrawing_again_and_again_is_stopped(server):
    ann, _ = server.web("ann"), server.web("bob")
    for _ in range(limits.FAILED_CHALLENGES_AN_HOUR):
        assert ann.post("/game/cancel", game=ann.game_id(challenge(ann, "bob"))).status == 303
    assert challenge(ann, "bob").status == 429


def test_one_player_takes_few_places_on_the_home_page(server):
    others = {server.web("cat").new_game(), Table(server, ("dan", "eve")).id}
    ann = server.web("ann")
    offered, idle = {ann.new_game() for _ in range(22)}, {Table(server).id for _ in range(14)}
    shown = set(re.findall(r"\w+", server.web("fay").get("/").text))
    assert (others - shown, len(offered & shown), len(idle & shown)) == (set(), 2, 2)


def test_guests_together_cannot_fill_the_queue_of_reviews(start):
    server = start(engine="sleep 30")

    def ask_for_review(browser):
        table = Table(server)
        table.play("f3 e5 g4 Qh4")
        return browser.post("/review", {"Accept": "application/json"}, game=table.id).json.get("error")

    guests = [server.web() for _ in range(limits.REVIEWS_QUEUED_BY_GUESTS + 1)]
    for guest in guests:
        guest.post("/computer")
        guest.csrf = ""
    *accepted, refused = map(ask_for_review, guests)
    assert (set(accepted), "Too many reviews" in refused, ask_for_review(server.web("cat"))) == ({None}, True, None)


def test_chat_closes_a_little_after_the_game(server):
    table = Table(server)
    table.do("ann", "abort")
    assert table.act("ann", "chat", "sorry") is None
    server.sql("UPDATE games SET ended_at = datetime(ended_at, '-16 minutes')")
    assert "chat is closed" in table.act("ann", "chat", "and another thing")


def test_a_block_stops_chat_challenges_and_joining_until_it_is_lifted(server):
    table = Table(server)
    ann, bob = table.browsers.values()
    challenge(ann, "bob")
    bob.post("/player/block", name="ann")
    table.restart()
    assert server.sql("SELECT * FROM game_list WHERE status = 'waiting'") == []
    assert "cannot write to bob" in table.act("ann", "chat", "hello")
    assert "cannot challenge bob" in challenge(ann, "bob").words
    ann.post("/game/join", game=(game := bob.new_game()))
    assert server.sql("SELECT game FROM game_list WHERE status = 'waiting'") == [(game,)]
    bob.post("/player/unblock", name="ann")
    assert table.act("ann", "chat", "hello") is None
    ann.join(game)


def test_chat_is_stored_only_once_it_is_reported_and_only_organisers_read_it(server):
    table, boss = Table(server), organiser(server)
    assert [table.act(*line) for line in (("ann", "chat", "<b>rude</b>"), ("bob", "chat", "stop"))] == [None] * 2
    server.web("cat").post("/player/report", name="ann")
    assert "rude" not in server.searchable_dump()
    table.browsers["bob"].post("/player/report", name="ann")
    assert server.sql(REPORTED) == [(0, "<b>rude</b>"), (1, "stop")]
    page = boss.get("/organise/reports")
    assert "&lt;b&gt;rude&lt;/b&gt;" in page.text
    boss.post("/organise/reports/dismiss", report=page.field("report"))
    assert server.sql(REPORTED) == []


def test_neither_a_burst_of_lines_nor_a_new_name_hides_what_was_written(server):
    table = Table(server)
    for text in ("rude", *"." * 100):
        assert table.act("ann", "chat", text) is None
    server.ok("user", "rename", "bob", "rob")
    table.browsers["bob"].post("/player/report", name="ann")
    assert server.sql(REPORTED)[0] == (0, "rude")


def test_a_muted_account_plays_on_and_cannot_chat(server):
    table, boss = Table(server), organiser(server)
    boss.post("/organise/account/mute", name="ann")
    assert ("muted you" in table.act("ann", "chat", "hello"), table.act("bob", "chat", "hello")) == (True, None)
    table.play("e4")
    server.ok("user", "unmute", "ann")
    assert table.act("ann", "chat", "hello") is None
