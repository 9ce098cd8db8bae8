"""What a live update does to a page other than a game's."""

from playwright.sync_api import expect

from tests.support.pages import await_scripts, button


def test_a_live_update_keeps_the_focus_and_never_gives_it_to_another_games_button(site, visit):
    bob, cat = site.web("bob"), site.web("cat")
    game = bob.new_game()
    page = visit("ann")
    await_scripts(page)
    join = page.locator(f'form:has([value="{game}"]) button')
    join.focus()
    cat.new_game()
    expect(button(page, "Join")).to_have_count(2)
    expect(join).to_be_focused()
    bob.post("/game/cancel", game=game)
    expect(button(page, "Join")).to_have_count(1)
    expect(page.locator("#waiting")).to_be_focused()


def test_a_challenger_hears_an_answer_once_wherever_they_are(site, visit):
    ann, bob = site.web("ann"), site.web("bob")
    games = [ann.new_game(kind="challenge", opponent="bob") for _ in range(3)]
    page = visit("ann", at=f"/games/{games[0]}")
    await_scripts(page)
    with page.expect_response(f"**/games/{games[0]}"):
        bob.post("/game/cancel", game=games[0])
    page.goto("/leaderboard")
    expect(page.locator("#urgent")).to_be_empty()
    bob.post("/game/cancel", game=games[1])
    expect(page.locator("#urgent")).to_contain_text("bob declined your challenge.")
    button(page, "OK").click()
    expect(page.locator("#urgent")).to_be_empty()
    bob.join(games[2])
    page.get_by_role("link", name="Open").click()
    expect(page.locator("#headline")).to_have_text("Your turn to move")
    expect(page.locator("#urgent")).to_be_empty()
