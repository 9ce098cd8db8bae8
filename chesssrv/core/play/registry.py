"""The games in memory: at most one `Game` for each ID, and where their events go."""

from collections import OrderedDict
from collections.abc import Callable
from weakref import WeakValueDictionary

import chess
from peewee import SqliteDatabase

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.archive.catalogue import Catalogue
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.errors import GameIdTaken, OverLimit
from chesssrv.core.play.audience import deliver
from chesssrv.core.play.fen_trail import FenTrail
from chesssrv.core.play.game import Game, Listener, Services
from chesssrv.core.play.presence import Presence
from chesssrv.core.rules import events
from chesssrv.core.rules.seat import Seat
from chesssrv.core.timekeeper import Timekeeper
from chesssrv.store import game_writes
from chesssrv.store.database import Store
from chesssrv.store.errors import Conflict


class GameRegistry:
    def __init__(self, store: Store, time: Timekeeper, presence: Presence, max_unjoined: int) -> None:
        self.trail = FenTrail(store.writer)
        self.observers: list[Listener] = []
        """These hear of every game's events, except its moves."""
        self.moves_played = 0
        self.other_events = 0
        self._store = store
        self._time = time
        self._records = Catalogue(store, time)
        self._presence = presence
        self._max_unjoined = max_unjoined
        self._services = Services(store.writer, time, self._publish)
        # Whatever a connection or a flag timer still holds stays here, so no game is ever loaded twice.
        self._loaded: WeakValueDictionary[str, Game] = WeakValueDictionary()
        self._recent: OrderedDict[str, Game] = OrderedDict()

    def get(self, game_id: str) -> Game:
        game = self._recent.get(game_id)
        if game is not None:
            self._recent.move_to_end(game_id)
            return game
        game = self._loaded.get(game_id) or self._load(self._records.get(game_id))
        if game.outcome is None:
            self._recent[game_id] = game
            if len(self._recent) > limits.CACHED_GAMES:
                self._recent.popitem(last=False)
        return game

    def lend_board(self, record: GameRecord) -> None:
        """Spare a record the replaying of its latest moves, if its game is in memory and at the same one."""
        game = self._loaded.get(record.id)
        if game is not None and len(game.position.moves) == record.plies > record.row.plies:
            record.board = game.position.board.copy(stack=False)

    def loaded(self) -> list[Game]:
        return list(self._loaded.values())

    def create(
        self,
        white: Seat,
        *,
        game_id: str | None = None,
        invited: Seat | None = None,
        is_open: bool = False,
        is_transient: bool = False,
    ) -> Game:
        """Add a game that waits for Black."""
        if game_id is None:
            game_id = names.new_game_id()
        names.check_game_id(game_id)

        def check_quota(database: SqliteDatabase) -> None:
            if game_writes.count_unjoined(database, white.account_id) > self._max_unjoined:
                raise OverLimit(f"You have {self._max_unjoined} games and invitations waiting already.")

        flags = {"is_open": is_open, "is_invitation": invited is not None, "is_transient": is_transient}
        columns = self._columns(game_id, white, invited, chess.STARTING_FEN)
        try:
            self._store.writer.write(game_writes.add(status="waiting", **columns, **flags), check_quota)
        except Conflict:
            raise GameIdTaken from None
        game = self.get(game_id)
        self._publish(game, events.Created())
        return game

    def start(
        self,
        white: Seat,
        black: Seat,
        on_start: Callable[[Game], None],
        *,
        start_fen: str = chess.STARTING_FEN,
        pairing_id: int | None = None,
        is_invitation: bool = False,
    ) -> Game:
        """Add a game between two who are both here. `on_start` runs before anyone else hears of it."""
        game_id = names.new_game_id()
        self._store.writer.write(
            game_writes.add(
                status="playing",
                **self._columns(game_id, white, black, start_fen),
                is_invitation=is_invitation,
                is_transient=white.is_transient or black.is_transient,
                pairing_id=pairing_id,
                started_at=self._time.stamp(),
            )
        )
        game = self.get(game_id)
        game.take_seats(white, black)
        on_start(game)
        game.run_clock()
        self._publish(game, events.Started())
        return game

    def _columns(self, game_id: str, white: Seat, black: Seat | None, fen: str) -> dict[str, object]:
        seats = white.columns("white") | (black.columns("black") if black else {})
        return {"public_id": game_id, "start_fen": fen, "fen": fen, "created_at": self._time.stamp(), **seats}

    def _load(self, record: GameRecord) -> Game:
        game = self._loaded[record.id] = Game(self._services, record, self._records.moves(record))
        return game

    def _publish(self, game: Game, event: events.Event) -> None:
        if type(event) is events.Moved:
            self.moves_played += 1
            self.trail.note(game)
        else:
            self.other_events += 1
            if isinstance(event, events.Ended | events.Cancelled):
                self._recent.pop(game.id, None)
                self.trail.forget(game)
            if isinstance(event, events.Cancelled):
                del self._loaded[game.id]
            deliver(self.observers, game, event)
        deliver(game.listeners, game, event)
        for seat in game.seats:
            self._presence.tell(seat.account_id, game, event)
        game.audience.tell(game, event)
