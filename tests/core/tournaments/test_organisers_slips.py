"""Asking first, wooden boards, byes, the length of a Swiss, and places in mid-round."""

import html
import re

import pytest

from tests.support.club import (
    assert_report_agrees_with_views,
    await_boards,
    await_end,
    checker_accepts,
    create,
    organiser,
    rule_all,
)
from tests.support.tools import eventually

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("quick_polls")]

NAMES = ("ann", "bob", "cat", "dan", "eve", "fay")
SWISS = ("--format", "swiss", "--clock", "3+2")
WOODEN = "SELECT is_wooden FROM pairings WHERE NOT is_taken_back AND round = ? ORDER BY coalesce(sort_id, id)"
BYES = "SELECT round, points FROM tournament_byes WHERE player = 'ann' ORDER BY round"
ACTS = "SELECT count(*) FROM acts"


def do(server, action, *arguments):
    return server.ok("tournament", action, "cup", *arguments)


def enter(server, names, *flags):
    server.add_accounts(*names)
    return server.cli("tournament", "create", "cup", *names, *flags)


def press(browser, page, label, **typed):
    """Post the first form of a page that has this button, as a browser without scripts would."""
    form = next(one for one in re.findall(r"<form.*?</form>", page.text, re.DOTALL) if f">{label}</button>" in one)
    fields = {name: html.unescape(value) for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', form)}
    if action := re.search(r'action="([^"]*)"', form):
        browser.last_action = action[1]
    return browser.post(browser.last_action, **fields | typed)


def manage(browser):
    return browser.get("/organise/tournament?name=cup")


def wooden(server, number):
    return [is_wooden for (is_wooden,) in server.sql(WOODEN, number)]


@pytest.fixture
def between_rounds(server):
    """Round 1 is over, in which eve had the bye, and fay has come since."""
    create(server, NAMES[:5], *SWISS[:2])
    rule_all(server, 1)
    server.add_accounts("fay")
    do(server, "enter", "fay")


@pytest.mark.parametrize(
    ("label", "answer", "effect"),
    [
        ("Pair with eve", "Yes, pair them", "SELECT 1 FROM tournament_games WHERE black = 'fay'"),
        ("Withdraw", "Yes, withdraw them", "SELECT 1 FROM tournament_players WHERE withdrawn"),
        ("Cancel it", "Yes, cancel it", "SELECT 1 FROM tournaments WHERE status = 'cancelled'"),
        ("Finish with the rounds played", "Yes, finish it", "SELECT 1 FROM tournaments WHERE status = 'finished'"),
    ],
)
def test_manage_asks_first(server, between_rounds, label, answer, effect):
    boss = organiser(server)
    question = press(boss, manage(boss), label)
    assert (question.status, server.sql(effect)) == (200, [])
    assert (press(boss, question, answer).status, server.sql(effect)) == (303, [(1,)])


def test_a_player_is_asked_before_withdrawing(server, between_rounds):
    ann, withdrawn = server.web("ann"), "SELECT player FROM tournament_players WHERE withdrawn"
    question = press(ann, ann.get("/tournaments/cup"), "Withdraw")
    assert (question.status, server.sql(withdrawn)) == (200, [])
    assert (press(ann, question, "Yes, withdraw me").status, server.sql(withdrawn)) == (303, [("ann",)])


@pytest.fixture
def terminal(monkeypatch):
    """Someone at a terminal who only presses Enter."""
    monkeypatch.setattr("chesssrv.cli.options.would_ask", lambda arguments: not arguments.yes)


@pytest.mark.parametrize("command", [("pair", "fay"), ("withdraw", "ann"), ("cancel",), ("finish",)])
def test_a_command_asks_first(server, between_rounds, terminal, command):
    before = server.sql(ACTS)
    assert "[y/N]" in server.cli("tournament", command[0], "cup", *command[1:]).err
    assert server.sql(ACTS) == before
    do(server, *command, "--yes")
    assert server.sql(ACTS) != before


def test_an_illegal_swap_is_refused_before_anyone_is_asked(server, terminal):
    enter(server, NAMES[:4], "--clock", "3+2")
    do(server, "start", "--yes")
    boss, _ = organiser(server), await_boards(server, 1, 2)
    page = press(boss, manage(boss), "Swap", player="ann", other="bob")
    assert (page.status, "only colours can be swapped" in page.words) == (400, True)
    error = server.cli("tournament", "swap", "cup", "ann", "bob").err
    assert ("only colours can be swapped" in error, "[y/N]" in error) == (True, False)
    before = server.sql(ACTS)
    assert "Are you sure?" in press(boss, manage(boss), "Swap", player="ann", other="dan").words
    assert server.sql(ACTS) == before


@pytest.mark.parametrize("by", ["page", "command"])
def test_a_marked_board_or_player_gets_no_game_and_no_forfeit(server, by):
    enter(server, NAMES, *SWISS)
    boss = organiser(server)
    if by == "page":
        assert press(boss, manage(boss), "Wood").status == 303
        assert press(boss, manage(boss), "Mark", boards="3, 7").status == 303
    else:
        do(server, "wooden", "ann", "--board", 3, "--board", 7)
    assert do(server, "absent").split() == list(NAMES[1:])
    do(server, "start")
    # A game is stored before its clock runs.
    eventually(lambda: server.core.round_runner.games_of(1))
    server.time.advance(3600)
    eventually(lambda: server.sql("SELECT status FROM tournament_games") == [("scheduled",), ("void",), ("scheduled",)])
    assert (wooden(server, 1), server.sql("SELECT count(*) FROM games")) == ([1, 0, 1], [(1,)])
    assert "wooden board 1" in server.web("ann").get("/tournaments/cup").words

    rule_all(server, 1)
    if by == "page":
        press(boss, manage(boss), "No wood")
        press(boss, manage(boss), "Mark", boards="2")
    else:
        do(server, "wooden", "ann", "--board", 3, "--off")
        do(server, "wooden", "--board", 2)
    do(server, "start")
    assert wooden(server, 2) == [0, 1, 0]


@pytest.mark.parametrize("boards", ["0", "x", "1.5", "9" * 30])
def test_a_bad_board_number_is_refused(server, boards):
    enter(server, NAMES, *SWISS)
    boss = organiser(server)
    assert press(boss, manage(boss), "Mark", boards=f"1 {boards}").status == 400
    assert server.sql("SELECT * FROM wooden_boards") == []


def test_wood_follows_its_player_through_swaps_replays_and_late_pairings(server):
    enter(server, NAMES[:5], *SWISS)
    do(server, "wooden", "ann", "eve")
    do(server, "start")
    server.add_accounts("fay")
    for change, expected in (
        (("swap", "ann", "dan"), [0, 1]),
        (("pair", "fay"), [0, 1, 1]),
        (("result", 1, "ann", "1-0"), [0, 1, 1]),
        (("replay", "ann"), [0, 1, 1]),
        # That of a wooden board without a result is "Back online".
        (("replay", "ann"), [0, 0, 1]),
    ):
        do(server, *change)
        assert wooden(server, 1) == expected, change


def test_a_wooden_board_does_not_wait_for_one_who_has_left_a_round_robin(server):
    enter(server, NAMES[:4], "--clock", "3+2")
    do(server, "wooden", "--board", 1, "--board", 2)
    do(server, "start")
    do(server, "withdraw", "ann")
    rule_all(server, 1)
    do(server, "start")
    forfeited = "SELECT white, result FROM tournament_games WHERE round = 2 AND termination = 'no_show'"
    assert eventually(lambda: server.sql(forfeited)) == [("ann", "0-1")]


def test_a_swiss_waits_while_too_many_sit_out(server, tmp_path):
    create(server, NAMES[:3], *SWISS[:2], "--pause", 0)
    do(server, "bye", "ann", "cat")
    rule_all(server, 1)
    runner, boss = server.core.round_runner, organiser(server)
    # Without cat, the only two left have met.
    for name in ("ann", "cat"):
        for _ in range(2):
            runner.advance()
        assert server.sql("SELECT status, round FROM tournaments") == [("running", 1)]
        assert "Too many players sit out round 2" in server.cli("tournament", "start", "cup").err
        for page in (manage(boss), boss.get("/tournaments/cup")):
            assert ("Too many players sit out round 2" in page.words) == (name == "ann")
        assert server.web(name).post("/tournament/bye", name="cup", round=2, undo=1).status == 303
    for number in (2, 3):
        await_boards(server, number, 1)
        rule_all(server, number)
    await_end(server)
    server.ok("export", tmp_path / "cup.trf", "--tournament", "cup")
    assert checker_accepts(tmp_path / "cup.trf", "pairing")
    assert checker_accepts(tmp_path / "cup.trf", "tiebreak")


def test_a_bye_in_the_last_round_scores_nothing_though_the_length_was_open(server, tmp_path):
    enter(server, NAMES, *SWISS)
    for number in (3, 9):
        do(server, "bye", "ann", "--round", number)
    do(server, "start")
    assert server.sql(BYES) == [(3, 0)]
    late = ("gus", "hal", "ivy")
    server.add_accounts(*late)
    do(server, "enter", *late)
    assert (server.sql("SELECT rounds FROM tournaments"), server.sql(BYES)) == ([(4,)], [(3, 0.5)])
    do(server, "remove", "ivy")
    assert server.sql(BYES) == [(3, 0)]
    for number in (1, 2, 3):
        rule_all(server, number)
        server.cli("tournament", "start", "cup")
    await_end(server)
    server.ok("export", tmp_path / "cup.trf", "--tournament", "cup")
    assert checker_accepts(tmp_path / "cup.trf", "pairing")
    assert checker_accepts(tmp_path / "cup.trf", "tiebreak")


@pytest.mark.parametrize(("players", "safe"), [(2, 1), (3, 3), (4, 3), (5, 3), (6, 3), (8, 5), (10, 5)])
def test_a_swiss_with_too_many_rounds_is_warned_of(server, players, safe):
    warning, boss = f"can run out of pairings in round {safe + 1}", organiser(server)
    assert warning in enter(server, [f"p{number}" for number in range(players)], *SWISS, "--rounds", safe + 1).err
    for rounds in (safe, safe + 2):
        said = server.cli("tournament", "rounds", "cup", rounds).err
        assert (warning in said, warning in manage(boss).words) == (rounds > safe, rounds > safe)


def test_in_mid_round_one_who_has_lost_is_below_those_who_still_play(server):
    create(server, NAMES, *SWISS[:2])
    do(server, "result", 1, "ann", "1-0")
    places = dict(server.sql("SELECT player, place FROM tournament_standings"))
    assert places == {"ann": 1, "bob": 2, "cat": 2, "eve": 2, "fay": 2, "dan": 6}
    assert_report_agrees_with_views(server)
    assert "2 fay 0 6 dan 0" in server.web().get("/tournaments/cup").words


def test_a_bye_follows_a_change_of_length(server):
    create(server, NAMES, "--format", "swiss", "--rounds", 4)
    do(server, "bye", "ann", "--round", 3)
    for length, points in ((3, 0), (4, 0.5)):
        do(server, "rounds", length)
        assert server.sql(BYES) == [(3, points)]


def test_a_swiss_in_which_all_have_met_ends_whatever_its_byes(server):
    create(server, NAMES[:3], "--format", "swiss", "--rounds", 5, "--pause", 0, clock="3d")
    do(server, "bye", "ann", "--round", 4)
    for number in (1, 2, 3):
        await_boards(server, number, 1)
        rule_all(server, number)
    await_end(server)


@pytest.mark.parametrize("deleted", ["ann", "bob"])
def test_a_board_of_a_deleted_player_takes_a_result(server, deleted):
    boss = organiser(server)
    create(server, NAMES[:2], "--games", 2)
    do(server, "result", 1, "ann", "wooden")
    server.ok("user", "delete", deleted)
    page = boss.get("/organise/tournament?name=cup")
    form = {"name": "cup", "round": 1, "player": page.field("player"), "result": "1/2-1/2"}
    assert ("Bring back" in page.words, boss.post("/organise/tournament/result", **form).status) == (False, 303)
    assert server.sql("SELECT result FROM tournament_games WHERE round = 1") == [("1/2-1/2",)]
