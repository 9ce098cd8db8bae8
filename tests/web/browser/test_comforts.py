"""Premoves, endings, the count of turns, who is online, hints and preferences."""

import chess
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import await_scripts, button, centre, click_move, open_game, premove, press_new, type_move
from tests.support.tools import program


def test_a_premove_ends_with_a_takeback_and_with_the_game(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    game, marks = open_game(page, bob, games.uci("e4 e5 Nf3")), page.locator("square.current-premove:visible")
    press_new(page, "Take back")
    expect(page.locator("#prompt")).to_contain_text("You have asked for a takeback.")
    premove(page, "d2d4")
    assert bob.act(game, "accept-takeback") is None
    expect(page.locator("#moves button")).to_have_text(["e4", "e5"])
    expect(marks).to_have_count(0)
    type_move(page, "Nc3")
    expect(page.locator("#moves button")).to_have_text(["e4", "e5", "Nc3"])

    premove(page, "d2d4")
    assert bob.act(game, "resign") is None
    expect(page.locator("#ending")).to_have_text("You won")
    expect(marks).to_have_count(0)
    assert site.moves() == games.uci("e4 e5 Nc3")


def test_the_count_of_turns_is_live_on_every_page_and_a_draw_says_what_is_next(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    other = open_game(page, bob, ["e2e4"])
    game = open_game(page, bob)
    expect(page).to_have_title("(1) Your turn · ann against bob · chesssrv")
    assert bob.act(other, "move", "e5") is None
    expect(page.locator("#turns")).to_have_text("Your turn: 2")
    assert bob.act(game, "offer") is None
    press_new(page, "Accept")
    expect(page.locator("#ending")).to_have_text("Draw")
    expect(page).to_have_title("(1) ann against bob · chesssrv")
    expect(button(page, "Rematch")).to_be_enabled()
    page.get_by_role("link", name="Next game").click()
    expect(page).to_have_title("(1) Play and watch · chesssrv")
    assert bob.act(other, "resign") is None
    expect(page).to_have_title("Play and watch · chesssrv")
    expect(page.locator("#turns")).to_be_hidden()


def test_someone_who_comes_online_can_be_challenged_until_they_choose_not_to_be_listed(site, visit):
    ann, bob = visit("ann"), visit("bob")
    ann.get_by_role("link", name="Challenge bob").click()
    button(ann, "Create game").click()
    expect(bob.locator("#urgent")).to_contain_text("ann challenges you")
    expect(bob.locator("#online")).to_contain_text("ann")
    ann.get_by_role("link", name="Settings").click()
    ann.get_by_label("List me among those online").uncheck()
    button(ann, "Save preferences").click()
    expect(bob.locator("#online")).to_contain_text("Nobody else is online.")


def test_a_guest_gets_a_hint_and_finds_the_level_remembered(site, visit):
    program("stockfish")
    page = visit()
    page.get_by_label("Level").select_option(label="2: Beginner")
    button(page, "Play the computer").click()
    press_new(page, "Hint")
    expect(page.locator("#verdict")).to_contain_text("Hint: ")
    expect(page.locator("#board svg line")).to_have_count(1)
    type_move(page, page.locator("#verdict").inner_text().split()[1])
    expect(page.locator("#moves button")).to_have_count(2)
    expect(page.locator("#board svg line")).to_have_count(0)
    page.goto("/")
    expect(page.get_by_label("Level")).to_have_value("2")


def test_always_queen_confirming_moves_and_hiding_legal_ones(site, visit):
    page, fen = visit("ann", at="/settings"), "7k/1P6/8/8/8/8/8/K7 w - - 0 1"
    page.get_by_label("Always promote to a queen").check()
    page.get_by_label("Confirm each move").check()
    page.get_by_label("Show legal moves").uncheck()
    button(page, "Save preferences").click()
    expect(page.get_by_role("status").first).to_have_text("Your preferences are saved.")
    bob = site.web("bob")
    assert bob.act(open_game(page, bob, fen=fen), "offer") is None
    for uci, question, answer in (("a1a2", "Play Ka2?", "Cancel"), ("b7b8", "Play b8=Q+?", "Confirm")):
        expect(page.get_by_label("FEN")).to_have_value(fen)
        page.mouse.click(*centre(page, uci[:2]))
        expect(page.locator("square.selected:visible")).to_have_count(1)
        expect(page.locator("square.move-dest:visible")).to_have_count(0)
        page.mouse.click(*centre(page, uci[2:]))
        expect(page.locator("#proposed")).to_have_text(question)
        expect(page.locator("#prompt")).to_contain_text("offers a draw")
        expect(button(page, "Accept")).to_be_hidden()
        assert site.moves() == []
        button(page, answer).click()
    expect(page.locator("#moves button")).to_have_text(["b8=Q+"])


def test_trying_again_accepts_any_good_move_and_can_show_the_answer(site, visit):
    program("stockfish")
    page, bob, fen = visit("ann", at=None), site.web("bob"), "7k/6pp/8/8/8/8/8/q1R1R2K w - - 0 1"
    game = open_game(page, bob, fen=fen)
    type_move(page, "Re2")
    expect(page.locator("#headline")).to_have_text("Black to move")
    assert bob.act(game, "resign") is None
    press_new(page, "Review with the engine")
    press_new(page, "Try again")
    press_new(page, "Show answer")
    best = page.locator("#verdict").inner_text().split()[-1].rstrip(".")
    expect(page.locator("#board svg line")).to_have_count(1)
    page.reload()
    await_scripts(page)
    press_new(page, "Try again")
    mate = "Re8#" if best.startswith("Rc8") else "Rc8#"
    click_move(page, chess.Board(fen).parse_san(mate).uci())
    expect(page.locator("#verdict")).to_contain_text(f"is good. The best was {best}.")
