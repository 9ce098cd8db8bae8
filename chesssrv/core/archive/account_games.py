"""The lists of one account's games."""

from collections.abc import Iterator

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.record_loader import RecordLoader
from chesssrv.rules.outcome import Termination
from chesssrv.store import game_reads, own_turns
from chesssrv.store.database import Reader, Store
from chesssrv.timekeeper import Timekeeper


class AccountGames:
    def __init__(self, store: Store, loader: RecordLoader, time: Timekeeper) -> None:
        self._time = time
        self._store = store
        self._loader = loader

    def unfinished(self, account_id: int, *, and_mates: bool = False, and_ended: bool = False) -> Iterator[GameRecord]:
        """Yield the games that wait or are in play, oldest first.

        `and_mates` adds unarchived games that ended in mate, and `and_ended` all ended ones, but never a fast game.
        """

        def read_ids(reader: Reader) -> list[int]:
            ids = set(game_reads.unfinished_ids(reader, account_id))
            if and_mates:
                ids.update(game_reads.unarchived_mate_ids(reader, account_id))
            if and_ended:
                ids.update(game_reads.not_fast_ids(reader, account_id))
            return sorted(ids)

        return self._loader.with_row_ids(self._store.read_quickly(read_ids))

    def waiting(self, account_id: int) -> Iterator[GameRecord]:
        return self._loader.with_row_ids(self._store.read_quickly(game_reads.waiting_ids, account_id))

    def playing(self, account_id: int, count: int, *, own_turn_first: bool = False) -> list[GameRecord]:
        """Return up to `count` games in play for each colour, oldest first.

        They are the newest, or with `own_turn_first` the oldest of those in which the account is to move.
        """
        ids = self._store.read_quickly(game_reads.playing_ids, account_id, count, own_turn_first=own_turn_first)
        return list(self._loader.with_row_ids(ids))

    def urgent(self, account_id: int, count: int) -> list[GameRecord]:
        """Return the newest of the invitations to an account and its fast games in play.

        A damaged one is left out, since the player could do nothing about it.
        """
        records = self._loader.with_row_ids(self._store.read_quickly(game_reads.urgent_ids, account_id)[-count:])
        return [record for record in records if record.is_readable]

    def count_own_turns(self, account_id: int, except_game: int | None = None) -> int:
        """Count the games in which the account is to move, or to answer a draw offer."""
        return self._store.read_quickly(own_turns.count, account_id, except_game, self._time.stamp())

    def has_fast_game(self, account_id: int) -> bool:
        return bool(self._store.read_quickly(game_reads.fast_ids, account_id))

    def ended(self, account_id: int, count: int, before_id: int | None = None) -> list[GameRecord]:
        """Return ended games, newest first, starting below a row ID."""
        ids = self._store.read_quickly(
            game_reads.latest_ended_ids, account_id, list(map(str, Termination)), count, before_id
        )
        return list(self._loader.with_row_ids(ids))
