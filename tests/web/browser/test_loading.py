"""Pages that load slowly or in part, and tabs that are older than a login."""

import shutil
import sys

import pytest
from playwright.sync_api import expect

from tests.support.pages import await_event, await_scripts, button, forgive_outage
from tests.support.seats import correspondence_game
from tests.support.tools import ROOT

NOTE_RELOAD = """navigation.addEventListener("navigate", (event) => {
    window.isReloaded = true;
    event.preventDefault();
})"""


def test_moves_arrive_while_an_image_is_still_loading(site, visit):
    white, _ = correspondence_game(site)
    page, held = visit(at=None), []
    page.route("**/icon.svg", lambda route: held.append(route))
    page.goto("/games/game", wait_until="domcontentloaded")
    white.move("e2e4")
    expect(page.locator("#moves button")).to_have_text(["e4"])
    expect(page.locator("#unloaded")).to_have_count(0)
    assert page.evaluate("document.readyState") == "interactive"
    for route in held:
        route.continue_()


def test_a_script_that_fails_to_load_is_explained_and_can_be_tried_again(site, visit, problems):
    correspondence_game(site)
    page = visit(at=None)
    for script in ("site.js", "game/board.js"):
        page.route(f"**/{script}", lambda route: route.abort())
        page.goto("/games/game")
        page.evaluate("document.getAnimations().forEach((animation) => animation.finish())")
        expect(page.locator("#unloaded")).to_be_visible()
        page.unroute(f"**/{script}")
        page.get_by_role("link", name="Try again").click()
        expect(page.locator("#board piece.pawn")).to_have_count(16)
        expect(page.locator("#unloaded")).to_have_count(0)
    forgive_outage(problems)


def test_so_is_one_on_a_projector(site, visit, problems):
    site.add_accounts("ann", "bob")
    site.ok("tournament", "create", "cup", "ann", "bob", "--clock", "3+2")
    page = visit(at=None)
    page.route("**/site.js", lambda route: route.abort())
    page.goto("/tournaments/cup?projector")
    page.evaluate("document.getAnimations().forEach((animation) => animation.finish())")
    expect(page.locator("#unloaded")).to_be_visible()
    forgive_outage(problems)


def test_a_reader_without_scripts_is_not_asked_to_try_again(site, visit):
    page = visit(at="/login", java_script_enabled=False)
    expect(page.locator("#unloaded")).to_have_css("display", "none")


def test_a_form_from_before_a_login_leads_back_to_one_that_works(site, visit):
    site.add_accounts("ann")
    old = visit()
    new = old.context.new_page()
    new.goto("/login")
    new.get_by_label("Name").fill("ann")
    new.get_by_label("Password").fill("ann-pw")
    button(new, "Log in").click()
    expect(button(new, "Log out")).to_be_visible()
    button(old, "Play the computer").click()
    expect(old.locator(".error")).to_contain_text("nothing was done")
    old.reload()
    expect(old.locator(".error")).to_have_count(0)
    assert site.sql("SELECT * FROM games") == []
    button(old, "Play the computer").click()
    expect(old.locator("#headline")).to_contain_text("to move")


def test_a_second_visit_fetches_only_the_page(site, visit):
    white, _ = correspondence_game(site)
    page = visit("ann", at="/games/game")
    await_scripts(page)
    page.goto("about:blank")
    page.goto("/games/game")
    white.move("e2e4")
    expect(page.locator("#moves button")).to_have_text(["e4"])
    fetched = page.evaluate("performance.getEntries().filter((one) => one.transferSize).map((one) => one.name)")
    assert fetched == [page.url]
    # A file that the page does not name is found only after another round trip.
    used = page.evaluate("performance.getEntriesByType('resource').map((one) => one.name)")
    assert [name for name in used if name.removeprefix(site.url()) not in page.content()] == []


@pytest.mark.parametrize("is_half_filled", [True, False])
def test_an_upgrade_waits_for_typed_text_wherever_the_focus_is_but_not_for_a_checkbox(visit, is_half_filled):
    page, sockets = visit("ann", at=None), []
    page.route_web_socket("**/socket?*", lambda socket: sockets.append(socket))
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.goto("/settings")
    await_scripts(page)
    if is_half_filled:
        page.get_by_label("What it is for").fill("my bot")
    page.get_by_role("checkbox").first.focus()
    page.evaluate(NOTE_RELOAD)
    (socket,) = await_event(page, lambda: sockets)
    socket.send('["logout", "upgrade"]')
    socket.send('["notice", "Heard"]')
    expect(page.locator("#toast")).to_have_text("Heard")
    assert page.evaluate("Boolean(window.isReloaded)") != is_half_filled
    page.clock.fast_forward(61_000)
    assert page.evaluate("window.isReloaded")


def test_a_page_that_is_open_over_an_upgrade_gets_the_new_scripts(site, launch, visit, problems, tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT / "chesssrv", copy / "chesssrv")
    site.stop()
    site = launch(command=(sys.executable, shutil.copy(ROOT / "server.py", copy)))
    correspondence_game(site)
    page = visit(base_url=site.url(), at="/games/game")
    await_scripts(page)
    with (copy / "chesssrv" / "web" / "static" / "game" / "words.js").open("a") as script:
        script.write("document.body.dataset.isNewer = true;\n")
    site.stop()
    site.start(keeping="web")
    expect(page.locator("body")).to_have_attribute("data-is-newer", "true")
    forgive_outage(problems)
