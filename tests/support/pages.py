"""What a person does on the pages, through Playwright."""

import chess
from playwright.sync_api import expect

from tests.support.tools import eventually
from tests.support.web_client import Web

NO_LONG_TIMERS = """{
    const later = setTimeout;
    window.setTimeout = (action, ms, ...rest) => !(ms >= 2000) && later(action, ms, ...rest);
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def press_new(page, name):
    """Press a button that is about to come up, without waiting out the moment for which it ignores the pointer."""
    button(page, name).evaluate("() => document.getAnimations().forEach((animation) => animation.finish())")
    button(page, name).click()


def stop_long_timers(page):
    """From its next load on, the page keeps a toast and its connection, however slow the machine is."""
    page.add_init_script(NO_LONG_TIMERS)


def await_event(page, condition):
    """Playwright hands over requests, sockets and messages only during one of its own calls."""
    return eventually(lambda: page.context.cookies() is not None and condition())


def over_http(page, port):
    """A client with the page's login."""
    browser = Web(port)
    browser.cookie = "{name}={value}".format(**page.context.cookies()[0])
    return browser


def await_scripts(page):
    """The server's own text is there before the page can be played on."""
    expect(page.locator("#unloaded")).to_have_count(0)


def is_in_sight(page, target):
    """Wholly on the screen, with nothing over it."""
    # A button that has just come up ignores the pointer for a moment.
    page.evaluate("document.getAnimations().forEach((animation) => animation.finish())")
    locator = page.locator(target) if isinstance(target, str) else target
    return locator.first.evaluate("""(one) => {
        const { left, right, top, bottom } = one.getBoundingClientRect();
        const corners = [[left + 6, top + 3], [right - 6, top + 3], [left + 6, bottom - 3], [right - 6, bottom - 3]];
        return corners.every(([x, y]) => one.contains(document.elementFromPoint(x, y)));
    }""")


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


def tap_move(page, uci):
    page.touchscreen.tap(*centre(page, uci[:2]))
    expect(page.locator("square.selected:visible")).to_have_count(1)
    page.touchscreen.tap(*centre(page, uci[2:4]))


def type_move(page, text):
    page.get_by_label("Type a move").fill(text)
    page.keyboard.press("Enter")


def make_move(page, board, uci, how):
    expect(page.get_by_label("FEN")).to_have_value(board.fen())
    await_scripts(page)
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


def open_game(page, opponent, moves=(), **form):
    """Have the page play White in a casual game that `opponent` hosts over HTTP, and make these moves."""
    game = opponent.new_game(color="black", mode="casual", **form)
    over_http(page, opponent.port).join(game)
    page.goto(f"/games/{game}")
    expect(page.locator("#headline")).to_have_text("Your turn to move")
    await_scripts(page)
    for ply, uci in enumerate(moves):
        if ply % 2:
            assert opponent.act(game, "move", uci) is None
        else:
            type_move(page, uci)
        expect(page.locator("#moves button")).to_have_count(ply + 1)
    return game


def premove(page, uci):
    page.mouse.click(*centre(page, uci[:2]))
    page.mouse.click(*centre(page, uci[2:4]))
    expect(page.locator("square.current-premove:visible")).to_have_count(2)


def pair_up(one, other, preset="1+0"):
    """Both press the same time on their home pages. Return the pages as White and Black."""
    for page in (one, other):
        page.locator(f'button[value="{preset}"]').click()
        page.wait_for_url("**/games/*")
    for page in (one, other):
        expect(page.locator("#headline")).to_contain_text("to move")
        await_scripts(page)
    return (one, other) if one.locator("#headline").inner_text() == "Your turn to move" else (other, one)


def forgive_outage(problems):
    """Chromium reports each request that finds the server gone, and a socket whose handshake it died in."""
    expected = ("net::ERR_", "Connection closed before receiving a handshake response")
    problems[:] = [problem for problem in problems if not any(words in problem for words in expected)]
