"""Ending a tournament for programs: when its games are played, or sooner if it is a match whose SPRT has a verdict."""

import logging

from chesssrv.core.tournaments.pair_scores import PairScores
from chesssrv.core.tournaments.progress import Progress
from chesssrv.core.tournaments.sprt import Sprt, Verdict, verdict_of
from chesssrv.store import matches
from chesssrv.store import tournaments as rows
from chesssrv.store.database import Store
from chesssrv.store.tournaments import TournamentRow
from chesssrv.workers.pacing import paced

log = logging.getLogger(__name__)


def review(store: Store, tournament: Progress) -> bool:
    """Take in any new results, and end the tournament if it is over. Return whether anything was stored."""
    # Both are read before anything waits, so that the test has seen every game of a match that counts as complete.
    row, results, is_over = tournament.row, tournament.results, tournament.is_complete
    jobs = []
    if (sprt := Sprt.of(row)) is not None and results != tournament.results_tested:
        pairs, llr, verdict = _test(sprt, row, store.read_quickly(matches.points_without_gaps, row.id))
        if (pairs, llr) != (row.sprt_pairs, row.sprt_llr):
            jobs.append(matches.save_sprt(row.id, pairs, llr, verdict))
        is_over = is_over or verdict is not None
    if is_over:
        jobs.append(rows.end(row.id, "finished"))
    if jobs:
        store.writer.write(*jobs)
    tournament.results_tested = results
    if is_over:
        tournament.is_over = True
        log.info("tournament %r finished", row.name)
    return bool(jobs)


def _test(sprt: Sprt, row: TournamentRow, points: list[float]) -> tuple[int, float, Verdict | None]:
    """Go on from where the test stood, as far as its first verdict. Return the pairs taken in, and the ratio there.

    Pairs are taken one by one in scheduled order. The order in which they end would favour short games, and would make
    the verdict depend on when the server happened to look.
    """
    # There can be fewer than before, if a game has been deleted.
    scores = PairScores.of(points[: row.sprt_pairs])
    llr = sprt.llr(scores) if scores.pairs else 0.0
    for pair_points in paced(points[row.sprt_pairs :], 5):
        if verdict_of(llr) is not None:
            break
        scores = scores.plus([pair_points])
        llr = sprt.llr(scores)
    return scores.pairs, llr, verdict_of(llr)
