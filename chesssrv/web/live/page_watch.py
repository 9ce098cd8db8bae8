"""What a page follows besides a game: when it should be drawn again, and its small boards."""

import chess
from cachetools import TTLCache, cached

from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.web import display

WATCH_SECONDS = 1
# When a class logs in, each arrival must not have every home page drawn again.
_ONLINE_SECONDS = 3

Boards = dict[str, tuple[object, dict[str, object]]]
"""By game: something that changes with the board, and the board."""


class PageWatch:
    """A watch's name is its kind, and for `round` and `manage` a tournament's number, as in `round-7`."""

    def __init__(self, core: Core, name: str) -> None:
        self.kind, _, number = name.partition("-")
        self._tournament_id = int(number) if number.isdecimal() and len(number) < 16 else None
        self._core = core
        self._version = self._present_version()
        self._sent: Boards = {}

    def has_changed(self) -> bool:
        seen, self._version = self._version, self._present_version()
        return seen != self._version

    def changed_boards(self) -> dict[str, object]:
        if self.kind not in ("round", "boards"):
            return {}
        sent, self._sent = self._sent, _boards(self._core, self._tournament_id)
        return {game: data for game, (mark, data) in self._sent.items() if game not in sent or sent[game][0] != mark}

    def _present_version(self) -> object:
        core = self._core
        if self._tournament_id is not None:
            absent = core.round_runner.absent_ids(self._tournament_id) if self.kind == "manage" else None
            return core.round_runner.version(self._tournament_id), absent
        runners = [runner.changes for runner in core.runners]
        # A move can bring a game onto the home page, and idleness can take one off.
        on_home = (set(_boards(core, None)), _people_online(core)) if self.kind == "boards" else None
        club = core.noticeboard.club_name, core.noticeboard.notice
        return core.games.other_events, core.matchmaker.changes, core.presence.changes, runners, on_home, club


@cached(TTLCache(20, _ONLINE_SECONDS))
def _people_online(core: Core) -> list[str]:
    return display.people_online(core, None)


@cached(TTLCache(20, WATCH_SECONDS / 2))
def _boards(core: Core, tournament_id: int | None) -> Boards:
    if tournament_id is not None:
        return {
            game.id: ((game.moment, game.is_paused, game.status), _with_clocks(game))
            for game in core.round_runner.games_of(tournament_id)
        }
    shown = {record.id: display.board_data(record) for record in display.games_on_show(core)}
    return {game_id: (data, data) for game_id, data in shown.items()}


def _with_clocks(game: Game) -> dict[str, object]:
    moves, turn = game.position.moves, game.position.turn
    is_running = game.outcome is None and not game.is_paused and game.first_move_left(turn) is None
    return {
        "fen": game.position.shown().board_fen(),
        "lastMove": moves[-1] if moves else None,
        "clocks": {chess.COLOR_NAMES[color]: game.time_left(color) for color in chess.COLORS},
        "running": chess.COLOR_NAMES[turn] if is_running else None,
    }
