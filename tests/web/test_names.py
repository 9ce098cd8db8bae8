from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.seats import correspondence_game


@pytest.mark.parametrize(
    ("taken", "wanted"),
    [
        ("bob", "Bob"),
        ("bob", "b ob"),
        ("bob", "b\N{CYRILLIC SMALL LETTER O}b"),
        ("bob", "\N{FULLWIDTH LATIN SMALL LETTER B}ob"),
        ("Zoë", "Zoe\N{COMBINING DIAERESIS}"),
        ("Ian", "lan"),
        ("BOB", "B0B"),
    ],
)
def test_signing_up_refuses_a_look_alike(server, taken, wanted):
    server.add_accounts(taken)
    assert server.web().post("/signup", name=wanted, password="pw").status in (400, 409)
    assert server.sql("SELECT name FROM accounts") == [(taken,)]


def test_names_that_a_person_can_tell_apart_are_free_and_the_protocols_keep_their_rule(server):
    for name in ("bob", "rob", "bob2", "Zoe", "Zoë"):
        server.web().log_in(name, path="/signup")
    assert server.classic().ask("create Bob pw") == 0


def test_logging_in_and_challenging_find_the_one_account_that_fits(server):
    server.add_accounts("bob", "cat", "CAT")
    browser = server.web()
    browser.log_in("Bob", "bob-pw")
    assert browser.post("/new", kind="challenge", opponent="Cat").status == 404
    assert server.web().post("/login", name="Cat", password="cat-pw").status != 303
    server.web("CAT").new_game(kind="challenge", opponent="BOB")
    assert server.sql("SELECT host, guest FROM game_terms") == [("CAT", "bob")]


@pytest.mark.parametrize(
    ("typed", "name"),
    [("O\u2019Brien", "O'Brien"), ("chloe", "Chloé"), ("Soren", "Søren"), ("Zoe", "Zoe"), ("Lea", None)],
)
def test_accents_and_apostrophes_are_overlooked_when_one_account_fits(server, typed, name):
    server.add_accounts("O'Brien", "Chloé", "Søren", "Zoe", "Zoë", "Léa", "Lèa")
    assert (server.web().post("/login", name=typed, password=f"{name or 'Léa'}-pw").status == 303) == bool(name)


def test_logging_in_to_a_private_site_leads_on_to_a_game_with_any_id(start):
    server = start(private=True)
    correspondence_game(server, game_id="a?b#c%41")
    browser, path = server.web(), "/games/a%3Fb%23c%2541"
    (destination,) = parse_qs(urlsplit(browser.get(path).headers["Location"]).query)["next"]
    assert browser.post("/login", name="ann", password="ann-pw", next=destination).headers["Location"] == path
    assert "Your turn" in browser.get(path).words


def test_a_players_page_lists_no_game_of_a_namesake(server):
    browser = server.web("ann")
    assert browser.act(browser.game_id(browser.post("/computer")), "resign") is None
    server.add_accounts("Computer")
    assert ["None yet" in browser.get(f"/players/{name}").words for name in ("ann", "Computer")] == [False, True]
