"""Seats arena bots: gives each bot that logs in its next game, and forfeits those that stay away.

A bot must be told its colour on entering, before its opponent may have come. That cannot deadlock. An
arriving bot always takes a game with a waiting one if their colours allow it, so a bot only ever waits for
one that is absent, playing, or was waiting before it came; and the first to wait is not waiting for a waiter.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import chess

from chesssrv.core.play import endings
from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.play.seekers import Seeker, seat_seekers
from chesssrv.core.tournaments import conclusion
from chesssrv.core.tournaments.program_runner import ProgramRunner
from chesssrv.core.tournaments.progress import Progress
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.terms import Terms
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Store
from chesssrv.store.tournaments import Kind, PairingRow
from chesssrv.timekeeper import Timekeeper

_OVERDUE_SECONDS = 10


@dataclass(frozen=True, slots=True)
class _Option:
    tournament: Progress
    pairing: PairingRow
    color: chess.Color
    opponent: int


@dataclass(frozen=True, slots=True)
class _Waiter:
    seeker: Seeker
    next_game: _Option | None
    """None for a bot that has played all its games."""


class ArenaRunner(ProgramRunner):
    def __init__(self, store: Store, games: GameRegistry, time: Timekeeper) -> None:
        super().__init__(Kind.ARENA, store, games, time)
        self._waiting: dict[int, _Waiter] = {}
        self._present: dict[int, Seeker] = {}
        self._left_at: dict[int, float] = {}
        self._is_closed = False

    def rename(self, account_id: int, name: str) -> None:
        for tournament in self._tournaments_of(account_id):
            tournament.entrants[account_id] = name

    def close(self) -> None:
        self._is_closed = True

    def enter(self, seeker: Seeker) -> bool:
        """Seat a bot that has logged in, or have it wait. Return False if it is in no tournament."""
        self.refresh()
        # One that is in some other game when its tournament is made is busy, and not absent.
        if (account_id := seeker.seat(chess.WHITE).account_id) is not None:
            self._present[account_id] = seeker
        bot = self._admit(seeker)
        if bot is None:
            return False
        options = self._options(bot)
        ready = next((option for option in options if self._is_expected(option)), None)
        # Failing that, the next scheduled game whose opponent is likely to come.
        next_game = ready or min(
            options, key=lambda one: self._is_late(one.opponent, one.tournament, _OVERDUE_SECONDS), default=None
        )
        seeker.assign(next_game.color if next_game else chess.WHITE)
        if ready is None or self._is_closed:
            self._waiting[bot] = _Waiter(seeker, next_game)
        else:
            self._start(ready, seeker, self._waiting.pop(ready.opponent).seeker)
        return True

    def adopt(self, seeker: Seeker) -> bool:
        """As `enter`, for a bot that was told to expect White before its tournament existed."""
        bot = self._admit(seeker)
        if bot is None:
            return False
        next_game = next((option for option in self._options(bot) if option.color == chess.WHITE), None)
        if next_game is None or self._waiting:
            seeker.dismiss()
        else:
            self._waiting[bot] = _Waiter(seeker, next_game)
        return True

    def leave(self, seeker: Seeker) -> None:
        bot = seeker.seat(chess.WHITE).account_id
        if bot is not None and self._present.get(bot) is seeker:
            del self._present[bot]
            self._waiting.pop(bot, None)
            self._left_at[bot] = self._time.now()

    def advance(self) -> None:
        self.refresh()
        for bot in list(self._waiting):
            if waiter := self._waiting.get(bot):
                self._review(bot, waiter)
        for tournament in list(self._running.values()):
            self._void_deserted_games(tournament)
            if conclusion.review(self._store, tournament):
                self.changes += 1

    def _admit(self, seeker: Seeker) -> int | None:
        """Return the bot's account ID if it is in a tournament. The first to come starts the wait for the others."""
        bot = seeker.seat(chess.WHITE).account_id
        if bot is None or not (tournaments := self._tournaments_of(bot)):
            return None
        for tournament in tournaments:
            wait, others = tournament.row.wait_seconds, tournament.entrants.keys() - {bot}
            was_deserted = self._left_long_ago(bot, wait) and all(self._is_away(other, wait) for other in others)
            if was_deserted or tournament.attended_since is None:
                tournament.attended_since = self._time.now()
        return bot

    def _tournaments_of(self, bot: int) -> list[Progress]:
        return [tournament for tournament in self._running.values() if bot in tournament.entrants]

    def _options(self, bot: int) -> list[_Option]:
        """The games that a bot could play next, in scheduled order."""
        options = [_Option(one, *game) for one in self._tournaments_of(bot) for game in one.next_games(bot)]
        return sorted(options, key=lambda option: option.pairing.id)

    def _is_expected(self, option: _Option) -> bool:
        """Whether the option's opponent is waiting, with the other colour."""
        waiter = self._waiting.get(option.opponent)
        return bool(
            waiter and waiter.next_game and waiter.next_game.color != option.color and waiter.seeker.is_connected()
        )

    def _is_away(self, bot: int, seconds: float) -> bool:
        return bot not in self._present and self._left_long_ago(bot, seconds)

    def _left_long_ago(self, bot: int, seconds: float) -> bool:
        return self._time.now() - self._left_at.get(bot, -math.inf) >= seconds

    def _is_late(self, bot: int, tournament: Progress, seconds: float) -> bool:
        """Whether a bot has kept the others waiting this long."""
        since = tournament.attended_since
        return since is not None and self._time.now() - since >= seconds and self._is_away(bot, seconds)

    def _forfeits(self, bot: int, tournament: Progress) -> bool:
        # A match measures strength, so it waits for as long as it takes.
        return not tournament.row.is_match and self._is_late(bot, tournament, tournament.row.wait_seconds)

    def _review(self, bot: int, waiter: _Waiter) -> None:
        options, next_game = self._options(bot), waiter.next_game
        if next_game is None:
            is_stale = bool(options) or not self._tournaments_of(bot)
        else:
            is_stale = next_game.tournament.row.id not in self._running
        if is_stale:
            # Its colour cannot be taken back, so it has to log in again.
            del self._waiting[bot]
            waiter.seeker.dismiss()
            return
        for option in options:
            if next_game and option.color == next_game.color and self._forfeits(option.opponent, option.tournament):
                del self._waiting[bot]
                game = self._start(option, waiter.seeker, None)
                endings.force_end(game, Outcome(Termination.NO_SHOW, option.color))
                return

    def _void_deserted_games(self, tournament: Progress) -> None:
        """Once some bot has played all its games, give up on those for which neither side has come."""
        late = {bot for bot in tournament.entrants if self._forfeits(bot, tournament)}
        if len(late) < 2 or all(any(tournament.next_games(bot)) for bot in tournament.entrants):
            return
        deserted = tournament.pending_among(late)
        if not deserted:
            return
        for pairing in deserted:
            tournament.take(pairing)
        is_stored = False
        try:
            self._store.writer.write(*(rows.void(pairing.id) for pairing in deserted))
            is_stored = True
        finally:
            for pairing in reversed(deserted):
                tournament.settle(pairing.id, replay=not is_stored)

    def _start(self, option: _Option, seeker: Seeker, opponent: Seeker | None) -> Game:
        tournament, color = option.tournament, option.color
        seat = seeker.seat(color)
        margin = seat.time.margin if seat.time else 0
        seconds = (tournament.row.movetime_ms or 0) / 1000
        seat = replace(seat, time=TimeControl(seconds, per_move=True, margin=margin))
        other = replace(seat, name=tournament.entrants[option.opponent], account_id=option.opponent)
        white, black = (seat, other) if color == chess.WHITE else (other, seat)
        host, guest = (seeker, opponent) if color == chess.WHITE else (opponent, seeker)
        pairing = option.pairing
        terms = Terms(white, black, start_fen=pairing.start_fen, pairing_id=pairing.id)
        tournament.take(pairing)
        try:
            return seat_seekers(partial(self._games.start, terms), host=host, guest=guest)
        except Exception:
            tournament.settle(pairing.id, replay=True)
            raise

    def _on_game_ended(self, game: Game, pairing_id: int, outcome: Outcome) -> None:
        for tournament in self._running.values():
            tournament.settle(pairing_id, replay=outcome.is_aborted)
