"""Steps that many tests take with a berserk client."""

import gevent

from tests.support.tools import eventually


def first(stream, **wanted):
    return next(news for news in stream if wanted.items() <= news.items())


def listen(client):
    """The account's events, from now on."""
    heard = []
    gevent.spawn(lambda: _gather(client.bots.stream_incoming_events(), heard))
    eventually(lambda: client.users.get_realtime_statuses(client.account.get()["id"])[0].get("online"))
    return heard


def _gather(stream, heard):
    try:
        heard.extend(stream)
    except OSError:
        return


def begin(ann, bob, **terms):
    game = ann.challenges.create(bob.account.get()["id"], **{"rated": False, "color": "white"} | terms)["id"]
    bob.challenges.accept(game)
    return game
