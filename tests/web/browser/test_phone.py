"""The pages on a phone, by touch."""

import re

import chess
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import button, is_in_sight, open_game, tap_move
from tests.support.seats import correspondence_game, play
from tests.support.tools import eventually, program

UPRIGHT = {"viewport": {"width": 390, "height": 664}, "has_touch": True, "is_mobile": True}
SIZES = [(390, 664), *(pytest.param(*size, marks=pytest.mark.slow) for size in ((1366, 768), (750, 342)))]
PLACES = """() => Object.fromEntries([...document.querySelectorAll("#game button:not(#moves *, #elsewhere *)")]
    .filter((one) => one.checkVisibility())
    .map((one) => [one.id || one.ariaLabel || one.textContent, one.getBoundingClientRect()])
    .map(([name, { left, top }]) => [name, [Math.round(left), Math.round(top)]]))"""


def middle(control):
    box = control.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def tap(page, name):
    """Tap where the button is. Unlike Playwright's own tap, this never scrolls to it."""
    expect(button(page, name)).to_be_enabled()
    assert is_in_sight(page, button(page, name))
    page.touchscreen.tap(*middle(button(page, name)))


def test_a_game_and_its_review_by_touch_alone_without_scrolling(site, visit):
    program("stockfish")
    page, bob = visit("ann", at=None, bypass_csp=True, **UPRIGHT), site.web("bob")
    game, board = open_game(page, bob, clock="timed", minutes=10), chess.Board()
    for ours, theirs in (("e2e4", "e7e5"), ("d1h5", "b8c6"), ("f1c4", "g8f6"), ("a2a3", "f6h5")):
        expect(page.locator("#headline")).to_have_text("Your turn to move")
        tap_move(page, ours)
        expect(page.locator("#headline")).to_have_text("Black to move")
        assert bob.act(game, "move", theirs) is None
    assert bob.act(game, "offer") is None
    tap(page, "Decline")
    tap(page, "Resign")
    tap(page, "Yes, resign")
    expect(page.locator("#ending")).to_have_text("You lost")
    tap(page, "Review with the engine")
    expect(button(page, "Try again")).to_be_visible()

    tap(page, "Previous move")
    expect(page.locator("#verdict")).to_contain_text("a3 is a blunder; Qxf7# was better.")
    assert [one for one in ("#board", ".steps", "#verdict", "#ending") if not is_in_sight(page, one)] == []
    under_the_board = page.locator(".steps").bounding_box()["y"] - sum(
        map(page.locator("#board").bounding_box().get, ("y", "height"))
    )
    assert 0 < under_the_board < 50
    expect(page.locator("#board")).to_have_css("filter", "none")
    expect(page.locator("#board")).to_have_css("outline-style", "none")

    tap(page, "Try again")
    while "You played a3" not in page.locator("#verdict").inner_text():
        tap(page, "Next")
    for uci in site.moves()[:6]:
        board.push_uci(uci)
    expect(page.get_by_label("FEN")).to_have_value(board.fen())
    expect(page.locator("#board svg line")).to_have_count(0)
    tap_move(page, "h2h3")
    expect(page.locator("#verdict")).to_have_text("h3 is not good enough. Try another move.")
    assert Axe().run(page).violations_count == 0
    tap_move(page, "h5f7")
    expect(page.locator("#verdict")).to_have_text("Yes, Qxf7# is the best move.")
    tap(page, "Previous move")
    tap_move(page, "h5f7")
    tap(page, "Finish")
    tap(page, "Rematch")
    expect(page.locator("#prompt")).to_contain_text("You have asked for a rematch.")
    assert page.evaluate("scrollY") == 0


@pytest.mark.parametrize(("width", "height"), SIZES)
def test_no_control_moves_when_pressed_and_a_double_tap_does_not_resign(site, visit, width, height):
    page = visit("ann", at=None, viewport={"width": width, "height": height}, has_touch=True)
    open_game(page, site.web("bob"), games.uci("e4 e5 Nf3 Nc6"))
    page.evaluate("scrollTo(0, 0)")
    places = page.evaluate(PLACES)
    for name in ("Previous move", "First position", "Next move", "Back to the game", "Turn the board round"):
        tap(page, name)
        assert page.evaluate(PLACES) == places, name
    spot = middle(button(page, "Resign"))
    page.touchscreen.tap(*spot)
    expect(button(page, "Yes, resign")).to_be_visible()
    page.touchscreen.tap(*spot)
    expect(button(page, "Yes, resign")).to_be_hidden()
    tap(page, "Offer draw")
    expect(page.locator("#prompt")).to_have_text("You have offered a draw.")
    assert page.evaluate(PLACES) == places
    assert site.sql("SELECT status FROM games") == [("playing",)]


def test_a_question_that_is_left_or_has_just_come_up_is_not_answered_by_a_stray_tap(site, visit):
    page, bob = visit("ann", at=None, bypass_csp=True, **UPRIGHT), site.web("bob")
    game = open_game(page, bob, games.uci("e4 e5"))
    page.evaluate("scrollTo(0, 0)")
    tap(page, "Resign")
    expect(button(page, "Yes, resign")).to_be_visible()
    tap_move(page, "g1f3")
    expect(button(page, "Yes, resign")).to_be_hidden()
    expect(page.locator("#headline")).to_have_text("Black to move")

    page.add_style_tag(content="* { animation-play-state: paused !important; }")
    assert [bob.act(game, "chat", "good luck"), bob.act(game, "offer")] == [None, None]
    expect(page.locator("#chat-lines")).to_contain_text("good luck")
    expect(button(page, "Accept")).to_have_css("pointer-events", "none")
    tap(page, "Decline")
    expect(page.locator("#prompt")).to_be_hidden()


def test_nothing_on_a_games_page_is_clipped_or_covered(site, visit):
    page = visit("a" * 40, at=None, color_scheme="dark", **UPRIGHT)
    open_game(page, site.web("bob"), clock="timed", minutes=90, fen="4k3/8/8/8/8/8/PPPPPPP1/RNBQKBNR w KQ - 0 1")
    material = page.locator('[data-side="white"] .material')
    expect(material).to_contain_text("+38")
    assert material.evaluate("one => one.scrollWidth <= one.clientWidth")
    assert is_in_sight(page, '[data-side="white"] .clock')
    expect(material.locator("piece").first).to_have_css("background-color", "rgba(0, 0, 0, 0)")
    board = page.locator("#board cg-board").bounding_box()
    text_box = (
        "one => { const range = new Range(); range.selectNodeContents(one); return range.getBoundingClientRect(); }"
    )
    assert page.locator(".ranks coord").first.evaluate(text_box)["right"] <= board["x"]
    assert page.locator(".files coord").first.evaluate(text_box)["top"] >= board["y"] + board["height"] - 1


def test_lists_charts_and_forms_on_a_phone(site, visit):
    name = "a" * 40
    play(correspondence_game(site, names=(name, "b" * 40)), games.FOOLS_MATE.moves, "0-1")
    eventually(lambda: site.sql("SELECT * FROM ratings"))
    page = visit(name, **UPRIGHT)
    expect(page.locator("header").get_by_role("button", name="Log out")).to_be_hidden()
    expect(page.locator("footer").get_by_role("button", name="Log out")).to_be_visible()
    page.goto("/new?clock=timed")
    assert is_in_sight(page, button(page, "Create game"))

    page.goto(f"/players/{name}")
    assert page.locator(".chart text").first.bounding_box()["height"] >= 12
    row = page.locator(".results tbody tr")
    row.scroll_into_view_if_needed()
    date, card = row.locator("td").last.bounding_box(), page.locator(".card:has(.results)").bounding_box()
    assert date["x"] + date["width"] <= card["x"] + card["width"] <= 390
    expect(row.locator(".result")).to_have_text(re.compile("^Lost"))
    # As in Safari, which ignores it on a row.
    row.evaluate("one => (one.style.position = 'static')")
    page.evaluate("scrollTo(0, 0)")
    assert is_in_sight(page, "h1")
    row.scroll_into_view_if_needed()
    page.touchscreen.tap(*middle(row.locator("td").first))
    page.wait_for_url("**/games/game")


def test_an_organiser_reads_whole_names_where_two_could_be_mixed_up(site, visit):
    page = visit("teacher", at=None, **UPRIGHT)
    site.ok("user", "promote", "teacher")

    def assert_names_are_whole():
        names = page.locator("td .name", has_text="Christopher")
        expect(names.first).to_be_visible()
        page.wait_for_load_state()
        assert names.evaluate_all("all => all.filter((one) => one.scrollWidth > one.clientWidth).length") == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.goto("/organise/class")
    page.get_by_label("The class's name").fill("7b")
    page.get_by_label("Paste").fill("First name,Last name\nChristopher,Featherstonehaugh\nChristopher,Fernandez\n")
    button(page, "Show the preview").click()
    assert_names_are_whole()
    button(page, "Add everyone").click()
    expect(page.locator(".slips img")).to_have_count(2)
    for path in ("/organise/members?name=7b", "/organise/accounts"):
        page.goto(path)
        assert_names_are_whole()
        assert page.locator("td .name").evaluate_all(
            "all => all.every((one) => one.getBoundingClientRect().right < 374)"
        )
