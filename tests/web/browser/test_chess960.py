import json

import chess
import pytest
from playwright.sync_api import expect

from tests.support.chess960 import seeded_game
from tests.support.pages import await_scripts, button, click_move, drag_move, open_game, press_new, type_move
from tests.support.tools import program

REPLAY = """async (games) => {
    const { after, startAt, waysToMove } = await import("/static/game/positions.js");
    const offered = (position) => [...new Set(waysToMove(position).values())].sort().join(" ");
    return JSON.stringify(games.map(([fen, moves]) => {
        let position = startAt(fen, true);
        const positions = moves.map((text) => (position = after(position, text)));
        return positions.map((one) => [one.uci, one.san, one.fen, offered(one)]);
    }));
}"""


def described(game):
    board = game.root()
    return [
        [move.uci(), board.san_and_push(move), board.fen(), " ".join(sorted(map(str, board.legal_moves)))]
        for move in game.move_stack
    ]


@pytest.mark.parametrize("step", [40, pytest.param(1, marks=pytest.mark.slow)])
def test_the_page_and_python_chess_agree_on_games_from_the_start_positions(visit, step):
    games = {
        chess.Board.from_chess960_pos(number).fen(): described(seeded_game(number)) for number in range(0, 960, step)
    }
    assert sum(ply[1].startswith("O-O") for plies in games.values() for ply in plies) > len(games) / 2
    # White's moves go in UCI, and Black's in SAN.
    given = [[fen, [ply[at % 2] for at, ply in enumerate(plies)]] for fen, plies in games.items()]
    assert json.loads(visit(at="/programs").evaluate(REPLAY, given)) == list(games.values())


def test_castling_on_the_board(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    for rank, castling, after in (
        ("1R4KR", "g1h1", "1R3RK1"),  # The king goes nowhere.
        ("1R3KR1", "f1g1", "1R3RK1"),  # The two change places.
        ("RK5R", "b1a1", "2KR3R"),  # The king goes one square.
        ("RK5R", "b1g1", "R4RK1"),  # It is moved to its new square.
    ):
        open_game(page, bob, variant="chess960", fen=f"4k3/pppppppp/8/8/8/8/8/{rank} w KQ - 0 1")
        (drag_move if rank == "RK5R" else click_move)(page, castling)
        expect(page.get_by_label("FEN")).to_have_value(f"4k3/pppppppp/8/8/8/8/8/{after} b - - 1 1")
        expect(page.locator("#moves button")).to_contain_text("O-O")
        expect(page.locator("#board piece.white:not(.ghost)")).to_have_count(3)


def test_a_board_opens_in_its_own_position_and_does_not_slide_into_it(site, visit):
    page = visit("ann", at=None)
    page.add_init_script("""new MutationObserver(() => {
        window.piecesAtFirst ||= document.querySelectorAll("#board piece:not(.ghost)").length;
    }).observe(document, { childList: true, subtree: true })""")
    open_game(page, site.web("bob"), variant="chess960", fen="4k3/8/8/8/8/8/8/RK5R w KQ - 0 1")
    assert page.evaluate("window.piecesAtFirst") == 4


def test_against_the_computer_with_a_review_and_a_rematch(site, visit):
    program("stockfish")
    page = visit()
    page.get_by_label("Chess960").check()
    page.get_by_label("Level").select_option("4")
    button(page, "Play the computer").click()
    await_scripts(page)
    start = page.get_by_label("FEN").input_value()
    assert chess.Board(start, chess960=True).chess960_pos() is not None
    type_move(page, "e4")
    expect(page.locator("#moves button")).to_have_count(2)
    button(page, "Resign").click()
    button(page, "Yes, resign").click()
    press_new(page, "Review with the engine")
    expect(page.locator("#graph")).to_be_visible()
    button(page, "Rematch").click()
    expect(page.locator(".game.flipped .status .terms")).to_have_text("Chess960, untimed, casual")
    assert site.sql("SELECT variant, start_fen FROM games") == [("chess960", start)] * 2


def test_a_rated_game_counts_on_a_leaderboard_of_its_own(site, visit):
    ann, bob = visit("ann", at="/new"), site.web("bob")
    ann.get_by_label("Chess960: the back rank").check()
    button(ann, "Create game").click()
    expect(ann.locator("#invitation")).to_be_visible()
    bob.join(game := site.newest_game())
    expect(ann.locator("#headline")).to_have_text("Your turn to move")
    await_scripts(ann)
    type_move(ann, "e4")
    expect(ann.locator("#headline")).to_have_text("Black to move")
    assert [bob.act(game, "move", "e5"), bob.act(game, "resign")] == [None, None]
    expect(ann.locator('[data-side="white"] .change')).to_have_text("+162")
    ann.goto("/leaderboard")
    expect(ann.locator(".empty")).to_contain_text("Nobody has a rating yet")
    ann.get_by_role("link", name="Chess960").click()
    expect(ann.locator("tbody tr").first).to_contain_text("1662")
    assert "Chess960 rating 1662" in bob.get("/players/ann?variant=chess960").words
