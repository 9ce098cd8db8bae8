"""The computer as a player. It has no account and no clock, so its games are casual and it never loses on time."""

import logging
import random
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakSet

import chess
from gevent.pool import Group

from chesssrv import errors, limits
from chesssrv.core.accounts import names
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.play import endings, moves, takebacks
from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.engines.messages import EngineRequest
from chesssrv.engines.pool import EnginePool
from chesssrv.errors import Stopping
from chesssrv.rules import events
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import BROWSER_ABILITIES, Ability, Client, Seat
from chesssrv.rules.terms import Terms
from chesssrv.timekeeper import Timekeeper
from chesssrv.workers.children import ChildFailed

log = logging.getLogger(__name__)

BUILT_IN = 0

_LACKS = {Ability.ANSWER_OFFER, Ability.INVITATION, Ability.CLAIM_ABSENCE}
_CLIENT = Client("computer", BROWSER_ABILITIES - _LACKS | {Ability.NO_CLOCK, Ability.AUTOMATIC_DRAW})
_LONGEST_QUEUE_SECONDS = 1.5
_RETRY_SECONDS = 5


@dataclass(frozen=True)
class _Level:
    strength: str
    seconds: float
    depth: int | None = None
    skill: int = 20
    random_share: float = 0
    """The share of its moves that are random. Even at its weakest, an engine is too good for a child."""


_LEVELS = (
    _Level("Careful beginner", 0.1),
    _Level("Just learning", 0.05, depth=1, skill=0, random_share=0.3),
    _Level("Beginner", 0.05, depth=2, skill=1, random_share=0.12),
    _Level("Improver", 0.1, depth=3, skill=3, random_share=0.04),
    _Level("Casual player", 0.15, depth=5, skill=6),
    _Level("Club player", 0.2, depth=7, skill=10),
    _Level("Strong club player", 0.3, depth=10, skill=14),
    _Level("Master", 0.4, depth=14, skill=18),
    _Level("Stronger than anyone", 0.6, depth=24),
)


class ComputerPlayer:
    def __init__(self, games: GameRegistry, archive: GameArchive, pool: EnginePool, time: Timekeeper) -> None:
        self._games = games
        self._archive = archive
        self._pool = pool
        self._time = time
        self._thinking: set[Game] = set()
        self._engine_failed_in: WeakSet[Game] = WeakSet()
        self._greenlets = Group()

    @property
    def levels(self) -> range:
        return range(len(_LEVELS) if self._pool.has_engine else 1)

    def strength_of(self, level: int) -> str:
        """Return a few words on whom a level is a match for."""
        return _LEVELS[level].strength

    def is_standing_in(self, game: Game) -> bool:
        """Whether the built-in opponent plays for the game's engine, which has gone or failed at its latest move."""
        wants_engine = game.terms.computer_level not in (None, BUILT_IN)
        return wants_engine and (not self._pool.has_engine or game in self._engine_failed_in)

    def play(self, terms: Terms, level: int) -> Game:
        """Start a game at once. Someone with too many of them going has the oldest aborted."""
        if level not in self.levels:
            raise errors.NotAvailable("This server has no such level of the computer.")
        computer = Seat(names.computer_name(level), None, _CLIENT)
        game = self._games.start(replace(terms, guest=computer, computer_level=level))
        unfinished = self._archive.of_account.unfinished(terms.host.account_id or 0)
        against_computer = [record for record in unfinished if record.terms.computer_level is not None]
        for record in against_computer[: -limits.COMPUTER_GAMES]:
            with suppress(errors.Refusal):
                endings.decide(self._games.get(record.id), Outcome(Termination.ABORTED))
        return game

    def play_again(self, game: Game, seat: Seat) -> None:
        """Start a rematch, unless this game has one already."""
        if game.outcome is None or game.terms.computer_level is None:
            raise errors.NotAllowed("There can be no rematch of this game.")
        if self._archive.rematch_id(game.number) is None:
            terms = game.terms.for_rematch(seat, game.color_of(seat.account_id or 0), game.number)
            self.play(terms, min(game.terms.computer_level, self.levels[-1]))

    def resume(self) -> None:
        """Make the moves that were owed when the server stopped."""
        for record in self._archive.search.against_computer():
            with self._archive.faults.skip(record.id):
                if record.board.turn == _computer_color(record.white):
                    self._on_event(self._games.get(record.id), events.Resumed())

    def close(self) -> None:
        self._greenlets.kill()

    def attach(self, game: Game) -> None:
        """Listen to a game that has just been loaded, if the computer plays in it."""
        if game.terms.computer_level is not None and game.outcome is None:
            game.listeners += (self._on_event,)

    def _on_event(self, game: Game, event: events.Event) -> None:
        color = _computer_color(game.seat(chess.WHITE))
        if game.offers.takeback_by is not None:
            self._greenlets.spawn(_accept_takeback, game, color)
        if game not in self._thinking and _is_to_move(game, color):
            self._thinking.add(game)
            self._greenlets.spawn(self._move, game, color)

    def _move(self, game: Game, color: chess.Color) -> None:
        try:
            while _is_to_move(game, color):
                move = partial(moves.make_move, at=game.moment)
                try:
                    game.retry_until_stored(move, color, self._choose(game))
                except (errors.NotYourTurn, errors.GameOver):
                    continue
                except (ChildFailed, errors.IllegalMove) as failure:
                    log.error("the computer cannot move in game %r: %s", game.id, failure)
                    self._time.sleep(_RETRY_SECONDS)
        except Stopping:
            return
        finally:
            self._thinking.discard(game)

    def _choose(self, game: Game) -> chess.Move:
        position, pool = game.position, self._pool
        level = _LEVELS[game.terms.computer_level or BUILT_IN]
        if random.random() < level.random_share:
            return random.choice(list(position.board.legal_moves))
        # A full class gets quicker moves rather than a long queue.
        seconds = min(level.seconds, _LONGEST_QUEUE_SECONDS * pool.children.size / (pool.children.calls + 1))
        request = EngineRequest.about(position, position.moves, seconds)
        if level.depth is not None and pool.has_engine:
            try:
                if uci := pool.ask(request._replace(depth=level.depth, skill=level.skill)).move:
                    self._engine_failed_in.discard(game)
                    return chess.Move.from_uci(uci)
            except ChildFailed as failure:
                log.warning("the engine failed (%s), so the built-in opponent moves in game %r", failure, game.id)
            self._engine_failed_in.add(game)
        return chess.Move.from_uci(pool.ask(request).move or "0000")


def _computer_color(white: Seat) -> chess.Color:
    return chess.WHITE if white.account_id is None else chess.BLACK


def _is_to_move(game: Game, color: chess.Color) -> bool:
    return game.outcome is None and game.position.turn == color


def _accept_takeback(game: Game, color: chess.Color) -> None:
    with suppress(errors.Refusal, Stopping):
        game.retry_until_stored(takebacks.accept, color)
