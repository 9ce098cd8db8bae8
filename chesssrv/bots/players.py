"""What chooses a bot's moves over the Lichess API, and how games at the same time each get one."""

import random
from collections.abc import Callable
from typing import Protocol

import chess

from chesssrv.bots.game_state import GameState
from chesssrv.errors import Failure


class Player(Protocol):
    """It plays one game at a time."""

    failure: Failure | None
    """What went wrong in the latest game."""
    plays_chess960: bool

    def prepare(self) -> None: ...

    def start_game(self) -> None: ...

    def choose_in(self, state: GameState) -> chess.Move:
        """Raises `GiveUp` if it has no move."""

    def close(self) -> None: ...


def random_move(board: chess.Board) -> chess.Move:
    return random.choice(list(board.legal_moves))


class RandomPlayer:
    failure: Failure | None = None
    plays_chess960 = True

    def prepare(self) -> None:
        """It is always ready."""

    def start_game(self) -> None:
        """It remembers nothing."""

    def choose_in(self, state: GameState) -> chess.Move:
        return random_move(state.history.board())

    def close(self) -> None:
        """It holds nothing."""


class PlayerPool:
    """Players that are ready before their games begin. It grows if more games begin than it has players."""

    def __init__(self, make: Callable[[], Player], size: int) -> None:
        self._make = make
        self._all = [make() for _ in range(size)]
        self._idle = list(self._all)

    @property
    def plays_chess960(self) -> bool:
        return self._all[0].plays_chess960

    def prepare(self) -> None:
        for player in self._all:
            player.prepare()

    def take(self) -> Player:
        if self._idle:
            player = self._idle.pop(0)
        else:
            player = self._make()
            self._all.append(player)
        player.prepare()
        player.start_game()
        return player

    def give_back(self, player: Player) -> None:
        # It is idle first, so that a game that begins meanwhile waits for it rather than starting one more engine.
        self._idle.append(player)
        player.prepare()

    def close(self) -> None:
        for player in self._all:
            player.close()
