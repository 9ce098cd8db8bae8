"""The browser's own double clicks, on every form, are in `browser/test_every_form_twice.py`."""

import re

import gevent
import pytest

from tests.support.club import organiser
from tests.support.tools import eventually, together

TOKENS = "SELECT count(*) FROM tokens"


def key_of(browser, path="/settings"):
    page = browser.get(path)
    browser.csrf = page.field("csrf")
    return {"page_key": page.field("page_key")}


def test_the_same_form_acts_once_and_any_other_acts_again(server):
    ann = server.web("ann")
    key = key_of(ann)
    first, again = (ann.post("/settings", label="bot", **key) for _ in range(2))
    assert (again.field("token"), server.sql(TOKENS)) == (first.field("token"), [(1,)])
    ann.post("/settings", label="other", **key)
    ann.post("/settings", label="bot", **key_of(ann))
    for _ in range(2):
        ann.post("/settings", label="from a program")
    assert server.sql(TOKENS) == [(5,)]


def test_a_repeat_waits_for_the_first_and_gets_its_login(server):
    one, other = server.web(), server.web()
    form = {"name": "ann", "password": "secret", **key_of(one, "/signup")}
    other.cookie, other.csrf = one.cookie, one.csrf
    with server.write_locked():
        posts = gevent.spawn(together, *(lambda tab=tab: tab.post("/signup", **form) for tab in (one, other)))
        eventually(lambda: server.connections() == 2 and server.core.store.writer.is_stalled())
    assert [page.status for page in posts.get()] == [303, 303]
    # By now it has the first answer's cookie.
    assert one.post("/signup", **form).status == 303
    assert ["Log out" in tab.get("/").words for tab in (one, other)] == [True, True]
    assert server.sql("SELECT player FROM account_list") == [("ann",)]


def test_passwords_are_not_shown_again_to_anyone_else_nor_after_a_logout(server):
    boss, other = organiser(server), organiser(server, "chief")
    form = {"name": "pupil", **key_of(boss)}
    form["csrf"] = boss.csrf
    password = re.findall(r"<code>(.*?)</code>", boss.post("/organise/accounts", **form).text)[1]
    assert password in boss.post("/organise/accounts", **form).text
    boss.post("/logout")
    for browser in (boss, other, server.web()):
        page = browser.post("/organise/accounts", **form)
        assert (page.status, password in page.text) == (403, False)


@pytest.mark.parametrize("command", ["disable", "demote", "passwd"])
def test_passwords_are_not_shown_again_to_an_organiser_who_has_been_shut_out(server, command):
    boss = organiser(server)
    form = {"name": "pupil", **key_of(boss)}
    assert boss.post("/organise/accounts", **form).status == 200
    server.ok("user", command, "boss", stdin="changed\n")
    assert boss.post("/organise/accounts", **form).status in (303, 403)


def test_a_refusal_is_not_kept_and_an_answer_only_for_five_minutes(server):
    ann = server.web("ann")
    form = {"kind": "challenge", "opponent": "bob", **key_of(ann)}
    assert ann.post("/new", **form).status == 404
    server.add_accounts("bob")
    first = ann.new_game(**form)
    server.time.advance(299)
    assert ann.new_game(**form) == first
    server.time.advance(2)
    assert ann.new_game(**form) != first


def test_a_page_that_fetches_itself_again_keeps_its_key(server):
    ann = server.web("ann")
    key = key_of(ann)["page_key"]
    assert ann.get("/settings", Page_Key=key).field("page_key") == key != key_of(ann)["page_key"]
    assert len(ann.get("/settings", Page_Key='"><b>').field("page_key")) == 16
