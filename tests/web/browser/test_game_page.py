"""The game page's layout, focus, premoves and chat box."""

import pytest
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import await_scripts, button, centre, is_in_sight, open_game, premove
from tests.support.seats import correspondence_game, play

ROWS_IN_SIGHT = """(list) => {
    const { top, bottom } = list.getBoundingClientRect();
    const boxes = [...list.querySelectorAll("button")].map((one) => one.getBoundingClientRect());
    const seen = boxes.filter((box) => box.bottom > top + 1 && box.top < bottom - 1);
    const sliced = seen.filter((box) => box.top < top - 1 || box.bottom > bottom + 1);
    return [new Set(seen.map((box) => box.top)).size, sliced.length];
}"""


def test_a_laptop_shows_many_whole_rows_of_moves_and_coordinates_beside_the_squares(site, visit):
    play(correspondence_game(site), games.EVERY_SPECIAL_MOVE.moves, "0-1")
    page = visit("ann", at="/games/game", viewport={"width": 1280, "height": 720})
    await_scripts(page)
    for presses in (0, 19):
        for _ in range(presses):
            page.keyboard.press("ArrowLeft")
        page.evaluate("new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))")
        rows, sliced = page.locator("#moves").evaluate(ROWS_IN_SIGHT)
        assert (rows >= 10, sliced) == (True, 0)
        assert is_in_sight(page, "#moves [aria-current]")
    board, ranks, files = (page.locator(f"#board {one}").bounding_box() for one in ("cg-board", ".ranks", ".files"))
    assert ranks["x"] + ranks["width"] <= board["x"]
    assert files["y"] >= board["y"] + board["height"] - 1


def test_live_updates_keep_the_focus(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    game = open_game(page, bob, games.uci("e4 e5"))
    button(page, "Offer draw").focus()
    page.keyboard.press("Enter")
    expect(button(page, "Offer draw")).to_be_disabled()
    assert bob.act(game, "decline") is None
    expect(page.locator("#prompt")).to_be_hidden()
    expect(button(page, "Offer draw")).to_be_focused()

    button(page, "Take back").click()
    expect(page.locator("#prompt")).to_contain_text("You have asked for a takeback.")
    page.locator("#moves button").last.focus()
    assert bob.act(game, "accept-takeback") is None
    expect(page.locator("#moves")).to_be_focused()

    button(page, "Abort").focus()
    assert bob.act(game, "abort") is None
    expect(page.locator("#headline")).to_be_focused()


@pytest.mark.parametrize(("rank", "way", "after"), [("RK5R", "b1g1", "R4RK1"), ("R5KR", "g1c1", "2KR3R")])
def test_a_chess960_kings_premove_to_its_new_square_castles(site, visit, rank, way, after):
    page, bob = visit("ann", at=None), site.web("bob")
    game = open_game(page, bob, ["e2e3"], variant="chess960", fen=f"4k3/pppppppp/8/8/8/8/4P3/{rank} w KQ - 0 1")
    page.mouse.click(*centre(page, "e3"))
    expect(page.locator("square.premove-dest:visible")).to_have_count(3)
    premove(page, way)
    assert bob.act(game, "move", "a6") is None
    expect(page.get_by_label("FEN")).to_have_value(f"4k3/1ppppppp/p7/8/8/4P3/8/{after} b - - 1 2")


def test_after_a_block_the_lines_can_be_reported_but_there_is_no_chat_box(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    assert bob.act(open_game(page, bob), "chat", "boo") is None
    expect(page.get_by_label("Chat")).to_be_visible()
    page.get_by_text("Block or report").click()
    button(page, "Block").click()
    expect(page.get_by_text("bob is blocked")).to_be_visible()
    await_scripts(page)
    expect(page.locator("#chat-lines")).to_have_text("bob boo")
    expect(page.get_by_text("Block or report")).to_be_visible()
    expect(page.get_by_label("Chat")).to_be_hidden()


def test_a_second_click_offers_no_draw_and_a_report_moves_nothing(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    game = open_game(page, bob, games.uci("e4 e5"))
    # As where the first click was on "Yes, resign", whose place this button takes.
    button(page, "Offer draw").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert bob.act(game, "chat", "rude") is None
    before = page.locator("#board").bounding_box()
    page.get_by_text("Block or report").click()
    button(page, "Report this chat").click()
    expect(page.get_by_text("The organisers can now read")).to_be_attached()
    await_scripts(page)
    assert (page.locator("#board").bounding_box(), site.sql("SELECT * FROM open_offers")) == (before, [])
