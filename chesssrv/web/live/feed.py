"""The messages that keep one page current, whatever carries them.

Changes only mark the feed as behind, and it then sends the present state. So a slow browser has little to
queue, and one that reconnects has missed nothing.
"""

from collections.abc import Callable, Generator, Iterator

from gevent.event import Event

from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, OnlineClient
from chesssrv.rules import events
from chesssrv.web import display
from chesssrv.web.live.game_view import GameView, color_of
from chesssrv.web.live.latency import LatencyProbe
from chesssrv.web.live.page_watch import WATCH_SECONDS, PageWatch
from chesssrv.web.live.review_view import review_of
from chesssrv.web.request_context import BROWSER, VIA
from chesssrv.workers.pacing import yield_to_loop

Message = tuple[str, object]

# A closed page may be noticed only by writing to it, and a page notices a dead connection only by its silence.
_HEARTBEAT_SECONDS = 4
_RATING_SECONDS = 0.3
_LONGEST_NOTICE = 140
_DECLINED = {
    events.DrawDeclined: "Your draw offer was declined.",
    events.TakebackDeclined: "Your takeback was declined.",
}


class Feed:
    def __init__(
        self, core: Core, account: Account | None, login_id: str | None, game: Game | None, watch: str | None
    ) -> None:
        self.account = account
        self.view = GameView(core, game, account) if game else None
        self.push: Callable[[Message], None] | None = None
        """Set by a carrier that can send without blocking. It gets a player's moves at once, and only as changes."""
        self._core = core
        self._login_id = login_id
        self._watch = PageWatch(core, watch) if watch else None
        self._wake = Event()
        self._latency = LatencyProbe(core.time, self._wake.set)
        self._is_open = True
        self._due = {"game", "chat", "refresh", "turns"}
        self._urgent_on_page: str | None = None
        self._has_sent_review = False
        self._news: dict[str, object] = {}

    def trust_page(self, urgent: str) -> None:
        """Spare a page that has just loaded from being drawn again, if this fingerprint of its notices still holds."""
        self._urgent_on_page = urgent

    def ask_to_reload(self) -> None:
        # It is the one message on which the pages of every release load themselves afresh.
        self._tell("logout", "upgrade")

    def batches(self) -> Generator[list[Message], None, None]:
        """Yield what is to be sent, as it comes up, and a heartbeat if that is nothing."""
        view, online = self.view, None
        if self.account is not None:
            online = OnlineClient(
                self.account,
                VIA,
                end=self._log_out,
                listener=self._on_own_event,
                on_chat=self._on_chat,
                login_id=self._login_id,
                variants=BROWSER.variants,
            )
            self._core.presence.enter(online)
        # A player hears of the game as an online client, and as a spectator too would be sent each change twice.
        if view and view.color is None:
            view.game.spectators.add(self._on_game_event)
        try:
            # Only after entering, so that a game is either found here or heard of as it starts.
            if online and (awaited := self._core.round_runner.game_awaiting(online.account.id)):
                self._send_to_game(awaited)
            while self._is_open and not self._latency.is_lost:
                self._wake.clear()
                yield list(self._updates()) or [("beat", None)]
                self._wake.wait(self._longest_wait())
                yield_to_loop()
            if self._news:
                yield list(self._news.items())
        finally:
            if online:
                self._core.presence.leave(online)
            if view:
                view.game.spectators.discard(self._on_game_event)

    def close(self) -> None:
        self._is_open = False
        self._wake.set()

    def _updates(self) -> Iterator[Message]:
        due, self._due, view = self._due, set(), self.view
        watch = self._watch
        if (watch and watch.has_changed()) or ("refresh" in due and self._is_page_behind()):
            yield "refresh", None
        if "turns" in due and self.account:
            # The page adds its own game, so that a move there needs no query.
            own_game = view.game.number if view else None
            yield "turns", self._core.archive.of_account.count_own_turns(self.account.id, own_game)
        if watch and (boards := watch.changed_boards()):
            yield "boards", boards
        # Nothing below may pause, or a move that is pushed meanwhile could overtake this state.
        if view and ("game" in due or view.awaits_rating or view.is_newly_corrected):
            yield "game", view.whole()
        elif view and "move" in due:
            yield "game", view.after_move() if self.push else view.whole()
        if view and view.game.outcome and not self._has_sent_review:
            self._has_sent_review = True
            yield "review", review_of(self._core, view.game)
        if self._is_playing_fast_game() and (token := self._latency.ping()):
            yield "ping", token
        if "chat" in due and self.account and view and view.opponent_id:
            lines = self._core.chat.lines_of(view.game)
            yield "chat", [{"sender": line.sender, "text": line.text} for line in lines]
        news, self._news = self._news, {}
        yield from news.items()

    def _is_page_behind(self) -> bool:
        on_page, self._urgent_on_page = self._urgent_on_page, None
        if self._watch or self.account is None:
            return self._watch is not None
        if on_page is None:
            return True
        games = display.urgent_games(self._core, self.account)
        return on_page != display.fingerprint(games, display.unseen_answers(self._core, self.account))

    def _longest_wait(self) -> float:
        if self.view and self.view.awaits_rating:
            return _RATING_SECONDS
        return WATCH_SECONDS if self._watch or (self.view and self.view.is_fast) else _HEARTBEAT_SECONDS

    def _is_playing_fast_game(self) -> bool:
        return self.view is not None and self.view.color is not None and self.view.is_fast

    def _on_game_event(self, game: Game, event: events.Event) -> None:
        self._mark("move" if isinstance(event, events.Moved) else "game")

    def _on_own_event(self, game: Game, event: events.Event) -> None:
        view = self.view
        if view is not None and game is view.game:
            self._on_event_here(view, event)
            return
        self._mark("turns")
        # Any other game that comes or goes can change whether there may be a rematch.
        comes_or_goes = isinstance(event, events.Created | events.Started | events.Cancelled | events.Ended)
        if view is not None and view.game.outcome is not None and comes_or_goes:
            self._mark("game")
        if isinstance(event, events.Moved) and not event.is_last and event.color != color_of(game, self.account):
            self._tell("turn", {"opponent": game.seat(event.color).name, "url": display.game_url(game.id)})
        if isinstance(event, events.Started) and game.terms.pairing_id is not None:
            self._send_to_game(game)
        is_listed = self._watch is not None and self._watch.kind == "own"
        if is_listed or comes_or_goes:
            self._mark("refresh")

    def _send_to_game(self, game: Game) -> None:
        """Send the page to a tournament game, unless its player is in the middle of something more urgent."""
        color = color_of(game, self.account)
        if color is None or not game.seat(color).is_in_browser:
            # A program plays it, and its author is only watching.
            return
        watched = self._watch.kind if self._watch else None
        if watched == "manage":
            # An organiser who also plays has the others to see to first.
            self._tell("notice", "Your own game has begun.")
        elif not self._is_playing_fast_game() and (watched == "round" or not game.is_slow):
            self._tell("go", display.game_url(game.id))

    def _on_event_here(self, view: GameView, event: events.Event) -> None:
        if not isinstance(event, events.Moved):
            self._mark("game")
            if isinstance(event, events.Cancelled):
                # Fetching the page again counts the answer as seen, and a tab does that only once it is in sight.
                self._mark("refresh")
            if isinstance(event, events.DrawDeclined | events.TakebackDeclined) and event.color != view.color:
                self._tell("notice", _DECLINED[type(event)])
            return
        if view.game.clock is not None and event.color == view.color and (lag := self._latency.seconds):
            view.game.clock.set_lag(event.color, lag)
        if self.push is None or event.is_last or self._due:
            self._mark("move")
        else:
            self.push(("game", view.after_move()))

    def _on_chat(self, line: ChatLine) -> None:
        self._mark("chat")
        view = self.view
        is_on_page = view and view.opponent_id and line.belongs_in(view.game)
        if self.account and line.recipient == self.account.name and not is_on_page:
            self._tell("notice", f"{line.sender}: {line.text[:_LONGEST_NOTICE]}")

    def _mark(self, topic: str) -> None:
        self._due.add(topic)
        self._wake.set()

    def _tell(self, name: str, data: object) -> None:
        self._news[name] = data
        self._wake.set()

    def _log_out(self) -> None:
        self.account, self._news = None, {"logout": None}
        self.close()
