"""Seats the players of tournaments in rounds, keeps the score, and moves on to the next round.

It holds nothing that matters. Whenever a tournament has changed, it does whatever the database shows to be undone, so
a kill at any moment costs only a second look.
"""

import logging
from contextlib import suppress
from dataclasses import dataclass, field

import chess

from chesssrv import errors
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.play import endings
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.tournaments import rounds, rulings
from chesssrv.core.tournaments.runner import Runner
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.core.tournaments.tournaments import Tournaments
from chesssrv.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.rules.seat import BROWSER_ABILITIES, Ability, Client, Seat
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant
from chesssrv.store import rounds as rows
from chesssrv.store import tournaments as tournament_rows
from chesssrv.store.database import Store
from chesssrv.store.rounds import BoardRow, EntryRow
from chesssrv.store.statements import Job
from chesssrv.store.tournaments import TournamentRow
from chesssrv.timekeeper import Timekeeper

log = logging.getLogger(__name__)

VIA = "tournament"

_PERSON = Client(VIA, BROWSER_ABILITIES)
_BOT = Client(VIA, BROWSER_ABILITIES | {Ability.AUTOMATIC_DRAW})
_RETRY_SECONDS = 30
_LATEST_GAMES = 20


@dataclass
class _RoundState:
    changes: int = -1
    games: list[Game] = field(default_factory=list)
    expected_ids: list[int] = field(default_factory=list)
    """The accounts that are to play online in the next round."""
    starts_by_itself: bool = False
    idle_since: float | None = None
    """When the last result of a round came in, while the next has not begun."""


class RoundRunner(Runner):
    def __init__(
        self,
        store: Store,
        tournaments: Tournaments,
        games: GameRegistry,
        archive: GameArchive,
        presence: Presence,
        time: Timekeeper,
    ) -> None:
        super().__init__(games)
        self._store = store
        self._tournaments = tournaments
        self._archive = archive
        self._presence = presence
        self._time = time
        self._states: dict[int, _RoundState] = {}
        self._double_forfeits: list[int] = []
        self._changes_seen = -1

    def version(self, tournament_id: int) -> int:
        """Return a number that changes whenever the tournament does."""
        return self._states[tournament_id].changes if tournament_id in self._states else 0

    def games_of(self, tournament_id: int) -> list[Game]:
        return self._states[tournament_id].games if tournament_id in self._states else []

    def absent_ids(self, tournament_id: int) -> list[int]:
        """Return those who are to play in the next round, and have no page or program open."""
        expected = self._states[tournament_id].expected_ids if tournament_id in self._states else []
        return [account_id for account_id in expected if not self._presence.is_present(account_id)]

    def game_awaiting(self, account_id: int) -> Game | None:
        """Return a fast game that the account will forfeit unless it comes to make a first move."""
        # From the database, which has a game before anyone hears of its start, and has it straight after a restart.
        for record in self._archive.of_account.urgent(account_id, _LATEST_GAMES):
            if record.status == "playing" and record.white.via == VIA:
                with suppress(errors.NoSuchGame, errors.DamagedGame):
                    game = self._games.get(record.id)
                    if game.outcome is None and game.first_move_left(game.color_of(account_id)) is not None:
                        return game
        return None

    def advance(self) -> None:
        tournaments = tournament_rows.needing_round_runner(self._store)
        # First, so that a player's old game has ended before their new one begins.
        if (changes := rows.count_changes(self._store)) != self._changes_seen:
            self._end_overruled_games()
            self._changes_seen = changes
        for tournament in tournaments:
            state = self._states.setdefault(tournament.id, _RoundState())
            if state.changes != tournament.changes or tournament.scored != tournament.changes:
                self._catch_up(state, tournament.name)
            if state.idle_since is not None and state.starts_by_itself and tournament.pause_seconds is not None:
                self._start_if_due(state, tournament, state.idle_since + tournament.pause_seconds)

    def _catch_up(self, state: _RoundState, name: str) -> None:
        snapshot = self._tournaments.scored_snapshot(name)
        if deserted := self._double_forfeits.copy():
            self._store.writer.write(*map(tournament_rows.void, deserted))
            del self._double_forfeits[: len(deserted)]
            snapshot = self._tournaments.scored_snapshot(name)
        tournament = snapshot.tournament
        games = [self._advance_board(snapshot, board) for board in snapshot.boards]
        state.games = [game for game in games if game is not None]
        state.expected_ids = [entry.account_id for entry in snapshot.expected_online()]
        state.starts_by_itself = snapshot.starts_by_itself
        if tournament.status != "running" or not tournament.round or not snapshot.is_between_rounds:
            state.idle_since = None
        elif not snapshot.has_round_left:
            self._finish(name, tournament.changes)
        elif state.idle_since is None:
            state.idle_since = self._time.now()
        # Tie-breaks that were overtaken while they were stored need another look.
        state.changes = tournament.scored
        self.changes += 1

    def _advance_board(self, snapshot: TournamentSnapshot, board: BoardRow) -> Game | None:
        """Start or end the board's game as its pairing asks. Return the game if it is in play."""
        is_wanted = not (board.is_decided or board.is_wooden)
        if board.game_id is None:
            return self._seat(snapshot, board) if is_wanted and snapshot.tournament.status == "running" else None
        with suppress(errors.GameOver, errors.NoSuchGame, errors.DamagedGame):
            if board.is_in_play and is_wanted:
                return self._games.get(board.game_id)
            if board.is_in_play:
                _overrule(self._games.get(board.game_id), board)
        return None

    def _seat(self, snapshot: TournamentSnapshot, board: BoardRow) -> Game | None:
        tournament = snapshot.tournament
        white, black = snapshot.by_account[board.white_id], snapshot.by_account[board.black_id]
        if white.is_out or black.is_out:
            self._store.writer.write(rulings.forfeit(board, white_is_out=white.is_out, black_is_out=black.is_out))
            return None
        is_slow = snapshot.time is not None and snapshot.time.is_slow
        terms = Terms(
            _seat_of(white),
            _seat_of(black),
            time=snapshot.time,
            start_fen=board.start_fen,
            variant=Variant(tournament.variant),
            is_rated=bool(tournament.is_rated),
            pairing_id=board.id,
            first_move_seconds=None if is_slow else tournament.wait_seconds,
        )
        return self._games.start(terms)

    def _start_if_due(self, state: _RoundState, tournament: TournamentRow, due: float) -> None:
        def start(snapshot: TournamentSnapshot) -> list[Job]:
            if not snapshot.starts_by_itself:
                raise errors.BadTournament("The next round waits for an organiser.")
            return rounds.start_round(snapshot, tournament.round + 1, self._tournaments.seeding_rating)

        if self._time.now() < due:
            return
        try:
            self._tournaments.change(tournament.name, start)
        except rounds.TooManyByes:
            # Until the tournament next changes, as when a bye is taken back.
            state.starts_by_itself = False
            return
        except errors.NoPairing:
            self._finish(tournament.name, tournament.changes)
        except errors.BadTournament as failure:
            log.warning("tournament %r: %s", tournament.name, failure)
            state.idle_since = self._time.now() + _RETRY_SECONDS
            return
        state.idle_since = None

    def _finish(self, name: str, changes: int) -> None:
        """Finish the tournament, unless it has changed since it was seen to be over, as by being made longer."""

        def finish(snapshot: TournamentSnapshot) -> list[Job]:
            if snapshot.tournament.changes != changes:
                raise errors.BadTournament("It has changed.")
            return rounds.finish(snapshot)

        with suppress(errors.BadTournament):
            self._tournaments.change(name, finish)
            log.info("tournament %r finished", name)

    def _end_overruled_games(self) -> None:
        """End the games that `_catch_up` does not see: those taken back, and those of tournaments that are over."""
        for name in self._store.read_quickly(rows.over_with_games_to_end):
            snapshot = self._tournaments.snapshot(name)
            for board in snapshot.boards:
                if board.is_in_play:
                    self._advance_board(snapshot, board)
        for game_id in rows.games_to_abort(self._store):
            with suppress(errors.GameOver, errors.NoSuchGame, errors.DamagedGame):
                endings.decide(self._games.get(game_id), Outcome(Termination.ABORTED))

    def _on_game_ended(self, game: Game, pairing_id: int, outcome: Outcome) -> None:
        """White forfeits by not moving. If Black has not come either, both lose."""
        black = game.seat(chess.BLACK)
        if outcome.termination != Termination.NO_SHOW or black.via != VIA or game.position.moves or game.is_slow:
            return
        wait = game.lineup.first_move_seconds if game.lineup else None
        if self._presence.seconds_away(black.account_id or 0) >= (wait or 0):
            self._double_forfeits.append(pairing_id)


def _seat_of(entry: EntryRow) -> Seat:
    return Seat(entry.name, entry.account_id, _BOT if entry.is_bot else _PERSON)


def _overrule(game: Game, board: BoardRow) -> None:
    if board.result is None or board.is_forfeit or len(game.position.moves) < 2:
        endings.decide(game, Outcome(Termination.ABORTED))
    else:
        endings.decide(game, Outcome(Termination.ADJUDICATION, WINNERS[board.result]))
