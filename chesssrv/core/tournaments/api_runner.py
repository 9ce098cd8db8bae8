"""Seats programs that play through the Lichess API: a game begins whenever both are there and have room for it.

Nobody forfeits by staying away. A pairing has at most one game that is not aborted, which the database enforces, so
no kill can make a result count twice.
"""

from collections import Counter
from contextlib import suppress

import chess

from chesssrv import errors, limits
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.play import endings
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.tournaments import conclusion
from chesssrv.core.tournaments.program_runner import ProgramRunner
from chesssrv.core.tournaments.progress import Progress
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import API_BOT, Seat
from chesssrv.rules.terms import Terms
from chesssrv.rules.variant import Variant
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Store
from chesssrv.store.tournaments import Kind, PairingRow
from chesssrv.timekeeper import Timekeeper


class ApiRunner(ProgramRunner):
    def __init__(
        self, store: Store, games: GameRegistry, accounts: Accounts, presence: Presence, time: Timekeeper
    ) -> None:
        super().__init__(Kind.API, store, games, time)
        self._accounts = accounts
        self._presence = presence
        self._started_at = time.now()

    def after_restart(self) -> None:
        """Abort the paused games that are so short of time that the quicker program to reconnect would win them."""
        self._started_at = self._time.now()
        # All are chosen before any commit is waited for, during which a program could come back.
        for game in [game for game in self._games_in_play() if game.is_paused and _is_short_of_time(game)]:
            _interrupt(game)

    def advance(self) -> None:
        self.refresh()
        for game in self._games_in_play():
            if self._is_deserted(game):
                _interrupt(game)
        # A bot serves its oldest tournament alone, or one with more games at once would crowd that out.
        engaged: set[int] = set()
        for tournament in list(self._running.values()):
            self._settle_ended_games(tournament)
            if conclusion.review(self._store, tournament):
                self.changes += 1
            if not tournament.is_over:
                present = {one for one in tournament.entrants if self._presence.takes_challenges(one)} - engaged
                self._start_games(tournament, present)
                engaged |= tournament.engaged_among(present)

    def _games_in_play(self) -> list[Game]:
        """They include those of tournaments that are over."""
        return list(self._games.get_each(game_id for game_id, _, _ in rows.api_games_in_play(self._store)))

    def _is_deserted(self, game: Game) -> bool:
        """Whether a program has not come back after a restart, or has left before its first move."""
        if game.is_paused:
            return self._time.now() - self._started_at >= limits.RECONNECT_SECONDS
        to_come = [game.seat(color) for color in chess.COLORS if game.first_move_left(color) is not None]
        return any(self._presence.seconds_away(seat.account_id or 0) >= limits.GONE_SECONDS for seat in to_come)

    def _settle_ended_games(self, tournament: Progress) -> None:
        """This asks the database, since a damaged game is ended without an event."""
        for pairing_id in list(tournament.in_play):
            is_decided, has_game = rows.state_of_pairing(self._store, pairing_id)
            if is_decided or not has_game:
                tournament.settle(pairing_id, replay=not is_decided)

    def _start_games(self, tournament: Progress, present: set[int]) -> None:
        while (pairing := tournament.next_among(self._with_room(tournament, present))) is not None:
            # If the game is not stored, the next look finds the pairing without one and puts it back.
            tournament.take(pairing)
            self._games.start(self._terms(tournament, pairing))
            # A command may have cancelled it during that commit.
            if tournament.row.id not in {row.id for row in rows.running(self._store, Kind.API)}:
                return

    def _with_room(self, tournament: Progress, present: set[int]) -> set[int]:
        """Return those that could play one more game. Their games in other such tournaments count."""
        if len(present) < 2:
            return set()
        playing = Counter(one for _, *players in rows.api_games_in_play(self._store) for one in players)
        # A game that has only just ended keeps its place until the SPRT has seen it, since it may be the last.
        unsettled = Counter(tournament.players_in_play())
        return {one for one in present if max(playing[one], unsettled[one]) < tournament.row.concurrency}

    def _terms(self, tournament: Progress, pairing: PairingRow) -> Terms:
        row = tournament.row
        assert row.time_control is not None, "a plan for the API has a clock"
        return Terms(
            self._seat(pairing.white_account_id),
            self._seat(pairing.black_account_id),
            time=TimeControl.parse(row.time_control),
            start_fen=pairing.start_fen,
            variant=Variant(row.variant),
            is_rated=bool(row.is_rated),
            pairing_id=pairing.id,
            first_move_seconds=row.wait_seconds,
        )

    def _seat(self, account_id: int) -> Seat:
        account = self._accounts.with_id(account_id)
        assert account is not None, "an account with a pairing cannot be deleted"
        return account.seat(API_BOT)

    def _on_game_ended(self, game: Game, pairing_id: int, outcome: Outcome) -> None:
        self.changes += 1


def _is_short_of_time(game: Game) -> bool:
    return any((game.time_left(color) or 0) < limits.LEAST_CLOCK_TO_RESUME_SECONDS for color in chess.COLORS)


def _interrupt(game: Game) -> None:
    """End a game with no result, so that its pairing is played again."""
    with suppress(errors.GameOver):
        endings.decide(game, Outcome(Termination.INTERRUPTED))
