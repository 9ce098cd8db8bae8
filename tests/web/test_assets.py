"""Compression, lasting caching, and what an upgrade does to a browser that has the old files."""

import gzip
import re

import pytest

from tests.support.seats import correspondence_game
from tests.support.tools import ROOT

STATIC = ROOT / "chesssrv" / "web" / "static"
CHROME = "Mozilla/5.0 (X11; Linux x86_64)"


def assets_of(page):
    return set(re.findall(r'(?:href|src)="(/static/[^"]+)"', page.text))


def test_a_games_page_and_all_its_files_fit_100_kib_and_may_be_kept_for_ever(server):
    correspondence_game(server)
    browser = server.web("ann")
    page = browser.get("/games/game", Accept_Encoding="gzip")
    files = {path: browser.get(path, Accept_Encoding="gzip") for path in assets_of(page)}
    assert sum(len(one.body) + len(str(one.headers)) for one in (page, *files.values())) < 100 * 1024
    for path, file in files.items():
        assert (file.status, file.headers["Vary"]) == (200, "Accept-Encoding")
        assert "immutable" in file.headers["Cache-Control"]
        plain = gzip.decompress(file.body) if file.headers["Content-Encoding"] else file.body
        assert plain == browser.get(path).body


@pytest.mark.parametrize("path", ["/login", "/settings", "/games/game", "/none"])
def test_a_page_is_neither_compressed_nor_kept(server, path):
    correspondence_game(server)
    page = server.web("ann").get(path, Accept_Encoding="gzip, br")
    assert "csrf" in page.text
    assert (page.headers["Content-Encoding"], page.headers["Cache-Control"]) == (None, "no-store")


def test_only_this_versions_address_is_kept_and_no_other_version_is_served(server):
    browser = server.web()
    plain = browser.get("/static/site.js")
    assert (plain.body, plain.headers["Cache-Control"]) == ((STATIC / "site.js").read_bytes(), "no-store")
    assert browser.get("/static/0123456789ab/site.js").status == 404
    assert browser.get("/static/../assets.py").status == 404


def test_a_page_of_another_version_is_told_to_reload(server):
    browser = server.web("ann")
    version = re.search(r'data-version="(\w+)"', browser.get("/").text)[1]

    def is_told(query):
        return ["logout", "upgrade"] in browser.get(f"/events/once?own{query}", User_Agent=CHROME).json

    assert [is_told(query) for query in (f"&version={version}", "&version=0123456789ab", "")] == [False, True, True]


def test_a_page_is_fetched_again_only_if_it_has_missed_a_challenge(server):
    ann = server.web("ann")
    shown = re.search(r'data-fingerprint="(.*?)"', ann.get("/leaderboard").text)[1]
    assert ["refresh", None] not in ann.get(f"/events/once?urgent={shown}").json
    server.web("bob").new_game(kind="challenge", opponent="ann")
    assert ["refresh", None] in ann.get(f"/events/once?urgent={shown}").json
