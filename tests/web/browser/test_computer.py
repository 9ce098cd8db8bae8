import re

import chess
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import button, click_move, press_new, type_move
from tests.support.tools import program


def test_a_newcomer_plays_the_computer_and_reviews_the_game(site, visit):
    program("stockfish")
    page = visit()
    page.get_by_label("Level").select_option("8")
    button(page, "Play the computer").click()
    moves = page.locator("#moves button")
    for count, uci in enumerate(games.uci("e3 a6 Qg4")[::2], 1):
        type_move(page, uci)
        expect(moves).to_have_count(2 * count)
    board = games.board_after(site.moves())
    # After some first moves the engine has taken the queen already, and the last of these is left.
    choices = ("g4g7", "g4d7", "g4g5", "g4h5", "a2a3")
    type_move(page, next(uci for uci in choices if board.is_legal(chess.Move.from_uci(uci))))
    expect(moves).to_have_count(6)
    expect(page.locator("#review")).to_be_hidden()
    button(page, "Resign").click()
    button(page, "Yes, resign").click()

    press_new(page, "Review with the engine")
    expect(page.locator("#mistakes")).to_contain_text(re.compile(r"White: .* [12] blunder"))
    page.locator("#moves .blunder").first.click()
    expect(page.locator("#verdict")).to_have_text(re.compile(r"Q\S+ is a blunder; \S+ was better"))
    expect(page.locator("#board svg line")).to_have_count(1)

    page.keyboard.press("Home")
    expect(page.locator("#elsewhere")).to_contain_text("An earlier position")
    click_move(page, "d2d4")
    expect(page.locator("#elsewhere")).to_contain_text("Trying 1. d4")
    type_move(page, "nf6")
    expect(page.locator("#elsewhere")).to_contain_text("Trying 1. d4 Nf6")
    button(page, "Back to the game").click()
    expect(page.get_by_label("FEN")).to_have_value(chess.STARTING_FEN)
    page.reload()
    expect(page.locator("#graph")).to_be_visible()
    assert len(site.moves()) == 6
