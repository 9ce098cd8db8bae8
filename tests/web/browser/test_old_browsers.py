"""What stands in for newer features. `tests/browser_floor` checks that none of those is used."""

from playwright.sync_api import expect

from tests.support.pages import await_scripts, button, click_move, open_game, stop_long_timers, type_move

AS_SAFARI_15_WITHOUT_A_SOCKET = """
    delete AbortSignal.timeout;
    delete Navigator.prototype.userActivation;
    delete window.Notification;
    window.WebSocket = class {
        constructor() {
            throw new DOMException("The operation is insecure.", "SecurityError");
        }
    };
"""
SOUND_HELD_BACK = """
    window.tones = 0;
    window.now = 0;
    performance.now = () => now;
    OscillatorNode.prototype.start = () => (tones += 1);
    OscillatorNode.prototype.stop = () => {};
    const allowed = new Promise((resolve) => (window.allowSound = resolve));
    AudioContext.prototype.resume = () => allowed;
"""


def test_a_game_is_played_without_newer_apis_where_opening_a_socket_throws(site, visit):
    page, bob = visit("ann", at=None), site.web("bob")
    page.add_init_script(AS_SAFARI_15_WITHOUT_A_SOCKET + SOUND_HELD_BACK)
    game = open_game(page, bob, ["f2f3", "e7e5"])
    page.evaluate("now = 1000; allowSound()")
    assert page.evaluate("tones") == 0
    click_move(page, "g2g4")
    expect(page.locator("#moves button")).to_have_count(3)
    assert page.evaluate("tones") == 1
    assert bob.act(game, "move", "Qh4") is None
    expect(page.locator("#headline")).to_have_text("Black won by checkmate")


def test_fields_and_notices_come_and_go(site, visit):
    page = visit("ann", at="/new", viewport={"width": 390, "height": 664})
    await_scripts(page)
    optional = page.locator(":is([name=opponent], [name=level], [value=rated], [name=minutes], [name=days]):visible")
    for choice, fields in (
        ("Challenge a player", ["opponent", "mode"]),
        ("With a clock", ["opponent", "minutes", "mode"]),
        ("The computer", ["level", "minutes"]),
        ("Days for each move", ["level", "days"]),
    ):
        page.get_by_label(choice).check()
        assert optional.evaluate_all("all => all.map((one) => one.name)") == fields
    expect(page.locator(".in-sight")).to_have_css("bottom", "0px")
    site.web("cat").new_game(kind="challenge", opponent="ann")
    expect(page.locator(".in-sight")).to_have_css("bottom", "96px")

    stop_long_timers(page)
    open_game(page, site.web("bob"), ["e2e4", "e7e5"])
    expect(page.locator("#urgent .banner")).to_be_visible()
    type_move(page, "Ke3")
    expect(page.locator("#urgent .banner")).to_be_hidden()
    page.locator("#toast").click()
    expect(page.locator("#urgent .banner")).to_be_visible()
    button(page, "Resign").click()
    expect(button(page, "Offer draw")).to_be_hidden()
