"""Finding stored games by their state or by a filter, for lists, exports and start-up."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from chesssrv import limits
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.record_loader import RecordLoader
from chesssrv.store import game_reads
from chesssrv.store.database import Store
from chesssrv.store.game_reads import GameFilter
from chesssrv.workers.pacing import paced

__all__ = ["GameFilter", "GameSearch", "end_of_day"]

_CANDIDATES = 300


class GameSearch:
    def __init__(self, store: Store, loader: RecordLoader) -> None:
        self._store = store
        self._loader = loader

    def page(self, wanted: GameFilter, count: int, before_id: int | None = None) -> list[GameRecord]:
        """Return the newest matching games, starting below a row ID."""
        return list(self._loader.from_rows(self._store.read_in_thread(game_reads.page, wanted, count, before_id)))

    def player_names(self, text: str) -> list[str]:
        """Return the names in games that hold this text, in any case."""
        return self._store.read_in_thread(game_reads.player_names, text)

    def stream(self, wanted: GameFilter) -> Iterator[GameRecord]:
        """Yield every matching game, oldest first. For commands, since it holds the event loop."""
        return self._loader.from_rows(game_reads.stream(self._store, wanted))

    def stream_in_server(self, wanted: GameFilter) -> Iterator[GameRecord]:
        """As `stream`, but other connections get a turn after each game."""
        return paced(self._loader.with_row_ids(self._store.read_in_thread(game_reads.matching_ids, wanted)), 1)

    def count(self, wanted: GameFilter) -> int:
        return game_reads.count(self._store, wanted)

    def recently_ended(self, count: int) -> list[GameRecord]:
        return list(self._loader.from_rows(game_reads.recently_ended(self._store, count)))

    def worth_watching(self, count: int, idle_since: str) -> list[GameRecord]:
        """Return games in play for the home page, newest first: lively ones before idle, and few of any one player."""
        chosen, by_player = list[int](), Counter[int]()
        for row_id, *seats in self._store.read_quickly(game_reads.liveliest, _CANDIDATES, idle_since):
            players = [account_id for account_id in seats if account_id is not None]
            if len(chosen) < count and all(by_player[one] < limits.HOME_PAGE_GAMES_EACH for one in players):
                by_player.update(players)
                chosen.append(row_id)
        return list(self._loader.with_row_ids(sorted(chosen, reverse=True)))

    def open_untimed_games(self) -> Iterator[GameRecord]:
        return self._loader.with_row_ids(self._store.read_in_thread(game_reads.open_ids, only_untimed=True))

    def open_games_newest_first(self) -> Iterator[GameRecord]:
        """A damaged one is left out, since nobody could join it."""
        ids = self._store.read_quickly(game_reads.open_ids, only_untimed=False)
        return (record for record in self._loader.with_row_ids(ids[::-1]) if record.is_readable)

    def live(self) -> Iterator[GameRecord]:
        """Yield the unfinished games that have a clock, or depend on a connection."""
        return self._loader.with_row_ids(game_reads.live_ids(self._store))

    def against_computer(self) -> Iterator[GameRecord]:
        """Yield the games against the computer that are in play."""
        return self._loader.with_row_ids(self._store.read_in_thread(game_reads.computer_ids))

    def trailing(self) -> Iterator[GameRecord]:
        """Yield the games whose stored FEN is behind their moves."""
        return self._loader.with_row_ids(self._store.read_in_thread(game_reads.trailing_ids))


def end_of_day(day: date) -> str:
    """Return a `GameFilter.before` that takes in all of this day."""
    return f"{day} 24:00:00"
