"""A teacher's evening with mistakes in it, and the room's screens."""

import csv

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.club import await_boards, create, workbook
from tests.support.pages import button

PUPILS = ("Ana Ruiz", "Ben O'Brien", "Chloé Petit", "Dev Rao", "Eli Stone")
PROJECTOR = {"width": 1280, "height": 720}


def assert_accessible(page):
    found = Axe().run(page)
    assert found.violations_count == 0, f"{page.url}: {found.generate_report()}"


def set_result(desk, board, result):
    row = desk.locator(".pairings li").nth(board)
    row.locator("select").select_option(result)
    button(row, "Set").click()


def test_from_a_schools_workbook_through_every_undo_to_next_weeks_copy(site, visit, problems, tmp_path):
    desk = visit("teacher", bypass_csp=True)
    site.ok("user", "promote", "teacher")
    site.add_accounts("Dev Rao", "late")
    rows = [(*reversed(name.split()), "7b", "pupil@school.test") for name in PUPILS]
    (tmp_path / "7b.xlsx").write_bytes(workbook([("Nom", "Prénom", "Classe", "Courriel"), *rows]))
    desk.goto("/organise/class")
    desk.get_by_label("Or choose").set_input_files(tmp_path / "7b.xlsx")
    button(desk, "Show the preview").click()
    expect(desk.get_by_label("Column 1")).to_have_value("last")
    desk.get_by_label("Dev Rao is taken").select_option("existing")
    assert_accessible(desk)
    assert site.sql("SELECT * FROM class_players") == []
    button(desk, "Add everyone").click()
    expect(desk.locator(".slips img")).to_have_count(4)
    assert_accessible(desk)

    desk.goto("/organise/members?name=7b")
    assert_accessible(desk)
    desk.get_by_role("link", name="Make a tournament").click()
    desk.get_by_label("Name", exact=True).fill("Club night 21/12")
    desk.get_by_label("Clock").fill("10+5")
    button(desk, "Create the tournament").click()
    expect(desk.get_by_role("alert").first).to_contain_text("slash")
    desk.get_by_label("Name", exact=True).fill("Monday")
    button(desk, "Create the tournament").click()

    expect(desk.locator("#absent")).to_contain_text("Not here: 5 of 5")
    button(desk, "Start round 1").click()
    await_boards(site, 1, 2)
    button(desk, "Take back round 1").click()
    assert_accessible(desk)
    button(desk, "Yes, take it back").click()
    button(desk, "Start round 1").click()
    await_boards(site, 1, 2)
    expect(desk.locator(".unpaired")).to_contain_text("Eli Stone has a bye")
    expect(desk.locator(".pairings .result")).to_have_text(["In play"] * 2)

    desk.get_by_label("In this round, swap").fill("ana ruiz")
    desk.get_by_label("with", exact=True).fill("Eli Stone")
    button(desk, "Swap").click()
    button(desk, "Yes, swap them").click()
    desk.get_by_label("Enter players").fill("late")
    button(desk, "Enter").click()
    button(desk, "Pair with Ana Ruiz").click()
    pairs = [(white, black) for _, white, black in await_boards(site, 1, 3)]
    assert sorted(pairs) == [("Ana Ruiz", "late"), ("Dev Rao", "Ben O'Brien"), ("Eli Stone", "Chloé Petit")]
    desk.get_by_label("Number of rounds").fill("2")
    button(desk, "Change").click()
    expect(desk.locator("#next-round")).to_contain_text("Round 1 of 2")
    assert_accessible(desk)

    for number in (1, 2):
        if number == 2:
            button(desk, "Start round 2").click()
        expect(desk.locator(".pairings .result")).to_have_text(["In play"] * 3)
        for board in range(3):
            set_result(desk, board, "1-0")
            button(desk, "Yes, end the game").click()
    expect(desk.locator("#next-round")).to_contain_text("It is finished")
    with desk.expect_download() as download:
        desk.get_by_role("link", name="CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        points = sorted((row["Player"], float(row["Points"])) for row in csv.DictReader(file))
    assert points == site.sql("SELECT player, points FROM tournament_standings ORDER BY player")
    assert sum(score for _, score in points) == 6

    desk.get_by_role("link", name="Make a copy").click()
    desk.get_by_label("Name", exact=True).fill("Next Monday")
    button(desk, "Create the tournament").click()
    expect(desk.locator("#entries li")).to_have_count(6)
    assert site.sql("SELECT format, rounds, time_control FROM tournaments") == [("swiss", 2, "600+5")] * 2
    problems[:] = [problem for problem in problems if "status of 400" not in problem]


def test_manage_keeps_its_place_and_tells_an_organiser_of_their_own_game(site, visit):
    desk, players = visit("teacher", at=None), [f"p{number:02}" for number in range(23)]
    site.ok("user", "promote", "teacher")
    site.add_accounts(*players)
    site.ok("tournament", "create", "cup", "teacher", *players, "--format", "swiss", "--clock", "5+0")
    desk.goto("/organise/tournament?name=cup")
    site.ok("tournament", "start", "cup")
    expect(desk.locator("#own-game")).to_be_visible()
    desk.locator(".pairings select").nth(1).select_option("0-1")
    site.ok("tournament", "result", "cup", 1, "p00", "1-0")
    expect(desk.locator(".pairings .result").first).to_have_text("1-0")
    expect(desk.locator(".pairings select").nth(1)).to_have_value("0-1")
    row = desk.locator("#entries li", has_text="p20")
    row.scroll_into_view_if_needed()
    before = row.bounding_box()["y"]
    button(row, "Bye").click()
    expect(button(row, "No bye")).to_be_in_viewport()
    assert (row.bounding_box()["y"], desk.url) == (
        pytest.approx(before, abs=2),
        site.url("/organise/tournament?name=cup"),
    )


@pytest.mark.parametrize("boards", [pytest.param(21, marks=pytest.mark.quick), 13])
def test_the_projector_shows_whole_names_on_one_screen_and_turns_its_pages(site, visit, boards):
    long_names = ["Bartholomew Papadopoulos", "Bartholomew Featherstonehaugh", "Christopher Abdul-Rahman"]
    create(site, [*long_names, *(f"Charlotte Lee {number:02}" for number in range(3, 2 * boards))], "--format", "swiss")
    await_boards(site, 1, boards)
    page = visit(at=None, viewport=PROJECTOR)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.goto("/tournaments/cup?projector")
    names = page.locator(".boards.shown .name")
    expect(names).to_have_count(2 * min(boards, 20))
    sizes = names.evaluate_all("""(all) => all.map((one) => [
        Math.max(one.scrollWidth - one.clientWidth, one.scrollHeight - one.clientHeight - 1),
        parseFloat(getComputedStyle(one).fontSize),
        one.getBoundingClientRect().bottom,
    ])""")
    assert [(cut, font, bottom) for cut, font, bottom in sizes if cut > 0 or font < 11 or bottom > 720] == []
    for name in (long_names[0], long_names[2]):
        in_standings = page.locator(".ranking .name", has_text=name)
        assert in_standings.evaluate("(one) => one.scrollWidth - one.clientWidth") == 0
    assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [1280, 720]
    page.clock.run_for(10_000)
    expect(names).to_have_count(2 * (boards % 20))
