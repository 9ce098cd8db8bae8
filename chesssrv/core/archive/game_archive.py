"""Reading one stored game with its moves, offers and tags. Lists are in `search` and `of_account`."""

from contextlib import AbstractContextManager

from chesssrv.core.archive.account_games import AccountGames
from chesssrv.core.archive.change_watcher import ChangeWatcher
from chesssrv.core.archive.import_history import ImportHistory
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.record_loader import RecordLoader
from chesssrv.core.archive.search import GameSearch
from chesssrv.core.game_faults import GameFaults
from chesssrv.errors import DamagedGame, NoSuchGame, NotAPlayer
from chesssrv.rules.offers import NO_OFFERS, Declined, DrawOffer, Kind, Offers
from chesssrv.rules.position import Position
from chesssrv.rules.seat import Ability
from chesssrv.store import game_reads, game_writes, legacy_folders
from chesssrv.store.database import Store
from chesssrv.store.game_columns import color_named
from chesssrv.store.game_reads import GameFilter
from chesssrv.timekeeper import Timekeeper


class GameArchive:
    def __init__(self, store: Store, time: Timekeeper, faults: GameFaults) -> None:
        self.faults = faults
        self._store = store
        self._time = time
        self.loader = RecordLoader(store, time)
        self.of_account = AccountGames(store, self.loader, time)
        self.search = GameSearch(store, self.loader)
        self.history = ImportHistory(store, self.loader)

    def snapshot(self) -> AbstractContextManager[object]:
        """Make all reads in a block see one moment. For commands: a server must not yield inside it."""
        return self._store.snapshot()

    def find(self, game_id: str) -> GameRecord | None:
        return self.loader.from_row(game_reads.find(self._store, game_id))

    def get(self, game_id: str) -> GameRecord:
        record = self.find(game_id)
        if record is None:
            raise NoSuchGame
        return record

    def get_own(self, game_id: str, account_id: int) -> GameRecord:
        """Return a game in which the account plays, or raise `NoSuchGame` or `NotAPlayer`."""
        record = self.get(game_id)
        if record.color_of(account_id) is None:
            raise NotAPlayer
        return record

    def set_archived(self, game_id: str, account_id: int, archived: bool) -> None:
        record = self.get_own(game_id, account_id)
        side = "white" if record.white.account_id == account_id else "black"
        self._store.writer.write(game_writes.change(record.row.id, **{f"{side}_archived": archived}))

    def moves(self, record: GameRecord) -> list[tuple[str, int | None]]:
        """Return the moves in UCI, each with the mover's milliseconds left."""
        return game_reads.moves(self._store, record.row.id)[: record.plies]

    def readings(self, number: int) -> list[int | None]:
        """Return the mover's milliseconds left after each of a game's moves."""
        return [reading for _, reading in game_reads.moves(self._store, number)]

    def replay(self, record: GameRecord) -> Position:
        """Play through all the moves and return the position. Raises `DamagedGame` if one is illegal."""
        moves = self.all_moves(record)
        try:
            return Position(record.row.start_fen, (uci for uci, _ in moves), record.promotion, record.variant)
        except ValueError as error:
            raise DamagedGame(record.id, error) from None

    def all_moves(self, record: GameRecord) -> list[tuple[str, int | None]]:
        """As `moves`, but raises `DamagedGame` if the record cannot be read or a move is missing."""
        record.require_readable()
        if len(moves := self.moves(record)) != record.plies:
            raise DamagedGame(record.id, "a move is missing")
        return moves

    def offers(self, record: GameRecord) -> Offers:
        """Return the game's standing offers, and the declined ones that cannot be repeated yet."""
        row, lineup = record.row, record.lineup
        draw = DrawOffer(color_named(row.offered_by), row.lapses_at) if row.lapses_at else None
        offers = Offers(draw)
        # No other game can have more, which spares most games two queries.
        if lineup is not None and (lineup.both_can(Ability.LASTING_OFFER) or lineup.both_can(Ability.TAKEBACK)):
            asker = game_reads.takeback_offer(self._store, row.id)
            declined = tuple(
                Declined(Kind(kind), color_named(side), moves_left)
                for kind, side, moves_left in game_reads.declined_offers(self._store, row.id)
            )
            offers = Offers(draw, None if asker is None else color_named(asker), declined)
        return NO_OFFERS if offers == NO_OFFERS else offers

    def taken_back(self, record: GameRecord) -> list[tuple[int, str, str]]:
        """Return the ply of each move that was taken back, its UCI, and the FEN after it."""
        return game_reads.taken_back(self._store, record.number)

    def earlier_moves(self, record: GameRecord) -> list[tuple[str, list[str]]]:
        """Return each stretch of moves from before a jump to a legacy folder's position, with its start FEN."""
        return legacy_folders.earlier_moves(self._store, record.number) if record.row.takebacks else []

    def rematch_id(self, number: int) -> str | None:
        return game_reads.rematch_id(self._store, number)

    def tags(self, record: GameRecord) -> dict[str, str]:
        return game_reads.tags(self._store, record.row.id)

    def watch(self, wanted: GameFilter) -> ChangeWatcher:
        return ChangeWatcher(self._store, self._time, wanted)
