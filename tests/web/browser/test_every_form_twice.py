"""Every form is posted as by a double click: the first answer is lost, and the browser shows the second."""

import http.client
import re
from contextlib import closing
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.support.pages import await_scripts, button
from tests.support.seats import waiting_ccp
from tests.support.tools import ROOT

# All that a form can change. What the server does by itself afterwards, such as starting a round's games, is left out.
STATE = [
    *(f"SELECT * FROM {table}" for table in ("accounts", "acts", "blocks", "byes", "chat_reports", "class_members")),
    *(f"SELECT * FROM {table}" for table in ("challenge_answers", "preferences", "tokens")),
    "SELECT player, withdrawn FROM tournament_players",
    "SELECT public_id, status FROM games WHERE pairing_id IS NULL",
]
# The pages' scripts send these, and a download changes nothing.
NOT_FORMS = {
    "live.act",
    "live.pong",
    "review.verdicts",
    "review.try_again",
    "review.hint",
    "organiser.dashboard.backup",
}


class Presser:
    def __init__(self, site):
        self._site = site
        self.paths = set()

    def __call__(self, page, target, *, changes=True, **fields):
        for name, value in fields.items():
            page.locator(f"main [name={name}]:visible").last.fill(value)
        before, first = self._state(), {}

        def post_twice(route):
            if route.request.method == "POST" and route.request.is_navigation_request():
                first["answer"], first["state"] = self._post(page, route.request), self._state()
            route.continue_()

        page.route("**", post_twice)
        with (
            page.expect_response(
                lambda one: one.request.method == "POST" and one.request.is_navigation_request()
            ) as got,
            page.expect_navigation(),
        ):
            (button(page, target) if isinstance(target, str) else target).first.click()
        page.unroute("**")
        status, location, body = first["answer"]
        assert (got.value.status, got.value.headers.get("location")) == (status, location)
        assert status == 303 or (status, got.value.body()) == (200, body)
        assert (self._state() == first["state"], first["state"] != before) == (True, changes)
        expect(page.locator("main .error:visible")).to_have_count(0)

    def _post(self, page, request):
        url = urlsplit(request.url)
        self.paths.add(url.path)
        cookies = "; ".join(f"{cookie['name']}={cookie['value']}" for cookie in page.context.cookies())
        with closing(http.client.HTTPConnection(url.netloc)) as connection:
            path = request.url.partition(url.netloc)[2]
            connection.request("POST", path, request.post_data_buffer, request.headers | {"cookie": cookies})
            response = connection.getresponse()
            return response.status, response.getheader("Location"), response.read()

    def _state(self):
        return [self._site.sql(query) for query in STATE]


def as_a_player(site, page, press):
    press(page, "Play the computer")
    page.goto("/signup")
    press(page, "Sign up", name="ann", password="ann-pw")
    page.goto("/password")
    press(page, "Change password", current="ann-pw", password="new-pw")
    press(page, "Log out", changes=False)
    page.goto("/login")
    press(page, "Log in", changes=False, name="ann", password="new-pw")

    page.goto("/settings")
    press(page, "Make a token", label="mine")
    expect(page.get_by_label("Your new token")).to_have_value(re.compile("csrv_"))
    page.get_by_label("Confirm each move").check()
    for label in ("Save preferences", "Revoke", "Make this account a bot", "Stop being a bot"):
        press(page, label)

    page.goto("/new")
    press(page, "Create game")
    press(page, "Withdraw")
    press(page, page.locator("[name=preset]"))
    press(page, "Withdraw")
    bob = site.web("bob")
    for label in ("Decline", "Accept"):
        game_id = bob.new_game(kind="challenge", opponent="ann")
        page.goto("/my-games")
        press(page, label)
    page.goto("/new?opponent=bob")
    press(page, "Create game")
    declined = page.url.rpartition("/")[2]
    page.goto("/leaderboard")
    bob.post("/game/cancel", game=declined)
    page.reload()
    press(page, "OK")
    assert bob.act(game_id, "chat", "rude") is None
    page.goto("/players/bob")
    for label in ("Report their messages", "Report this name", "Block", "Unblock"):
        press(page, label)
    waiting_ccp(site)
    page.goto("/")
    press(page, "Play")
    return game_id


def as_an_organiser(site, page, press, game_id):
    page.goto(re.search(r"/setup/\S+", site.process.stdout.readline())[0])
    press(page, "Go on", name="boss", password="boss-pw")
    press(page, "Turn chat off")
    press(page, "Save", club_name="Our club")
    page.goto("/organise/reports")
    press(page, "Mute them")
    press(page, "Delete the report", changes=False)
    press(page, "Yes, delete the report")
    page.goto(f"/games/{game_id}")
    page.locator("details:has([value=abort]) > summary").click()
    press(page, "No result", changes=False)
    press(page, "Yes, end the game")

    page.goto("/organise/class")
    press(page, "Show the preview", changes=False, text="cat\ndan\neve")
    press(page, "Add everyone")
    expect(page.locator(".slips > div")).to_have_count(3)
    page.goto("/organise/accounts")
    press(page, "Add", name="fay")
    page.goto("/organise/account?name=fay")
    press(page, "Save the names", real_name="Fay")
    press(page, "Disable")
    press(page, "Reset the password")
    page.goto("/organise/account?name=fay")
    page.get_by_label("I am sure").check()
    press(page, "Delete the account")
    page.goto("/organise")
    page.locator("main a.name").first.click()
    page.get_by_label("cat").check()
    press(page, page.locator("[formaction$=disable]"))

    page.goto("/organise/tournaments/new")
    page.locator("[name=format]").select_option("swiss")
    press(page, "Create the tournament", name="cup", players="bob, dan, eve")
    page.goto(f"/join/{site.sql('SELECT join_code FROM tournaments')[0][0]}")
    press(page, "Join the tournament")
    press(page, "Sit out round 1")
    press(page, page.get_by_role("button", name="Withdraw"), changes=False)
    press(page, page.get_by_role("button", name="Yes"))
    page.goto("/organise/tournament?name=cup")
    press(page, page.get_by_role("button", name="Start round"))


def test_every_form_acts_once_and_shows_its_first_answer(site, visit, start, tmp_path):
    """Without scripts, since the server alone sees to it."""
    press = Presser(site)
    game_id = as_a_player(site, visit(java_script_enabled=False), press)
    as_an_organiser(site, visit(java_script_enabled=False), press, game_id)

    routes = start(data_dir=tmp_path / "other").server._handlers["web"]._app.url_map
    tried = {routes.bind("").match(path, "POST")[0] for path in press.paths}
    assert {rule.endpoint for rule in routes.iter_rules() if "POST" in rule.methods} - tried == NOT_FORMS


def test_every_form_that_posts_carries_the_pages_key():
    for path in (ROOT / "chesssrv" / "web" / "templates").rglob("*.html"):
        for form in re.findall(r'<form[^>]* method="post".*?</form>', path.read_text(), re.DOTALL):
            assert re.search(r"csrf\(\)|{{ who }}", form), path


def test_leaving_slips_asks_first_until_they_are_saved(site, visit):
    page, asked = visit("boss", at=None), []
    site.ok("user", "promote", "boss")
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.goto("/organise/accounts")
    page.locator("form[method=post] [name=name]").fill("pupil")
    with page.expect_navigation():
        button(page, "Add").click()
    page.get_by_role("link", name="Leaderboard").click()
    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => history.back())")
    expect(page.locator(".slips")).to_be_visible()
    with page.expect_download():
        page.get_by_role("link", name="Download as CSV").click()
    page.get_by_role("link", name="Leaderboard").click()
    expect(page).to_have_url(re.compile("/leaderboard"))
    assert asked == ["confirm", "beforeunload"]


def test_a_slow_double_click_does_not_press_the_next_pages_button_and_back_works(site, visit):
    site.add_accounts("ann", "bob", "cat")
    site.ok("tournament", "create", "cup", "ann", "bob", "cat", "--clock", "3+2")
    page = visit("boss", at=None)
    site.ok("user", "promote", "boss")
    page.goto("/organise/tournament?name=cup")
    with page.expect_navigation():
        button(page, "Remove").first.click()
    await_scripts(page)
    button(page, "Remove").first.hover()
    page.evaluate("addEventListener('click', (event) => (window.wasIgnored = event.defaultPrevented), true)")
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert (page.evaluate("window.wasIgnored"), site.sql("SELECT count(*) FROM entries")) == (True, [(2,)])

    page.get_by_text("End it early").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("heading", name="Are you sure?")).to_be_visible()
    await_scripts(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Yes").click()
    page.go_back()
    expect(page.get_by_role("heading", name="cup")).to_be_visible()
