"""The event stream, which tells an account of its challenges and of the games that start and finish.

A client plays a game once for each `gameStart` that it hears, so none is repeated without need.
"""

import time
from functools import partial

import gevent

from chesssrv.core.play.game import Game
from chesssrv.rules import events
from chesssrv.web.lichess import game_json
from chesssrv.web.lichess.request import ApiRequest
from chesssrv.web.lichess.streams import Stream, is_challenge, is_playable
from chesssrv.workers.pacing import paced

_SECONDS_TO_FOLLOW = 5
"""A client that has not opened a game's stream this long after its `gameStart` is taken to have left it."""
_LONGEST_WAIT_SECONDS = 60
_SECONDS_BETWEEN_STARTS = 0.2
"""lichess-bot can take two `gameStart`s that come together for the second game twice, and never play the first."""


class AccountStream(Stream):
    takes_challenges = True

    def __init__(self, request: ApiRequest) -> None:
        super().__init__(request)
        self._told: dict[str, str] = {}
        """The status of each game that the client knows of."""
        self._next_start_at = 0.0

    def begin(self) -> None:
        """Replace the token's older stream. Two clients would do that to each other for ever, so ever more slowly."""
        super().begin()
        token_streams = self.token_streams
        if token_streams.listening is None or self.core.time.now() - token_streams.taken_at > 2 * _LONGEST_WAIT_SECONDS:
            token_streams.takeovers = 0
        token_streams.waiting[self] = self._take_over
        if token_streams.takeovers == 0:
            self._take_over()
        else:
            wait = min(2**token_streams.takeovers, _LONGEST_WAIT_SECONDS)
            self.core.time.call_later(wait, partial(self._take_over, is_contested=True))

    def on_event(self, game: Game, event: events.Event) -> None:
        if self.token_streams.listening is not self:
            return
        if isinstance(event, events.Created | events.Started):
            self._tell(game)
        elif isinstance(event, events.Resumed):
            self._remind(game)
        elif isinstance(event, events.Cancelled) and self._told.pop(game.id, ""):
            challenge = game_json.cancelled_challenge(self.core, game, self.site, event)
            self.send({"type": "challengeCanceled" if event.by_host else "challengeDeclined", "challenge": challenge})
        elif isinstance(event, events.Ended) and self._told.pop(game.id, ""):
            self._send_game("gameFinish", game)

    def hung_up(self) -> None:
        token_streams = self.token_streams
        token_streams.waiting.pop(self, None)
        if token_streams.listening is self:
            token_streams.listening = None
            if token_streams.waiting:
                next(iter(token_streams.waiting.values()))()

    def _take_over(self, *, is_contested: bool = False) -> None:
        token_streams = self.token_streams
        if token_streams.waiting.pop(self, None) is None:
            return
        older, token_streams.listening = token_streams.listening, self
        token_streams.taken_at = self.core.time.now()
        if older is not None:
            token_streams.takeovers += 1
            older.end()
        if is_contested:
            self._told |= dict.fromkeys(token_streams.followed.values(), "playing")
        for record in paced(self.core.archive.of_account.unfinished(self.account.id), 5):
            with self.core.archive.faults.skip(record.id):
                self._tell(self.core.games.get(record.id))

    def _tell(self, game: Game) -> None:
        if self._told.get(game.id) == game.status or game.is_cancelled:
            return
        if is_challenge(game):
            self._told[game.id] = game.status
            self.send({"type": "challenge", "challenge": game_json.challenge(self.core, game, self.site)})
        elif is_playable(game, self.account.id):
            self._told[game.id] = game.status
            self._announce_start(game)

    def _remind(self, game: Game) -> None:
        """Send `gameStart` again for a game that has resumed, since a client gives up on one that stays paused."""
        token_streams, timekeeper = self.token_streams, self.core.time
        if token_streams.listening is not self or game.id in token_streams.followed.values():
            return
        if (wait := token_streams.taken_at + _SECONDS_TO_FOLLOW - timekeeper.now()) > 0:
            timekeeper.call_later(wait, partial(self._remind, game))
        elif is_playable(game, self.account.id):
            self._announce_start(game)

    def _announce_start(self, game: Game) -> None:
        """Send `gameStart`, spaced out in real time for a tournament's games, which begin together."""
        now = time.monotonic()
        send_at = now if game.terms.pairing_id is None else max(now, self._next_start_at)
        self._next_start_at = max(self._next_start_at, send_at + _SECONDS_BETWEEN_STARTS)
        if send_at > now:
            gevent.spawn_later(send_at - now, self._announce_if_in_play, game)
        else:
            self._send_game("gameStart", game)

    def _announce_if_in_play(self, game: Game) -> None:
        if self.token_streams.listening is self and is_playable(game, self.account.id):
            self._send_game("gameStart", game)

    def _send_game(self, kind: str, game: Game) -> None:
        self.send({"type": kind, "game": game_json.ongoing(self.core, game, game.color_of(self.account.id))})
