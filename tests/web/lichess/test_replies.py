"""What typed clients and bots read from the replies."""

import pytest

from tests.support.berserk_steps import begin, first, listen
from tests.support.seats import XmlSeat
from tests.support.tools import eventually


@pytest.fixture
def pair(server, connect):
    return connect(server, "ann"), connect(server, "bob")


def get(server, client, path):
    return server.web().get(path, Authorization=f"Bearer {client.token}", Accept="application/json").json


def test_an_account_has_a_page_and_dates(server, pair):
    account = get(server, pair[0], "/api/account")
    assert account["url"].endswith("/players/ann")
    assert account["seenAt"] == server.time.utc().timestamp() * 1000
    assert (account["createdAt"] > 0, account["playTime"]) == (True, {"total": 0, "tv": 0})


def test_a_status_has_only_the_flags_that_are_true(server, pair):
    def flags():
        statuses = server.web().get("/api/users/status?ids=ann,cat").json
        return [{name: one[name] for name in ("online", "playing") if name in one} for one in statuses]

    server.add_accounts("cat")
    begin(*pair, days=3)
    listen(pair[0])
    assert flags() == [{"online": True}, {}]
    begin(*pair, clock_limit=60, clock_increment=1)
    assert flags() == [{"online": True, "playing": True}, {}]


def test_every_game_has_seconds_left_and_every_opponent_a_rating(start, connect):
    server = start(engine="off")
    ann = connect(server, "ann")
    game = ann.challenges.create_ai(color="white", clock_limit=60, clock_increment=2)
    ann.challenges.create_ai(color="white")
    assert (game["turns"], game["player"], game["opponent"]["rating"]) == (0, "white", 1500)
    playing = get(server, ann, "/api/account/playing")
    assert (playing["nbMyTurn"], sorted(one["secondsLeft"] for one in playing["nowPlaying"])) == (2, [60, 2147483])
    exported = get(server, ann, f"/game/export/{game['id']}")
    assert (exported["clock"]["totalTime"], exported["players"]["black"]["rating"]) == (140, 1500)


def test_a_challenge_can_be_shown_whatever_became_of_it(server, pair):
    ann, bob = pair
    games = [ann.challenges.create("bob", True, 60, 0)["id"] for _ in range(4)]
    bob.challenges.accept(games[1])
    bob.challenges.decline(games[2])
    ann.challenges.cancel(games[3])
    shown = [get(server, bob, f"/api/challenge/{game}/show") for game in games]
    assert [one["status"] for one in shown] == ["created", "accepted", "declined", "canceled"]
    assert shown[0]["perf"] == {"name": "Bullet", "icon": ""}


def test_two_timed_games_of_one_pair_have_a_chat_each(server, pair):
    ann, bob = pair
    games = [begin(ann, bob, clock_limit=60, clock_increment=0) for _ in range(2)]
    streams = [bob.bots.stream_game_state(game) for game in games]
    assert [next(stream)["id"] for stream in streams] == games
    for game in games:
        ann.bots.post_message(game, f"about {game}")
    assert [first(stream, type="chatLine")["text"] for stream in streams] == [f"about {game}" for game in games]
    assert get(server, bob, f"/api/bot/game/{games[0]}/chat") == [{"text": f"about {games[0]}", "user": "ann"}]
    page = server.web("bob").get(f"/games/{games[1]}").text
    assert (f"about {games[0]}" in page, f"about {games[1]}" in page) == (False, True)


def test_a_pair_that_plays_over_xml_still_has_one_timed_game(server, connect):
    ann, xml = connect(server, "ann"), XmlSeat(server.xml("bob"), "ann")
    ann.challenges.create("bob", True, 60, 0, color="white")
    xml.client.hears("ann", '<invite timers="60" />')
    xml.client.do("ann", "<inviteaccept />")
    fields = {"clock.limit": 60, "color": "white", "headers": {"Authorization": f"Bearer {ann.token}"}}
    assert "already have a game" in server.web().post("/api/challenge/bob", **fields).json["error"]


def test_a_tournament_game_names_its_tournament(server, pair):
    heard = listen(pair[0])
    server.ok("tournament", "create", "cup", "ann", "bob", "--clock", "3+2")
    server.ok("tournament", "start", "cup")
    game = eventually(lambda: heard)[0]["game"]
    assert (game["tournamentId"], next(pair[0].bots.stream_game_state(game["id"]))["tournamentId"]) == ("cup", "cup")
    cup = get(server, pair[0], "/api/tournament/cup")
    assert (cup["fullName"], cup["nbPlayers"], cup["clock"]) == ("cup", 2, {"limit": 180, "increment": 2})


def test_short_links_lead_to_the_game(server, pair):
    game, browser = begin(*pair), server.web()
    pages = [browser.get(path) for path in (f"/{game}", f"/{game}/white", f"/{game}/black")]
    assert [(page.status, page.headers["Location"]) for page in pages] == [(302, f"/games/{game}")] * 3
    assert [browser.get(path).status for path in (f"/{game}/red", "/nosuchgame")] == [404, 404]
