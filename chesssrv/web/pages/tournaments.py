"""Tournaments as everyone sees them, and what a player can do about their own place in one."""

import time
from functools import partial
from typing import NamedTuple
from weakref import WeakValueDictionary

from cachetools import TTLCache
from flask import Blueprint, Response, redirect, render_template, request, stream_template, url_for
from flask.typing import ResponseReturnValue
from gevent.lock import Semaphore
from markupsafe import Markup

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.archive.search import GameFilter
from chesssrv.core.core import Core
from chesssrv.core.tournaments import entries
from chesssrv.core.tournaments.report import TournamentReport
from chesssrv.core.tournaments.snapshot import BoardRow
from chesssrv.core.tournaments.tournaments import TournamentRow
from chesssrv.formats import standings
from chesssrv.formats.spreadsheet import to_csv
from chesssrv.web import access
from chesssrv.web.organiser.common import ask_first
from chesssrv.web.pages.elo_chart import EloChart
from chesssrv.web.pages.games import pgn_download
from chesssrv.web.request_context import core, cursor
from chesssrv.workers.pacing import paced

blueprint = Blueprint("tournaments", __name__)

_LATEST_GAMES = 30
_PAGE = 30


class _Drawing(NamedTuple):
    began_at: float
    tournament: TournamentRow
    report: TournamentReport
    standings: Markup


# A whole room asks for the same page after each result. The time limit is for changes of name.
_drawn: TTLCache[tuple[Core, int], _Drawing] = TTLCache(16, 5)
_drawing_locks: WeakValueDictionary[tuple[Core, int], Semaphore] = WeakValueDictionary()


@blueprint.get("/tournaments")
def overview() -> ResponseReturnValue:
    found = core().tournaments.overview(_PAGE + 1, cursor())
    older = found[_PAGE - 1][0].id if len(found) > _PAGE else None
    return render_template("tournaments.html", tournaments=found[:_PAGE], older=older)


@blueprint.get("/tournaments/<name>")
def page(name: str) -> ResponseReturnValue:
    tournament = core().tournaments.get(name)
    if "projector" in request.args and tournament.has_rounds:
        report = core().tournaments.report(name)
        return render_template("projector.html", report=report, boards=_latest_boards(report))
    drawn = _shared_drawing(tournament)
    return render_template("tournament.html", report=drawn.report, standings=drawn.standings)


@blueprint.get("/tournaments/<name>.pgn")
def pgn(name: str) -> ResponseReturnValue:
    return pgn_download(GameFilter(tournament_id=core().tournaments.get(name).id))


@blueprint.get("/tournaments/<name>/standings.csv")
def csv(name: str) -> ResponseReturnValue:
    account = access.current_account()
    is_organiser = account is not None and account.is_organiser
    table = standings.table(core().tournaments.report(name), with_real_names=is_organiser)
    return Response(to_csv(table), mimetype="text/csv")


@blueprint.get("/tournaments/<name>/report.trf")
def trf(name: str) -> ResponseReturnValue:
    return Response(core().tournaments.trf(name), mimetype="text/plain")


@blueprint.route("/join/<code>", methods=["GET", "POST"])
def join(code: str) -> ResponseReturnValue:
    account, tournament = access.require_account(), core().tournaments.with_join_code(code)
    if request.method != "POST":
        return render_template("join.html", tournament=tournament)
    rating = core().tournaments.seeding_rating(account.id)
    core().tournaments.change_own_entry(
        tournament.name, account, lambda snapshot: entries.enter(snapshot, account, rating)
    )
    return redirect(url_for(".page", name=tournament.name), 303)


@blueprint.post("/tournament/withdraw")
def withdraw() -> ResponseReturnValue:
    name = request.form.get("name", "")
    account = access.require_account()
    jobs_for = partial(entries.withdraw, player=account)
    core().tournaments.try_out(name, jobs_for)
    ask_first(f"You will be paired in no more rounds of {name}.", "Yes, withdraw me", url_for(".page", name=name))
    core().tournaments.change_own_entry(name, account, jobs_for)
    return redirect(url_for(".page", name=name), 303)


@blueprint.post("/tournament/bye")
def bye() -> ResponseReturnValue:
    name, number = request.form.get("name", ""), request.form.get("round", type=int)
    account, is_wanted = access.require_account(), not request.form.get("undo")
    core().tournaments.change_own_entry(
        name, account, lambda snapshot: entries.set_bye(snapshot, account, number, is_wanted=is_wanted)
    )
    return redirect(url_for(".page", name=name), 303)


def _shared_drawing(tournament: TournamentRow) -> _Drawing:
    """Draw for one request at a time. Those that wait meanwhile can share the next, as it begins after them."""
    key, asked_at = (core(), tournament.id), time.monotonic()
    with _drawing_locks.setdefault(key, Semaphore()):
        drawn = _drawn.get(key)
        if drawn is None or (drawn.tournament != tournament and drawn.began_at <= asked_at):
            began_at, tournament = time.monotonic(), core().tournaments.get(tournament.name)
            report = core().tournaments.report(tournament.name)
            drawn = _drawn[key] = _Drawing(began_at, tournament, report, _draw(report))
        return drawn


def _draw(report: TournamentReport) -> Markup:
    """Render the part of the page that is the same for everyone."""
    if report.snapshot is None:
        games = core().archive.search.page(GameFilter(tournament_id=report.tournament.id), _LATEST_GAMES)
        chart = EloChart.of(report.pairs.stages) if report.pairs else None
        parts = stream_template("arena_standings.html", report=report, games=games, chart=chart)
    else:
        boards, table = _latest_boards(report), standings.table(report)
        parts = stream_template("round_standings.html", report=report, boards=boards, table=table)
    return Markup("".join(paced(parts, 200)))


def _latest_boards(report: TournamentReport) -> list[tuple[BoardRow, GameRecord | None]]:
    boards = report.snapshot.boards_of(report.tournament.round) if report.snapshot else []
    return [(board, core().archive.find(board.game_id) if board.game_id else None) for board in paced(boards)]
