"""The games in memory: at most one `Game` for each ID, and where their events go."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from weakref import WeakValueDictionary

from peewee import SqliteDatabase

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play.fen_updater import FenUpdater
from chesssrv.core.play.game import Game, GameContext, Listener
from chesssrv.core.play.game_writer import GameWriter
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.spectators import deliver
from chesssrv.errors import DamagedGame, GameIdTaken, OverLimit
from chesssrv.rules import events
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.seat import Seat
from chesssrv.rules.terms import Lineup, Terms
from chesssrv.store import game_columns, game_writes
from chesssrv.store.errors import Conflict
from chesssrv.store.statements import Job


class GameRegistry:
    def __init__(self, game_writer: GameWriter, archive: GameArchive, presence: Presence, max_unjoined: int) -> None:
        self.fen_updater = FenUpdater(game_writer.writer, archive)
        self.observers: list[Listener] = []
        """These hear of every game's events, except its moves."""
        self.on_load: Callable[[Game], None] | None = None
        self.admit: Callable[[Terms, Seat], AbstractContextManager[None]] = lambda *_: nullcontext()
        """It stands around each `start`, and may refuse it."""
        self.moves_played = 0
        self.other_events = 0
        self._game_writer = game_writer
        self._archive = archive
        self._presence = presence
        self._max_unjoined = max_unjoined
        self._context = GameContext(game_writer, archive, self._publish)
        # Whatever a connection or a flag timer still holds stays here, so no game is ever loaded twice.
        self._loaded: WeakValueDictionary[str, Game] = WeakValueDictionary()
        self._recent: OrderedDict[str, Game] = OrderedDict()

    def get(self, game_id: str) -> Game:
        """Return the game, loading it if need be. Raises `NoSuchGame` or `DamagedGame`."""
        game = self._recent.get(game_id)
        if game is not None:
            self._recent.move_to_end(game_id)
            return game
        game = self._loaded.get(game_id) or self._load(self._archive.get(game_id))
        if game.outcome is None:
            self._recent[game_id] = game
            if len(self._recent) > limits.CACHED_GAMES:
                self._recent.popitem(last=False)
        return game

    def get_each(self, game_ids: Iterable[str]) -> Iterator[Game]:
        """Yield these games, but for any that is gone or cannot be loaded."""
        for game_id in game_ids:
            game = None
            with self._archive.faults.skip(game_id):
                game = self.get(game_id)
            if game is not None:
                yield game

    def share_board(self, record: GameRecord) -> None:
        """Give a record its game's board from memory, if that is at the same move, to spare a replay."""
        game = self._loaded.get(record.id)
        if game is not None and len(game.position.moves) == record.plies > record.row.plies:
            record.board = game.position.board.copy(stack=False)

    def loaded(self) -> list[Game]:
        return list(self._loaded.values())

    def propose(self, terms: Terms, game_id: str | None = None, *, checks: Sequence[Job] = ()) -> Game:
        """Add a game that waits for its guest, or anyone, to join. `checks` run in its commit, and may refuse it."""
        if game_id is not None:
            names.check_game_id(game_id)

        def check_quota(database: SqliteDatabase) -> None:
            if game_writes.count_unjoined(database, terms.host.account_id) > self._max_unjoined:
                raise OverLimit(f"You have {self._max_unjoined} games and invitations waiting already.")

        game = self._add(game_id or names.new_game_id(), terms.checked(), None, check_quota, *checks)
        self._publish(game, events.Created())
        return game

    def start(self, terms: Terms, on_start: Listener | None = None) -> Game:
        """Add a game whose guest has agreed already. `on_start` is the first to hear of it."""
        terms = terms.checked()
        assert terms.guest is not None, "only `propose` can wait for a guest"
        with self.admit(terms, terms.guest):
            game = self._add(names.new_game_id(), terms, terms.lineup_with(terms.guest))
            game.run_clock()
            if on_start is not None:
                on_start(game, events.Started())
            self._publish(game, events.Started())
        return game

    def end_unplayable(self, record: GameRecord, outcome: Outcome, *extra_jobs: Job) -> None:
        """End a game that cannot be loaded because it is damaged."""
        is_rated = record.terms.counts_for_ratings(outcome, record.plies)
        ending = self._game_writer.ending_job(record.number, outcome, is_rated=is_rated)
        self._game_writer.writer.write(*game_writes.clear_offers(record.number), ending, *extra_jobs)

    def delete(self, record: GameRecord, *extra_jobs: Job) -> None:
        """Remove a game in which nobody can move: one that has ended, or is damaged."""
        self._game_writer.writer.write(*game_writes.remove(record.number), *extra_jobs)
        if (game := self._loaded.get(record.id)) is not None:
            game.is_cancelled = True
            self._publish(game, events.Deleted())

    def save_total_play_time(self) -> None:
        if any(game.is_slow and game.outcome is None for game in self.loaded()):
            self._game_writer.writer.write(self._game_writer.total_play_time.save_job())

    def _add(self, game_id: str, terms: Terms, lineup: Lineup | None, *checks: Job) -> Game:
        """Store a new game and load it. Every game that is not imported is made here."""
        game_writer, columns = self._game_writer, game_columns.of_terms(terms)
        if lineup is not None:
            columns |= game_writer.starting_columns(lineup)
        jobs = [game_writes.add(public_id=game_id, created_at=game_writer.time.stamp(), **columns), *checks]
        if lineup is not None and lineup.is_slow:
            jobs.append(game_writer.total_play_time.save_job())
        try:
            game_writer.writer.write(*jobs)
        except Conflict:
            if self._archive.find(game_id) is None:
                raise
            raise GameIdTaken from None
        # Another greenlet may have seen the commit first, and loaded the game.
        game = self._loaded.get(game_id) or self._load(self._archive.get(game_id), lineup)
        return self.get(game.id)

    def _load(self, record: GameRecord, lineup: Lineup | None = None) -> Game:
        try:
            game = self._loaded[record.id] = Game(self._context, record, lineup)
        except (ValueError, TypeError) as error:
            # SQLite lets any column hold anything.
            raise DamagedGame(record.id, error) from None
        if self.on_load is not None:
            self.on_load(game)
        return game

    def _publish(self, game: Game, event: events.Event) -> None:
        if type(event) is events.Moved:
            self.moves_played += 1
            self.fen_updater.note(game)
        else:
            self.other_events += 1
            if isinstance(event, events.Ended | events.Cancelled | events.Deleted):
                self._recent.pop(game.id, None)
                self.fen_updater.forget(game)
            if isinstance(event, events.Cancelled | events.Deleted):
                del self._loaded[game.id]
            deliver(self.observers, game, event)
        if game.listeners:
            deliver(game.listeners, game, event)
        self._presence.tell_players(game, event)
        game.spectators.tell(game, event)
