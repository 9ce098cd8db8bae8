"""Finding stored games, for lists and exports."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager

import chess

from chesssrv.core.archive.change_watcher import ChangeWatcher
from chesssrv.core.archive.record import GameRecord
from chesssrv.errors import DamagedGame, NoSuchGame, NotAPlayer
from chesssrv.rules.offers import NO_OFFERS, Declined, DrawOffer, Kind, Offers
from chesssrv.rules.outcome import Termination
from chesssrv.rules.position import Position
from chesssrv.rules.seat import Ability
from chesssrv.store import game_reads, game_writes, legacy_folders
from chesssrv.store.database import Store
from chesssrv.store.game_reads import GameFilter, GameRow
from chesssrv.timekeeper import Timekeeper
from chesssrv.workers.pacing import paced

__all__ = ["GameArchive", "GameFilter"]

_BETWEEN_PAUSES = 20


class GameArchive:
    def __init__(self, store: Store, time: Timekeeper) -> None:
        self._store = store
        self._time = time

    def snapshot(self) -> AbstractContextManager[object]:
        """Make all reads in a block see one moment. For commands: a server must not yield inside it."""
        return self._store.snapshot()

    def find(self, game_id: str) -> GameRecord | None:
        row = game_reads.find(self._store, game_id)
        return row and GameRecord(row, self._time.stamp())

    def get(self, game_id: str) -> GameRecord:
        record = self.find(game_id)
        if record is None:
            raise NoSuchGame
        return record

    def with_import_key(self, key: str) -> GameRecord | None:
        row = game_reads.with_import_key(self._store, key)
        return row and GameRecord(row, self._time.stamp())

    def imported_between(self, white: str, black: str, count: int) -> Iterator[GameRecord]:
        """The newest games from PGN files with these players."""
        return self._wrap(game_reads.imported_between(self._store, white, black, count))

    def imported_unfinished(self) -> Iterator[GameRecord]:
        return self.with_row_ids(game_reads.imported_unfinished_ids(self._store))

    def get_own(self, game_id: str, account_id: int) -> GameRecord:
        record = self.get(game_id)
        if record.color_of(account_id) is None:
            raise NotAPlayer
        return record

    def set_archived(self, game_id: str, account_id: int, archived: bool) -> None:
        record = self.get_own(game_id, account_id)
        side = chess.COLOR_NAMES[record.white.account_id == account_id]
        self._store.writer.write(game_writes.change(record.row.id, **{f"{side}_archived": archived}))

    def moves(self, record: GameRecord) -> list[tuple[str, int | None]]:
        """The record's moves in UCI, each with the mover's milliseconds left."""
        return game_reads.moves(self._store, record.row.id)[: record.plies]

    def readings(self, number: int) -> list[int | None]:
        """The mover's milliseconds left after each of a game's moves."""
        return [reading for _, reading in game_reads.moves(self._store, number)]

    def replay(self, record: GameRecord) -> Position:
        """The record's position by way of all its moves, which proves them legal."""
        moves = self.all_moves(record)
        try:
            return Position(record.row.start_fen, (uci for uci, _ in moves), record.promotion)
        except ValueError as error:
            raise DamagedGame(record.id, error) from None

    def all_moves(self, record: GameRecord) -> list[tuple[str, int | None]]:
        """As `moves`, but a record that cannot be read, or that lacks one, is damaged."""
        record.require_readable()
        if len(moves := self.moves(record)) != record.plies:
            raise DamagedGame(record.id, "a move is missing")
        return moves

    def offers(self, record: GameRecord) -> Offers:
        row, lineup = record.row, record.lineup
        offers = Offers(DrawOffer(row.offered_by == "white", row.lapses_at)) if row.lapses_at else NO_OFFERS
        if lineup is None or not (lineup.both_can(Ability.LASTING_OFFER) or lineup.both_can(Ability.TAKEBACK)):
            return offers
        asker, declined = (
            game_reads.takeback_offer(self._store, row.id),
            game_reads.declined_offers(self._store, row.id),
        )
        bars = tuple(Declined(Kind(kind), side == "white", moves_left) for kind, side, moves_left in declined)
        return Offers(offers.draw, None if asker is None else asker == "white", bars) if asker or bars else offers

    def taken_back(self, record: GameRecord) -> list[tuple[int, str, str]]:
        """The ply of each move that was taken back, its UCI, and the FEN after it."""
        return game_reads.taken_back(self._store, record.number)

    def earlier_moves(self, record: GameRecord) -> list[tuple[str, list[str]]]:
        """The moves from before each time that the game went on from a legacy folder's position, with their start."""
        return legacy_folders.earlier_moves(self._store, record.number) if record.row.takebacks else []

    def rematch_id(self, number: int) -> str | None:
        return game_reads.rematch_id(self._store, number)

    def was_removed(self, game_id: str, *, after_starting: bool) -> bool:
        return any(had_started >= after_starting for had_started in game_reads.removals(self._store, game_id))

    def tags(self, record: GameRecord) -> dict[str, str]:
        return game_reads.tags(self._store, record.row.id)

    def of_account(self, account_id: int, *, mates: bool = False, ended: bool = False) -> Iterator[GameRecord]:
        """Unfinished games, oldest first. On request also, but for fast games, unarchived mates or all ended ones."""
        reads = [
            game_reads.unfinished_ids,
            *[game_reads.unarchived_mate_ids] * mates,
            *[game_reads.not_fast_ids] * ended,
        ]
        ids = self._store.read_quickly(
            lambda reader: sorted({one for read in reads for one in read(reader, account_id)})
        )
        return self.with_row_ids(ids)

    def waiting_of_account(self, account_id: int) -> Iterator[GameRecord]:
        return self.with_row_ids(self._store.read_quickly(game_reads.waiting_ids, account_id))

    def playing_of_account(self, account_id: int, count: int, *, own_turn_first: bool = False) -> list[GameRecord]:
        """Up to so many with each colour, oldest first. They are the newest, unless those in its turn are wanted."""
        ids = self._store.read_quickly(game_reads.playing_ids, account_id, count, own_turn_first=own_turn_first)
        return list(self.with_row_ids(ids))

    def urgent_for(self, account_id: int, count: int) -> list[GameRecord]:
        """The newest invitations to an account, and its fast games in play."""
        return list(self.with_row_ids(self._store.read_quickly(game_reads.urgent_ids, account_id)[-count:]))

    def has_fast_game(self, account_id: int) -> bool:
        return bool(self._store.read_quickly(game_reads.fast_ids, account_id))

    def ended_of_account(self, account_id: int, count: int, before_id: int | None = None) -> list[GameRecord]:
        """Newest first, starting below a row ID."""
        ids = self._store.read_quickly(
            game_reads.latest_ended_ids, account_id, list(map(str, Termination)), count, before_id
        )
        return list(self.with_row_ids(ids))

    def open_untimed_games(self) -> Iterator[GameRecord]:
        return self.with_row_ids(self._store.read_in_thread(game_reads.open_ids, only_untimed=True))

    def open_games_newest_first(self) -> Iterator[GameRecord]:
        return self.with_row_ids(self._store.read_quickly(game_reads.open_ids, only_untimed=False)[::-1])

    def live(self) -> Iterator[GameRecord]:
        """Unfinished games that have a clock, or depend on a connection."""
        return self.with_row_ids(game_reads.live_ids(self._store))

    def against_computer(self) -> Iterator[GameRecord]:
        """Those in play."""
        return self.with_row_ids(self._store.read_in_thread(game_reads.computer_ids))

    def trailing(self) -> Iterator[GameRecord]:
        """Games whose stored FEN is behind their moves."""
        return self.with_row_ids(self._store.read_in_thread(game_reads.trailing_ids))

    def recently_ended(self, count: int) -> list[GameRecord]:
        return list(self._wrap(game_reads.recently_ended(self._store, count)))

    def page(self, wanted: GameFilter, count: int, before_id: int | None = None) -> list[GameRecord]:
        return list(self._wrap(self._store.read_in_thread(game_reads.page, wanted, count, before_id)))

    def stream(self, wanted: GameFilter) -> Iterator[GameRecord]:
        return self._wrap(game_reads.stream(self._store, wanted))

    def stream_in_server(self, wanted: GameFilter) -> Iterator[GameRecord]:
        """As `stream`, for a server: other connections get a turn after each game."""
        return paced(self.with_row_ids(self._store.read_in_thread(game_reads.matching_ids, wanted)), 1)

    def count(self, wanted: GameFilter) -> int:
        return game_reads.count(self._store, wanted)

    def watch(self, wanted: GameFilter) -> ChangeWatcher:
        return ChangeWatcher(self._store, self._time, wanted)

    def count_removed_without_trace(self) -> int:
        return self._store.read_in_thread(game_reads.count_removed_without_trace)

    def with_row_ids(self, ids: Sequence[int]) -> Iterator[GameRecord]:
        # One account's long list must not hold up everyone else's moves.
        for some in paced(game_reads.batches(ids, _BETWEEN_PAUSES), at_a_time=1):
            yield from self._wrap(game_reads.with_ids(self._store, some))

    def _wrap(self, rows: Iterable[GameRow]) -> Iterator[GameRecord]:
        now = self._time.stamp()
        return (GameRecord(row, now) for row in rows)
