import csv
import random
import re
import signal

import chess
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import games
from tests.support.club import await_boards, checker_accepts
from tests.support.pages import button, forgive_outage, make_move, type_move
from tests.support.tools import eventually

CLASS = "Zoë José Åsa Björn Chloé Dara Émile Fay Gül Hana Iñigo Jürgen Kai Léa Max Noor Óscar Pia Renée Søren Ümit"


def test_a_round_takes_a_page_to_its_game_and_back(site, visit):
    desk, pupil, opponent = visit("teacher", at=None), visit("ann", at=None), site.web("bob")
    site.ok("user", "promote", "teacher")
    site.ok("tournament", "create", "cup", "ann", "bob", "--clock", "10+0")
    pupil.clock.install(time=0)
    pupil.clock.pause_at(3600)
    pupil.goto("/tournaments/cup")
    desk.goto("/organise/tournament?name=cup")
    expect(button(desk, "Swap")).to_be_hidden()
    button(desk, "Start round 1").click()
    expect(button(desk, "Swap")).to_be_visible()
    ((game, _, _),) = await_boards(site, 1, 1)
    expect(pupil).to_have_url(site.url(f"/games/{game}"))
    make_move(pupil, chess.Board(), "e2e4", type_move)
    eventually(lambda: site.moves(game))
    assert opponent.act(game, "resign") is None
    expect(pupil.locator("#ending")).to_have_text("You won")
    pupil.clock.fast_forward(4000)
    expect(pupil.locator("#standings")).to_contain_text("Finished after 1 round")


def test_a_class_list_becomes_a_five_round_swiss(site, visit, problems, tmp_path):
    teacher, chooser = visit(bypass_csp=True), random.Random(1)
    teacher.goto(site.process.stdout.readline().split()[-1])
    teacher.get_by_label("Name").fill("teacher")
    teacher.get_by_label("Password").fill("chalk")
    button(teacher, "Go on").click()
    teacher.get_by_role("link", name="Add a class").click()
    rows = "".join(f"Pupil {number};{name}\r\n" for number, name in enumerate(CLASS.split()))
    (tmp_path / "7b.csv").write_bytes(f"Real name;Name\r\n{rows}".encode("cp1252"))
    teacher.get_by_label("Or choose").set_input_files(tmp_path / "7b.csv")
    button(teacher, "Show the preview").click()
    button(teacher, "Add everyone").click()
    with teacher.expect_download() as download:
        teacher.get_by_role("link", name="Download as CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        passwords = {row["name"]: row["password"] for row in csv.DictReader(file)}
    assert list(passwords) == CLASS.split()
    with teacher.expect_popup() as popup:
        button(teacher, "Make a tournament for them").click()
    desk = popup.value
    desk.get_by_label("Name", exact=True).fill("Class 7b")
    button(desk, "Create the tournament").click()

    pages = {name: visit() for name in ("Zoë", "Søren")}
    for name, page in pages.items():
        page.goto("/login")
        page.get_by_label("Name").fill(name)
        page.get_by_label("Password").fill(passwords[name])
        button(page, "Log in").click()
        expect(button(page, "Log out")).to_be_visible()
    others = {name: site.web() for name in passwords.keys() - pages.keys()}
    for name, browser in others.items():
        browser.log_in(name, passwords[name])

    def play_out(game, *names):
        """A fool's mate where a real browser sits, and otherwise a quick end."""
        if not pages.keys() & names:
            loser = chooser.choice(names)
            assert others[loser].act(game, "resign") is None
            return
        board = chess.Board()
        for ply, uci in enumerate(games.FOOLS_MATE.moves):
            eventually(lambda: len(site.moves(game)) == board.ply())
            if (name := names[ply % 2]) in pages:
                expect(pages[name]).to_have_url(site.url(f"/games/{game}"))
                pages[name].wait_for_load_state()
                make_move(pages[name], board, uci, type_move)
            else:
                assert others[name].act(game, "move", uci) is None
                board.push_uci(uci)

    for number in range(1, 6):
        button(desk, f"Start round {number}").click()
        boards = await_boards(site, number, 11 if number in (2, 3) else 10)
        if number == 1:
            teacher.goto("/tournaments/Class 7b?projector")
            expect(teacher.locator("[data-clock]")).to_have_text(["5:00"] * 20)
        if number == 3:
            play_out(*boards.pop(next(at for at, board in enumerate(boards) if not pages.keys() & board)))
            for name, page in pages.items():
                for game in (game for game, *names in boards if name in names):
                    page.wait_for_url(f"**/games/{game}")
            site.stop(signal.SIGKILL)
            site.start(keeping="web")
            assert await_boards(site, number, 10) == boards
        for board in boards:
            play_out(*board)
        if number == 1:
            expect(pages["Søren"].locator("#own-place")).to_contain_text("You are in")
            others["late"] = site.web("late")
            assert (
                others["late"].post(re.search("/join/.*", desk.get_by_label("by this link").input_value())[0]).status
                == 303
            )
        if number == 2:
            expect(button(desk, "Start round 3")).to_be_visible()
            desk.locator(".pairings select").first.select_option("1/2-1/2")
            button(desk, "Set").first.click()
            expect(desk.locator(".pairings .result").first).to_have_text("½-½")
        if number == 3:
            desk.locator("#entries li", has_text="Kai").get_by_role("button", name="Withdraw").click()
            button(desk, "Yes, withdraw them").click()
            expect(button(desk, "Bring back")).to_be_visible()

    expect(teacher.locator("#standings")).to_contain_text("Finished after 5 rounds")
    assert site.sql("SELECT count(*), count(DISTINCT pairing_id) FROM games") == [(52, 52)]
    assert site.sql("SELECT count(*), sum(points), sum(drawn) FROM tournament_standings") == [(22, 52 + 3, 2)]
    site.ok("export", tmp_path / "7b.trf", "--tournament", "Class 7b")
    assert checker_accepts(tmp_path / "7b.trf", "pairing")
    assert checker_accepts(tmp_path / "7b.trf", "tiebreak")
    assert site.web().get("/tournaments/Class%207b.pgn").text.count('[Event "Class 7b"]') == 52

    own = ("", "/accounts", "/account?name=Kai", "/class", "/tournaments/new", "/tournament?name=Class 7b")
    for path in ("/tournaments/Class 7b", "/games", "/players", *(f"/organise{path}" for path in own)):
        teacher.goto(path)
        found = Axe().run(teacher)
        assert found.violations_count == 0, f"{path}: {found.generate_report()}"
    forgive_outage(problems)
