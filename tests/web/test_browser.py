"""Headless Chromium against a real server process. Any console error fails a test."""

import re

import chess
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import games
from tests.support.seats import XmlSeat, arena_game, correspondence_game, play
from tests.support.tools import PATIENCE, program

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def site(launch):
    return launch()


@pytest.fixture
def problems():
    found = []
    yield found
    assert found == []


@pytest.fixture
def visit(site, chromium, problems):
    def open_browser(name=None, **options):
        contexts.append(chromium.new_context(base_url=site.url(), **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url.startswith(site.url()) or problems.append(request.url))
        page.goto("/signup" if name else "/")
        if name:
            page.get_by_label("Name").fill(name)
            page.get_by_label("Password").fill(f"{name}-pw")
            page.get_by_role("button", name="Sign up").click()
            expect(page.get_by_role("button", name="Log out")).to_be_visible()
        return page

    contexts = []
    yield open_browser
    for context in contexts:
        context.close()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def centre(page, square):
    box = page.locator("#board cg-board").bounding_box()
    file, rank = "abcdefgh".index(square[0]), 8 - int(square[1])
    if "orientation-black" in page.locator("#board").get_attribute("class"):
        file, rank = 7 - file, 7 - rank
    return box["x"] + (file + 0.5) * box["width"] / 8, box["y"] + (rank + 0.5) * box["height"] / 8


def click_move(page, uci):
    page.mouse.click(*centre(page, uci[:2]))
    expect(page.locator("square.move-dest:visible").first).to_be_visible()
    page.mouse.click(*centre(page, uci[2:4]))


def drag_move(page, uci):
    page.mouse.move(*centre(page, uci[:2]))
    page.mouse.down()
    page.mouse.move(*centre(page, uci[2:4]), steps=2)
    expect(page.locator("piece.dragging")).to_be_visible()
    page.mouse.up()


def type_move(page, text):
    page.get_by_label("Type a move").fill(text)
    page.keyboard.press("Enter")


def make_move(page, board, uci, how):
    expect(page.get_by_label("FEN")).to_have_value(board.fen())
    move = chess.Move.from_uci(uci)
    how(page, board.san(move) if how is type_move else uci)
    if move.promotion and how is not type_move:
        button(page, chess.piece_name(move.promotion).title()).click()
    board.push(move)


def start_game(white, black, *, clock=False):
    white.get_by_role("link", name="New game").click()
    if clock:
        white.get_by_label("With a clock").check()
    button(white, "Create game").click()
    button(black, "Join").click()
    expect(white.locator("#headline")).to_have_text("Your turn to move")
    expect(black.locator("#headline")).to_have_text("White to move")


def test_a_whole_game_between_two_browsers(site, visit):
    players, watcher = (visit("ann"), visit("bob")), visit()
    start_game(*players, clock=True)
    watcher.locator("a.mini").click()
    board = chess.Board()
    for ply, uci in enumerate(games.EVERY_SPECIAL_MOVE.moves):
        how = drag_move if ply < 12 else type_move if 24 <= ply < 32 else click_move
        make_move(players[ply % 2], board, uci, how)
        if ply == 15:
            players[0].reload()
    for page in (*players, watcher):
        expect(page.locator("#headline")).to_have_text("Black won by checkmate")
        expect(page.locator("#result")).to_have_text("0-1")
    assert site.moves() == games.EVERY_SPECIAL_MOVE.moves

    expect(watcher.locator("square.check:visible")).to_have_count(1)
    expect(watcher.locator("square.last-move:visible")).to_have_count(2)
    expect(watcher.locator('[data-side="white"] .clock')).to_have_text(re.compile(r"1\d:\d\d"))
    for key, plies in (("ArrowLeft", 41), ("ArrowLeft", 40), ("ArrowRight", 41), ("Home", 0), ("End", 42)):
        watcher.keyboard.press(key)
        expect(watcher.get_by_label("FEN")).to_have_value(games.board_after(site.moves()[:plies]).fen())


def test_a_whole_game_against_a_raw_xml_socket(site, visit):
    page, xml = visit("bob"), XmlSeat(site.xml("ann"), "bob")
    xml.client.do("bob", '<create timers="300" />')
    button(page, "Accept").click()
    xml.client.hears("bob", "<inviteaccept />")
    xml.client.ask('<chat username="bob"><msg>&lt;img src=x&gt; good luck</msg></chat>')
    expect(page.locator("#chat-lines")).to_have_text("ann <img src=x> good luck")
    page.get_by_label("Chat").fill("you too")
    button(page, "Send").click()
    assert xml.client.line() == '<chat username="bob"><msg>you too</msg></chat>'

    board, moves = chess.Board(), games.EVERY_SPECIAL_MOVE.moves
    for theirs, ours in zip(moves[::2], moves[1::2], strict=True):
        xml.move(theirs)
        board.push_uci(theirs)
        make_move(page, board, ours, click_move)
        xml.hear(ours)
    xml.learn_end("0-1")
    expect(page.locator("#headline")).to_have_text("Black won by checkmate")


def test_draws_mistakes_and_resigning(site, visit):
    ann, bob = visit("ann"), visit("bob")
    start_game(ann, bob)
    type_move(ann, "Ke2")
    expect(ann.get_by_role("alert")).to_have_text("That move is not legal.")
    button(ann, "Offer draw").click()
    button(bob, "Decline").click()
    expect(ann.get_by_role("alert")).to_have_text("Your draw offer was declined.")
    board = chess.Board()
    for ply, uci in enumerate(games.THREEFOLD.moves):
        make_move((ann, bob)[ply % 2], board, uci, type_move)
    button(ann, "Claim draw").click()
    expect(bob.locator("#headline")).to_have_text("Drawn by threefold repetition")

    for first, second, headline in (
        ("Offer draw", "Accept", "Drawn by agreement"),
        ("Resign", "Yes, resign", "Black won"),
    ):
        bob.goto("/")
        start_game(ann, bob)
        button(ann, first).click()
        button(bob if second == "Accept" else ann, second).click()
        expect(bob.locator("#headline")).to_contain_text(headline)


def test_a_page_catches_up_after_the_server_restarts(site, visit, problems):
    correspondence_game(site)
    page = visit()
    page.goto("/games/game")
    site.stop()
    expect(page.locator("#offline")).to_be_visible()
    site.start(keeping="web")
    site.classic("ann").move("game", "e2e4")
    expect(page.locator("#moves button")).to_have_text(["e4"])
    expect(page.locator("#offline")).to_be_hidden()
    problems[:] = [problem for problem in problems if "net::ERR_" not in problem]


def test_a_tournaments_standings_are_live(site, visit):
    site.add_accounts("ann", "bob")
    site.ok("tournament", "create", "cup", "ann", "bob", "--games", 1, "--movetime", 60_000)
    page = visit()
    page.goto("/tournaments/cup")
    expect(page.locator("#standings")).to_contain_text("running: 0 of 1 games")
    play(arena_game(site), games.FOOLS_MATE.moves, "0-1")
    expect(page.locator("#standings")).to_contain_text("finished: 1 of 1 games")
    expect(page.locator("#standings tbody tr").first).to_contain_text("bob")


def test_the_home_page_is_live_and_no_page_overflows_a_phone(site, visit):
    page = visit("a" * 64, viewport={"width": 360, "height": 700}, color_scheme="dark")
    seats = correspondence_game(site, names=("a" * 63, "b" * 64))
    expect(page.locator("a.mini piece.pawn")).to_have_count(16)
    play(seats, games.uci("e4 d5 exd5"))
    expect(page.locator("a.mini piece.pawn")).to_have_count(15)
    assert seats[1].client.ask("forfeit game") == 0
    expect(page.locator("#results")).to_contain_text("1-0")
    for path in ("/", "/games/game", "/my-games", "/new", "/leaderboard", f"/players/{'a' * 63}"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path
