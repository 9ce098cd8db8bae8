"""Tournament standings, live."""

from collections.abc import Iterator

from flask import Blueprint, Response, render_template
from flask.typing import ResponseReturnValue

from chesssrv.core.archive.catalogue import GameFilter
from chesssrv.core.core import Core
from chesssrv.core.errors import DamagedGame
from chesssrv.core.timekeeper import paced
from chesssrv.formats.pgn.writer import to_pgn
from chesssrv.web.pages.games import PGN_TYPE
from chesssrv.web.site import core

blueprint = Blueprint("tournaments", __name__)

_LATEST_GAMES = 30


@blueprint.get("/tournaments")
def overview() -> ResponseReturnValue:
    return render_template("tournaments.html", tournaments=core().tournaments.overview())


@blueprint.get("/tournaments/<name>")
def page(name: str) -> ResponseReturnValue:
    report = core().tournaments.report(name)
    games = core().records.page(GameFilter(tournament_id=report.tournament.id), _LATEST_GAMES)
    return render_template("tournament.html", report=report, games=games)


@blueprint.get("/tournaments/<name>.pgn")
def pgn(name: str) -> ResponseReturnValue:
    wanted = GameFilter(tournament_id=core().tournaments.get(name).id)
    return Response(_pgn_games(core(), wanted), content_type=PGN_TYPE)


def _pgn_games(source: Core, wanted: GameFilter) -> Iterator[str]:
    for record in paced(source.records.stream(wanted), 1):
        try:
            yield to_pgn(source, record)
        except DamagedGame as damage:
            yield f"% {' '.join(str(damage).split())}\n\n"
