"""A change to a game, and how it is stored."""

from dataclasses import dataclass

import chess

from chesssrv.core.rules.events import Event
from chesssrv.core.rules.offers import Offers
from chesssrv.core.rules.outcome import Outcome
from chesssrv.core.rules.position import Position, Promotion
from chesssrv.core.rules.seat import Seat
from chesssrv.core.timekeeper import Timekeeper
from chesssrv.store import game_writes
from chesssrv.store.statements import Job
from chesssrv.store.writer import Writer, add_moves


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
    black: Seat | None = None
    is_cancellation: bool = False


class Scribe:
    __slots__ = ("_row_id", "_time", "_writer")

    def __init__(self, writer: Writer, time: Timekeeper, row_id: int) -> None:
        self._writer = writer
        self._time = time
        self._row_id = row_id

    def commit(self, change: Change, before: Position) -> None:
        row = change.move and (self._row_id, len(before.moves) + 1, *change.move)
        jobs = self._jobs(change, before)
        if row and not jobs:
            self._writer.append_move(row)
        else:
            self._writer.write(*([add_moves([row])] if row else []), *jobs)

    def _jobs(self, change: Change, before: Position) -> list[Job]:
        row_id, jobs = self._row_id, []
        if change.is_cancellation:
            jobs.append(game_writes.remove(row_id))
        if change.black is not None:
            started = {"status": "playing", "started_at": self._time.stamp(), "is_open": False, "is_transient": False}
            jobs.append(game_writes.change(row_id, **change.black.columns("black"), **started))
        if change.offers is not None:
            jobs += self._offer_jobs(change.offers)
        if before.promotion is not None and _ends_promotion(change, before.promotion):
            jobs.append(game_writes.clear_promotion(row_id))
        if change.promotion is not None and change.promotion.from_square is not None:
            squares = map(chess.square_name, (change.promotion.from_square, change.promotion.to_square))
            jobs.append(game_writes.add_promotion(row_id, *squares))
        if change.position is not None:
            fen = change.position.start_fen
            jobs.append(game_writes.change(row_id, start_fen=fen, fen=fen))
        if change.outcome is not None:
            after = change.position or before
            final = {"fen": after.staged_fen(), "plies": len(after.moves) + bool(change.move)}
            ended = {"ended_at": self._time.stamp(), "rating_due": change.is_rated}
            jobs.append(game_writes.change(row_id, **change.outcome.columns(), **final, **ended))
        return jobs

    def _offer_jobs(self, offers: Offers) -> list[Job]:
        jobs = [game_writes.clear_offer(self._row_id)]
        if offers.draw is not None:
            jobs.append(game_writes.add_offer(self._row_id, chess.COLOR_NAMES[offers.draw.by], offers.draw.lapses_at))
        return jobs


def _ends_promotion(change: Change, promotion: Promotion) -> bool:
    # An imported pawn is part of the start position, so it stays there even when the game ends.
    is_taken_back = change.outcome is not None and promotion.from_square is not None
    return is_taken_back or change.move is not None or change.position is not None
