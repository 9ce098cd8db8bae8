"""`/events`: the one stream of server-sent events that keeps a page current.

Changes only mark the stream as behind, and it then sends the present state. So a slow browser has no queue
to overflow, and one that reconnects has missed nothing.
"""

import json
from collections.abc import Iterator

from cachetools import TTLCache, cached
from flask import Blueprint, Response, request
from gevent.event import Event

from chesssrv.core.accounts.identity import Account
from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, Visit
from chesssrv.core.rules import events
from chesssrv.core.timekeeper import give_way
from chesssrv.web import display, game_view, lobby, visitors
from chesssrv.web.site import VIA, core

blueprint = Blueprint("stream", __name__)

# A closed page is noticed only by writing to it.
_HEARTBEAT_SECONDS = 5
_OVERVIEW_SECONDS = 1
_LONGEST_NOTICE = 140


@blueprint.get("/events")
def stream() -> Response:
    game = core().games.get(request.args["game"]) if "game" in request.args else None
    feed = Feed(core(), visitors.visitor(), game, request.args.get("watch"))
    return Response(feed.messages(), mimetype="text/event-stream", headers={"X-Accel-Buffering": "no"})


class Feed:
    def __init__(self, source: Core, account: Account | None, game: Game | None, watch: str | None) -> None:
        self._core = source
        self._account = account
        self._login = visitors.login_id()
        self._game = game
        self._watch = watch
        self._wake = Event()
        self._is_ended = False
        self._due = {"game", "chat", "refresh"}
        self._notice: str | None = None
        self._known_plies = 0
        self._takebacks_seen = 0
        self._overview_seen = self._overview_version()
        self._boards_seen = ""

    def messages(self) -> Iterator[str]:
        visit = self._account and Visit(
            self._account, VIA, self._end, self._on_own_event, self._on_chat, login_id=self._login
        )
        if visit:
            self._core.presence.enter(visit)
        # A player hears of the game through the visit, and as a spectator too would be sent each change twice.
        if self._game and game_view.color_of(self._game, self._account) is None:
            self._game.audience.add(self._on_game_event)
        try:
            yield "retry: 1000\n\n"
            while not self._is_ended:
                self._wake.clear()
                yield "".join(self._updates()) or ":\n\n"
                self._wake.wait(_OVERVIEW_SECONDS if self._watch else _HEARTBEAT_SECONDS)
                give_way()
            yield _message("logout", None)
        finally:
            if visit:
                self._core.presence.leave(visit)
            if self._game:
                self._game.audience.discard(self._on_game_event)

    def _updates(self) -> Iterator[str]:
        due, self._due = self._due, set()
        if self._game and "game" in due:
            yield self._game_message(self._game)
        if "chat" in due and self._account and (opponent_id := self._opponent_id()):
            lines = self._core.chat.between(self._account.id, opponent_id)
            yield _message("chat", [{"sender": line.sender, "text": line.text} for line in lines])
        if self._notice is not None:
            notice, self._notice = self._notice, None
            yield _message("notice", notice)
        version = self._overview_version()
        if "refresh" in due or version != self._overview_seen:
            self._overview_seen = version
            if self._account or self._watch:
                yield _message("refresh", None)
        if self._watch == "boards" and (boards := _boards_message(self._core)) != self._boards_seen:
            self._boards_seen = boards
            yield boards

    def _game_message(self, game: Game) -> str:
        if game.takebacks != self._takebacks_seen:
            self._known_plies, self._takebacks_seen = 0, game.takebacks
        state = game_view.state(self._core, game, self._account, self._known_plies)
        # The latest position is always sent again, since an imported promotion replaces it.
        self._known_plies = len(game.position.moves)
        return _message("game", state)

    def _overview_version(self) -> object:
        if not self._watch:
            return None
        return self._core.games.other_events, self._core.matchmaker.changes, self._core.director.changes

    def _opponent_id(self) -> int | None:
        return game_view.opponent_id(self._game, self._account) if self._game else None

    def _on_game_event(self, game: Game, event: events.Event) -> None:
        self._mark("game")

    def _on_own_event(self, game: Game, event: events.Event) -> None:
        if game is self._game:
            self._mark("game")
            if isinstance(event, events.DrawDeclined) and event.color != game_view.color_of(self._game, self._account):
                self._notice = "Your draw offer was declined."
        if self._watch == "own" or isinstance(event, events.Created | events.Started | events.Cancelled | events.Ended):
            self._mark("refresh")

    def _on_chat(self, line: ChatLine) -> None:
        self._mark("chat")
        is_on_page = self._game and self._opponent_id() and line.sender in (seat.name for seat in self._game.seats)
        if self._account and line.recipient == self._account.name and not is_on_page:
            self._notice = f"{line.sender}: {line.text[:_LONGEST_NOTICE]}"

    def _mark(self, topic: str) -> None:
        self._due.add(topic)
        self._wake.set()

    def _end(self) -> None:
        self._is_ended = True
        self._wake.set()


@cached(TTLCache(1, _OVERVIEW_SECONDS / 2))
def _boards_message(source: Core) -> str:
    return _message("boards", {record.id: display.board_data(record) for record in lobby.games_on_show(source)})


def _message(name: str, data: object) -> str:
    return f"event: {name}\ndata: {json.dumps(data)}\n\n"
