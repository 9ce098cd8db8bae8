"""Stores a `Change` to a game, in one commit."""

from dataclasses import dataclass

import chess

from chesssrv.core.play.change import Change
from chesssrv.core.play.total_play_time import TotalPlayTime
from chesssrv.rules.events import Started
from chesssrv.rules.offers import Offers
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.position import Position
from chesssrv.rules.terms import Lineup
from chesssrv.store import game_columns, game_writes, legacy_folders
from chesssrv.store.statements import Job
from chesssrv.store.writer import Writer, add_moves
from chesssrv.timekeeper import Timekeeper


@dataclass(frozen=True, slots=True)
class GameWriter:
    writer: Writer
    time: Timekeeper
    total_play_time: TotalPlayTime

    def commit(self, change: Change, row_id: int, before: Position, *, is_slow: bool) -> None:
        """Return once the change is on disk, or raise `NotSaved`."""
        move = (row_id, len(before.moves) + 1, *change.move) if change.move else None
        if move and not (is_slow or change.offers or change.outcome or before.promotion):
            self.writer.append_move(move)
            return
        jobs = [add_moves([move])] if move else []
        if change.is_cancellation:
            jobs += game_writes.remove(row_id)
        if change.lineup is not None:
            is_start = isinstance(change.events[0], Started)
            columns = self.starting_columns(change.lineup) if is_start else game_columns.of_lineup(change.lineup)
            jobs.append(game_writes.change(row_id, **columns))
        if is_slow and (move or change.takeback or change.jump):
            jobs.append(game_writes.change(row_id, turn_began=self.total_play_time.seconds()))
        if is_slow or (change.lineup and change.lineup.is_slow):
            jobs.append(self.total_play_time.save_job())
        if change.offers is not None:
            jobs += _offer_jobs(row_id, change.offers)
        jobs += _promotion_jobs(row_id, change, before)
        jobs += _position_jobs(row_id, change, before)
        if change.outcome is not None:
            after = change.new_position or before
            plies = len(after.moves) + 1 if move else len(after.moves)
            jobs.append(
                self.ending_job(row_id, change.outcome, is_rated=change.is_rated, fen=after.staged_fen(), plies=plies)
            )
        self.writer.write(*jobs, *change.extra_jobs)

    def starting_columns(self, lineup: Lineup) -> game_columns.Columns:
        times = {"started_at": self.time.stamp(), "turn_began": self.total_play_time.seconds()}
        return game_columns.of_lineup(lineup) | times

    def ending_job(self, row_id: int, outcome: Outcome, *, is_rated: bool, **columns: object) -> Job:
        columns |= game_columns.of_outcome(outcome)
        return game_writes.change(row_id, ended_at=self.time.stamp(), rating_due=is_rated, **columns)


def _offer_jobs(row_id: int, offers: Offers) -> list[Job]:
    jobs = game_writes.clear_offers(row_id)
    if offers.draw is not None:
        jobs.append(game_writes.add_offer(row_id, chess.COLOR_NAMES[offers.draw.by], offers.draw.lapses_at))
    if offers.takeback_by is not None:
        jobs.append(game_writes.add_takeback_offer(row_id, chess.COLOR_NAMES[offers.takeback_by]))
    for one in offers.declined:
        jobs.append(game_writes.add_declined_offer(row_id, one.kind, chess.COLOR_NAMES[one.by], one.moves_left))
    return jobs


def _promotion_jobs(row_id: int, change: Change, before: Position) -> list[Job]:
    jobs = []
    if before.promotion is not None:
        # An imported pawn is part of the start position, so it stays there even when the game ends.
        is_given_up = change.outcome is not None and before.promotion.from_square is not None
        if is_given_up or change.move or change.new_position:
            jobs.append(game_writes.clear_promotion(row_id))
    promotion = change.jump.position.promotion if change.jump else change.promotion
    if promotion is not None:
        origin = None if promotion.from_square is None else chess.square_name(promotion.from_square)
        jobs.append(game_writes.add_promotion(row_id, origin, chess.square_name(promotion.to_square)))
    return jobs


def _position_jobs(row_id: int, change: Change, before: Position) -> list[Job]:
    jobs = []
    if takeback := change.takeback:
        jobs += game_writes.take_back(row_id, takeback.number, takeback.moves)
    if jump := change.jump:
        jobs += legacy_folders.set_moves_aside(row_id, jump.number, before.start_fen, before.moves)
        jobs.append(game_writes.change(row_id, takebacks=jump.number, import_key=jump.import_key, is_rated=False))
    if after := change.new_position:
        jobs.append(
            game_writes.change(row_id, start_fen=after.start_fen, fen=after.board.fen(), plies=len(after.moves))
        )
    return jobs
