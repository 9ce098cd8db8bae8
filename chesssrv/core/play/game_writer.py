"""A change to a game, and how it is stored."""

from dataclasses import dataclass

import chess

from chesssrv.core.play.total_play_time import TotalPlayTime
from chesssrv.rules.clock import Clock
from chesssrv.rules.events import Event, Started
from chesssrv.rules.offers import Offers
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.position import Position, Promotion
from chesssrv.rules.terms import Lineup
from chesssrv.store import game_writes, legacy_folders
from chesssrv.store.statements import Job
from chesssrv.store.writer import Writer, add_moves
from chesssrv.timekeeper import Timekeeper


@dataclass(frozen=True, slots=True)
class Takeback:
    number: int
    moves: list[tuple[int, str, str]]
    clock: Clock | None


@dataclass(slots=True)
class Change:
    """What is None stays as it is."""

    events: tuple[Event, ...]
    move: tuple[str, int | None] | None = None
    """The position's staged move in UCI, and its maker's milliseconds left."""
    offers: Offers | None = None
    outcome: Outcome | None = None
    is_rated: bool = False
    """Whether the outcome counts for the ratings."""
    promotion: Promotion | None = None
    position: Position | None = None
    takeback: Takeback | None = None
    lineup: Lineup | None = None
    is_cancellation: bool = False
    import_key: str | None = None
    """Set if `position` comes from a file, and no known moves lead to it."""


@dataclass(frozen=True, slots=True)
class GameWriter:
    writer: Writer
    time: Timekeeper
    total_play_time: TotalPlayTime

    def commit(self, change: Change, row_id: int, before: Position, *, is_slow: bool) -> None:
        row = change.move and (row_id, len(before.moves) + 1, *change.move)
        if row and not (is_slow or change.offers or change.outcome or before.promotion):
            self.writer.append_move(row)
            return
        jobs = [add_moves([row])] if row else []
        if change.is_cancellation:
            jobs += game_writes.remove(row_id)
        if change.lineup is not None:
            is_start = isinstance(change.events[0], Started)
            columns = self.starting(change.lineup) if is_start else change.lineup.columns()
            jobs.append(game_writes.change(row_id, **columns))
        if is_slow and (row or change.takeback):
            jobs.append(game_writes.change(row_id, turn_began=self.total_play_time.reading()))
        if is_slow or (change.lineup and change.lineup.is_slow):
            jobs.append(self.total_play_time.saving())
        if change.offers is not None:
            jobs += _offer_jobs(row_id, change.offers)
        jobs += _position_jobs(row_id, change, before)
        if change.outcome is not None:
            after = change.position or before
            final = {"fen": after.staged_fen(), "plies": len(after.moves) + bool(row)}
            jobs.append(self.ending(row_id, change.outcome, is_rated=change.is_rated, **final))
        self.writer.write(*jobs)

    def starting(self, lineup: Lineup) -> dict[str, object]:
        return lineup.columns() | {"started_at": self.time.stamp(), "turn_began": self.total_play_time.reading()}

    def ending(self, row_id: int, outcome: Outcome, *, is_rated: bool, **columns: object) -> Job:
        return game_writes.change(
            row_id, **outcome.columns(), ended_at=self.time.stamp(), rating_due=is_rated, **columns
        )


def _offer_jobs(row_id: int, offers: Offers) -> list[Job]:
    jobs = game_writes.clear_offers(row_id)
    if offers.draw is not None:
        jobs.append(game_writes.add_offer(row_id, chess.COLOR_NAMES[offers.draw.by], offers.draw.lapses_at))
    if offers.takeback_by is not None:
        jobs.append(game_writes.add_takeback_offer(row_id, chess.COLOR_NAMES[offers.takeback_by]))
    for one in offers.declined:
        jobs.append(game_writes.add_declined_offer(row_id, one.kind, chess.COLOR_NAMES[one.by], one.moves_left))
    return jobs


def _position_jobs(row_id: int, change: Change, before: Position) -> list[Job]:
    jobs = []
    if before.promotion is not None:
        # An imported pawn is part of the start position, so it stays there even when the game ends.
        is_given_up = change.outcome is not None and before.promotion.from_square is not None
        if is_given_up or change.move or change.position:
            jobs.append(game_writes.clear_promotion(row_id))
    if change.promotion is not None and change.promotion.from_square is not None:
        squares = map(chess.square_name, (change.promotion.from_square, change.promotion.to_square))
        jobs.append(game_writes.add_promotion(row_id, *squares))
    if change.takeback is not None and change.import_key is not None:
        number = change.takeback.number
        jobs += legacy_folders.set_moves_aside(row_id, number, before.start_fen, before.moves)
        jobs.append(game_writes.change(row_id, takebacks=number, import_key=change.import_key, is_rated=False))
    elif change.takeback is not None:
        jobs += game_writes.take_back(row_id, change.takeback.number, change.takeback.moves)
    if (after := change.position) is not None:
        if after.promotion is not None:
            jobs.append(game_writes.add_promotion(row_id, None, chess.square_name(after.promotion.to_square)))
        jobs.append(
            game_writes.change(row_id, start_fen=after.start_fen, fen=after.board.fen(), plies=len(after.moves))
        )
    return jobs
