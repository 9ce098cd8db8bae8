"""Every page for a screen reader, a keyboard and a small screen."""

import chess
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import button, is_in_sight, make_move, pair_up, stop_long_timers, type_move
from tests.support.seats import arena_game, correspondence_game, play

LONG = "W" * 64


def tab_to(page, control):
    found = control.element_handle()
    for _ in range(60):
        if found.evaluate("one => one === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the Tab key does not reach {control}")


def press(page, name):
    tab_to(page, button(page, name))
    page.keyboard.press("Enter")


def test_a_game_by_keyboard_and_screen_reader_alone(site, visit):
    page, opponent = visit("ann"), site.web("bob")
    game = opponent.new_game()
    press(page, "Join")
    expect(page.locator("#headline")).to_have_text("White to move")
    page.wait_for_load_state()
    heard = page.get_by_role("log", name="What has happened")
    assert opponent.act(game, "move", "f3") is None
    expect(heard).to_contain_text("White pawn f2 to f3.")
    expect(page.get_by_role("region", name="Pieces")).to_contain_text("pawns a2, b2, c2, d2, e2, f3, g2, h2.")
    tab_to(page, page.get_by_label("Type a move"))
    page.keyboard.type("e5\n")
    expect(heard).to_contain_text("Black pawn e7 to e5.")

    assert opponent.act(game, "offer") is None
    expect(heard).to_contain_text("Your opponent offers a draw.")
    press(page, "Decline")
    expect(page.locator("#prompt")).to_be_hidden()
    tab_to(page, page.locator("#moves"))
    page.keyboard.press("ArrowLeft")
    assert opponent.act(game, "move", "g4") is None
    expect(heard).to_contain_text("White pawn g2 to g4.")
    expect(page.get_by_role("button", name="1. White pawn f2 to f3")).to_be_focused()

    tab_to(page, page.get_by_label("Type a move"))
    page.keyboard.type("qh4\n")
    expect(heard).to_contain_text("Black queen d8 to h4, checkmate.Black won by checkmate.")


def test_axe_finds_nothing_on_the_main_pages(site, visit):
    page = visit("ann", at=None, bypass_csp=True)
    correspondence_game(site)
    for path in ("/", "/games/game"):
        page.goto(path)
        found = Axe().run(page)
        assert found.violations_count == 0, f"{path}: {found.generate_report()}"


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_on_any_page(site, visit, problems, scheme):
    page, stranger = (visit(name, color_scheme=scheme, bypass_csp=True) for name in ("ann", None))
    site.add_accounts("bob", "cat")
    site.ok("tournament", "create", "cup", "bob", "cat", "--games", 1, "--movetime", 60_000)
    expect(stranger.locator("#results")).to_contain_text("Finished games")
    play(correspondence_game(site, game_id="old"), games.FOOLS_MATE.moves, "0-1")
    play(correspondence_game(site), games.uci("e4 d5 exd5"))
    play(arena_game(site, ("bob", "cat")), games.FOOLS_MATE.moves, "0-1")
    waiting = site.web("bob").new_game(kind="challenge", opponent="ann", clock="timed", minutes=3)
    own = "/ /new /my-games /players/ann /leaderboard /tournaments /tournaments/cup /programs /password /settings"
    visits = [(page, path) for path in (*own.split(), "/games", "/games/game", "/games/old", f"/games/{waiting}")]
    for visitor, path in visits + [(stranger, path) for path in ("/", "/login", "/signup", "/games/game", "/none")]:
        visitor.goto(path)
        found = Axe().run(visitor)
        assert found.violations_count == 0, f"{path}: {found.generate_report()}"
    problems[:] = [problem for problem in problems if "404" not in problem]


@pytest.mark.parametrize(
    ("width", "height"),
    [(390, 664), *(pytest.param(*size, marks=pytest.mark.slow) for size in ((1366, 768), (750, 342)))],
)
def test_board_clocks_and_buttons_stay_in_sight_and_in_place(site, visit, width, height):
    page, other = visit("ann", viewport={"width": width, "height": height}), visit(LONG)
    stop_long_timers(page)
    players, board = pair_up(page, other, "10+0"), chess.Board()
    for ply, uci in enumerate(games.uci("e4 e5")):
        make_move(players[ply % 2], board, uci, type_move)
    expect(button(page, "Resign")).to_be_visible()
    type_move(page, "Ka5")
    page.evaluate("scrollTo(0, 0); document.querySelector('.side').scrollTo(0, 0)")
    place = page.locator("#board").bounding_box()
    site.web("cat").new_game(kind="challenge", opponent="ann", clock="timed", minutes=3)
    expect(page.locator("#urgent")).to_contain_text("cat challenges you")
    other.get_by_label("Chat").fill("good luck")
    button(other, "Send").click()
    expect(page.locator("#chat-lines")).to_contain_text("good luck")

    assert is_in_sight(page, "#chat-lines") or "good luck" in page.locator("#toast").inner_text()
    assert page.locator("#board").bounding_box() == place
    wanted = ("#board", '[data-side="white"] .clock', '[data-side="black"] .clock', "#draw", "#resign")
    assert [one for one in wanted if not is_in_sight(page, one)] == []
    assert page.evaluate("document.documentElement.scrollWidth") == width
