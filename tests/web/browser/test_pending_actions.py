"""What the game page says and does after a lost answer, a double click or an error."""

import json
import sys

import pytest
from playwright.sync_api import expect

from tests.support import games
from tests.support.pages import await_scripts, button, forgive_outage, open_game, type_move
from tests.support.seats import correspondence_game, play
from tests.support.tools import eventually, program

NO_SOCKET = """
    localStorage.setItem("no socket until", 1e15);
    const listen = EventSource.prototype.addEventListener;
    EventSource.prototype.addEventListener = function (name, hear) {
        listen.call(this, name, (event) => window.isCut || hear(event));
    };
"""
NOTE_TOASTS = """() => {
    const toast = document.getElementById("toast");
    window.toasts = [];
    new MutationObserver(() => toast.textContent && toasts.push(toast.textContent)).observe(toast, { childList: true });
}"""


class Link:
    """While it is cut, all that the page sends arrives, and nothing comes back. The page's time is the test's."""

    def __init__(self, page, has_socket):
        self._page, self._is_cut, self.posts = page, False, 0
        if has_socket:
            page.route_web_socket("**/socket?*", self._relay)
        else:
            page.add_init_script(NO_SOCKET)
        page.route(lambda url: "/game/" in url and "/static/" not in url and "/join" not in url, self._post)
        page.clock.install()

    def set_cut(self, is_cut):
        self._is_cut = is_cut
        self._page.evaluate("isCut => window.isCut = isCut", is_cut)

    def await_posts(self, count):
        wanted = self.posts + count
        eventually(lambda: self._page.clock.fast_forward(4000) or self.posts >= wanted)

    def mend(self):
        self.set_cut(False)
        self._page.clock.fast_forward(12_000)

    def _relay(self, socket):
        socket.connect_to_server().on_message(lambda message: self._is_cut or socket.send(message))

    def _post(self, route):
        response = route.fetch()
        route.abort() if self._is_cut else route.fulfill(response=response)
        self.posts += 1


@pytest.mark.parametrize("has_socket", [True, False], ids=["socket", "event stream"])
def test_what_arrives_over_a_cut_link_is_pending_and_then_done_once(site, visit, problems, has_socket):
    page, bob = visit("ann", at=None), site.web("bob")
    link = Link(page, has_socket)
    game = open_game(page, bob, games.uci("e4 e5"))
    page.evaluate(NOTE_TOASTS)

    def over_cut_link(act, target, words):
        link.set_cut(True)
        act()
        link.await_posts(2)
        expect(page.locator(target)).to_contain_text(words)
        link.mend()
        expect(page.locator(target)).not_to_contain_text(words)

    page.get_by_label("Chat").fill("hi")
    over_cut_link(button(page, "Send").click, "#chat-lines", "Sending…")
    over_cut_link(lambda: type_move(page, "Nf3"), "#unsent", "confirm your move")
    expect(page.locator("#moves button")).to_have_text(["e4", "e5", "Nf3"])
    over_cut_link(button(page, "Take back").click, "#unsent", "confirm your request for a takeback")
    over_cut_link(button(page, "Offer draw").click, "#unsent", "confirm your draw offer")
    button(page, "Resign").click()
    over_cut_link(button(page, "Yes, resign").click, "#unsent", "confirm your resignation")
    expect(page.locator("#ending")).to_have_text("You lost")
    over_cut_link(button(page, "Rematch").click, "#unsent", "confirm your choice")
    expect(page.locator("#prompt")).to_contain_text("You have asked for a rematch.")
    expect(page.locator("#chat-lines p")).to_have_text(["ann hi"])
    assert bob.get(f"/games/{game}").words.count("ann hi") == 1
    assert page.evaluate("toasts") == []
    page.unroute_all(behavior="wait")
    forgive_outage(problems)


def test_a_double_click_sends_one_action(site, visit):
    page, bob, sent = visit("ann", at=None), site.web("bob"), []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(json.loads(frame)["action"])))
    page.on("request", lambda request: request.method == "POST" and sent.append(request.url.rpartition("/")[2]))
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    game = open_game(page, bob, games.uci("e4 e5 Nf3 Nc6"))
    page.evaluate(NOTE_TOASTS)
    sent.clear()

    def double_click(name):
        # A second click may come before the first one's answer, or after it. Here there is one of each.
        button(page, name).hover()
        button(page, name).evaluate("one => { one.click(); one.click(); }")
        expect(page.locator(".sending")).to_have_count(0)
        page.mouse.down(click_count=2)
        page.mouse.up(click_count=2)
        page.clock.run_for(800)

    assert bob.act(game, "offer") is None
    double_click("Decline")
    assert bob.act(game, "offer-takeback") is None
    double_click("Accept")
    double_click("Take back")
    page.get_by_label("Chat").fill("hi")
    double_click("Send")
    assert bob.act(game, "resign") is None
    double_click("Rematch")
    double_click("Withdraw")
    assert sent == ["decline", "accept-takeback", "offer-takeback", "chat", "rematch", "cancel-rematch"]
    assert page.evaluate("toasts") == []
    expect(page.locator("#elsewhere")).to_be_hidden()


def test_a_double_click_takes_back_one_move_from_a_stand_in_that_says_what_it_is(launch, site, visit):
    site.stop()
    site = launch("--engine", f"{sys.executable} -c pass")
    page = visit(base_url=site.url())
    page.get_by_label("Level").select_option("8")
    button(page, "Play the computer").click()
    await_scripts(page)
    for plies, move in ((2, "a3"), (4, "h3")):
        type_move(page, move)
        expect(page.locator("#moves button")).to_have_count(plies)
    expect(page.locator("#stand-in")).to_contain_text("the built-in opponent is playing instead")
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    for _ in range(2):
        button(page, "Take back").click()
        expect(page.locator("#moves button")).to_have_count(2)
    type_move(page, "h3")
    expect(page.locator("#moves button")).to_have_count(4)
    assert site.sql("SELECT takebacks FROM games") == [(1,)]


def test_an_error_goes_when_its_action_next_succeeds(site, visit):
    page = visit("ann", at=None)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    open_game(page, site.web("bob"))
    type_move(page, "e5")
    expect(page.locator("#toast")).to_have_text("That move is not legal.")
    type_move(page, "e4")
    expect(page.locator("#toast")).to_be_empty()
    for text, error in (("a\x07", "A message cannot hold a control character."), ("a", "")):
        page.get_by_label("Chat").fill(text)
        button(page, "Send").click()
        expect(page.locator("#toast")).to_have_text(error)
    expect(page.locator("#chat-lines p")).to_have_text(["ann a"])


def test_review_takes_a_visitor_to_the_login_and_back(site, visit):
    program("stockfish")
    play(correspondence_game(site), games.FOOLS_MATE.moves, "0-1")
    page = visit(at="/games/game")
    page.get_by_role("link", name="Log in to review").click()
    page.get_by_label("Name").fill("ann")
    page.get_by_label("Password").fill("ann-pw")
    button(page, "Log in").click()
    expect(button(page, "Review with the engine")).to_be_visible()
