"""Forms that end the login of the very page that posts them, and the other tabs of that browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.pages import await_event, await_scripts, button, over_http, type_move

# The date stands still, so that a page's patience with a form never runs out.
HEAR_LOGOUT = """
    Date.now = () => 1;
    const parse = JSON.parse;
    JSON.parse = (text) => {
        if (text === '["logout",null]') setTimeout(() => console.info("heard logout"));
        else if (text?.startsWith('["turns"')) window.isConnected = true;
        return parse(text);
    };
"""


def open_connected(page, path):
    page.goto(path)
    page.wait_for_function("() => window.isConnected")


def post_over_a_slow_link(site, page, label, *other_tabs):
    """Press the button, and hold the answer back, cookie and all, until every tab has been told of its logout."""
    held, heard = [], set()
    for tab in (page, *other_tabs):
        tab.on("console", lambda message: message.text == "heard logout" and heard.add(message.page))
    page.route(
        re.compile("/(signup|login|password|logout)$"),
        lambda route: held.append(route) if route.request.method == "POST" else route.continue_(),
    )
    browser = over_http(page, site.ports["web"])
    button(page, label).evaluate("one => setTimeout(() => one.click())")
    (route,) = await_event(page, lambda: held)
    browser.csrf = route.request.post_data_json["csrf"]
    answer = browser.post(route.request.url.removeprefix(site.url()), **route.request.post_data_json)
    assert answer.status == 303, answer.words
    await_event(page, lambda: len(heard) == 1 + len(other_tabs))
    route.fulfill(status=303, headers={name: answer.headers[name] for name in ("Location", "Set-Cookie")})


@pytest.mark.parametrize(("path", "label"), [("/signup", "Sign up"), ("/login", "Log in")])
def test_a_guest_lands_in_the_site_with_the_game_and_plays_on_in_another_tab(site, visit, path, label):
    if path == "/login":
        site.add_accounts("ann")
    board = visit()
    board.context.add_init_script(HEAR_LOGOUT)
    button(board, "Play the computer").click()
    type_move(board, "e4")
    expect(board.locator("#moves button")).to_have_count(2)
    board.wait_for_function("() => window.isConnected")

    page = board.context.new_page()
    open_connected(page, path)
    page.get_by_label("Name").fill("ann")
    page.get_by_label("Password").fill("ann-pw")
    post_over_a_slow_link(site, page, label, board)
    expect(page).to_have_url(site.url("/"))
    expect(page.locator("header .name")).to_have_text("ann")
    page.get_by_role("link", name="My games").click()
    expect(page.locator("a.mini")).to_have_attribute("href", f"/games/{site.newest_game()}")

    expect(board.locator("header .name")).to_have_text("ann")
    await_scripts(board)
    type_move(board, "Nf3")
    expect(board.locator("#moves button")).to_have_count(4)
    assert site.sql("SELECT name FROM accounts WHERE NOT is_erased") == [("ann",)]


def test_a_new_password_and_a_logout_lead_on_and_another_tab_follows(site, visit):
    other = visit("ann", at=None)
    other.context.add_init_script(HEAR_LOGOUT)
    page = other.context.new_page()
    open_connected(page, "/password")
    page.get_by_label("Current password").fill("ann-pw")
    page.get_by_label("New password").fill("changed")
    post_over_a_slow_link(site, page, "Change password")
    expect(page).to_have_url(site.url("/"))
    expect(page.locator("header .name")).to_have_text("ann")

    open_connected(other, "/my-games")
    open_connected(page, "/settings")
    post_over_a_slow_link(site, page, "Log out", other)
    expect(page).to_have_url(site.url("/"))
    for tab in (page, other):
        expect(tab.locator("header").get_by_role("link", name="Log in")).to_be_visible()


@pytest.mark.parametrize("has_scripts", [True, False])
def test_a_second_press_while_the_answer_is_on_its_way_signs_up_once(site, visit, proxy, has_scripts):
    page = visit(base_url=proxy("--delay", "0.1"), at="/signup", java_script_enabled=has_scripts)
    page.get_by_label("Name").fill("ann")
    page.get_by_label("Password").fill("ann-pw")
    button(page, "Sign up").dblclick(delay=75)
    expect(page.locator("header").get_by_role("link", name="ann")).to_be_visible()
    assert (page.locator(".error").count(), site.sql("SELECT player FROM account_list")) == (0, [("ann",)])
