"""The event stream, which tells an account of its challenges and of the games that start and finish.

A client plays a game once for each `gameStart` that it hears, so none is repeated without need.
"""

from contextlib import suppress
from functools import partial

from chesssrv.core.play.game import Game
from chesssrv.errors import DamagedGame, NoSuchGame
from chesssrv.rules import events
from chesssrv.web.lichess import shapes
from chesssrv.web.lichess.call import Call
from chesssrv.web.lichess.streams import Stream, is_challenge, is_playable
from chesssrv.workers.pacing import paced

_SECONDS_TO_FOLLOW = 5
"""A client that has not opened a game's stream this long after its `gameStart` is taken to have left it."""
_LONGEST_WAIT_SECONDS = 60


class AccountStream(Stream):
    takes_challenges = True

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self._told: dict[str, str] = {}
        """The status of each game that the client knows of."""

    def begin(self) -> None:
        """Replace the token's older stream. Two clients would do that to each other for ever, so ever more slowly."""
        super().begin()
        siblings = self.siblings
        if siblings.listening is None or self.core.time.now() - siblings.taken_at > 2 * _LONGEST_WAIT_SECONDS:
            siblings.takeovers = 0
        siblings.waiting[self] = self._take_over
        if siblings.takeovers == 0:
            self._take_over()
        else:
            wait = min(2**siblings.takeovers, _LONGEST_WAIT_SECONDS)
            self.core.time.call_later(wait, partial(self._take_over, is_contested=True))

    def on_event(self, game: Game, event: events.Event) -> None:
        if self.siblings.listening is not self:
            return
        if isinstance(event, events.Created | events.Started):
            self._tell(game)
        elif isinstance(event, events.Resumed):
            self._remind(game)
        elif isinstance(event, events.Cancelled) and self._told.pop(game.id, ""):
            challenge = shapes.cancelled_challenge(self.core, game, self.site, event)
            self.send({"type": "challengeCanceled" if event.by_host else "challengeDeclined", "challenge": challenge})
        elif isinstance(event, events.Ended) and self._told.pop(game.id, ""):
            self._send_game("gameFinish", game)

    def hung_up(self) -> None:
        siblings = self.siblings
        siblings.waiting.pop(self, None)
        if siblings.listening is self:
            siblings.listening = None
            if siblings.waiting:
                next(iter(siblings.waiting.values()))()

    def _take_over(self, *, is_contested: bool = False) -> None:
        siblings = self.siblings
        if siblings.waiting.pop(self, None) is None:
            return
        older, siblings.listening = siblings.listening, self
        siblings.taken_at = self.core.time.now()
        if older is not None:
            siblings.takeovers += 1
            older.end()
        if is_contested:
            self._told |= dict.fromkeys(siblings.followed.values(), "playing")
        for record in paced(self.core.records.of_account(self.account.id), 5):
            with suppress(DamagedGame, NoSuchGame):
                self._tell(self.core.games.get(record.id))

    def _tell(self, game: Game) -> None:
        if self._told.get(game.id) == game.status or game.is_cancelled:
            return
        if is_challenge(game):
            self._told[game.id] = game.status
            self.send({"type": "challenge", "challenge": shapes.challenge(self.core, game, self.site)})
        elif is_playable(game, self.account.id):
            self._told[game.id] = game.status
            self._send_game("gameStart", game)

    def _remind(self, game: Game) -> None:
        """A client gives up on a game that stays paused for long, and returns only on a new `gameStart`."""
        siblings, time = self.siblings, self.core.time
        if siblings.listening is not self or game.id in siblings.followed.values():
            return
        if (wait := siblings.taken_at + _SECONDS_TO_FOLLOW - time.now()) > 0:
            time.call_later(wait, partial(self._remind, game))
        elif is_playable(game, self.account.id):
            self._send_game("gameStart", game)

    def _send_game(self, kind: str, game: Game) -> None:
        self.send({"type": kind, "game": shapes.ongoing(self.core, game, game.color_of(self.account.id))})
