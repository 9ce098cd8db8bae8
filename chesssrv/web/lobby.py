"""The home page, and the ways into a game."""

from urllib.parse import urlsplit

import chess
from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from chesssrv.core import errors
from chesssrv.core.accounts.identity import Account
from chesssrv.core.archive.catalogue import GameFilter
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.core.rules.clock import TimeControl
from chesssrv.core.rules.terms import COLOR_CHOICES, Terms
from chesssrv.failure import Failure
from chesssrv.web import visitors
from chesssrv.web.display import game_url, status_of
from chesssrv.web.site import BROWSER, core, site

blueprint = Blueprint("lobby", __name__)

_BOARDS = 12
_OPEN_GAMES = 20
_RESULTS = 10


def games_on_show(source: Core) -> list[GameRecord]:
    return [record for record in source.records.page(GameFilter(status="playing"), _BOARDS) if record.has_board]


@blueprint.get("/")
def home() -> ResponseReturnValue:
    return render_template(
        "home.html",
        playing=games_on_show(core()),
        open_games=core().open_games.newest(_OPEN_GAMES),
        tickets=core().matchmaker.waiting(),
        results=core().records.recently_ended(_RESULTS),
        ports=site().ports,
        host=urlsplit(request.host_url).hostname,
    )


@blueprint.route("/new", methods=["GET", "POST"])
def new_game() -> ResponseReturnValue:
    account = visitors.member()
    if request.method != "POST":
        return render_template("new_game.html")
    try:
        return redirect(game_url(_create(account).id), 303)
    except Failure as failure:
        return render_template("new_game.html", error=failure), status_of(failure)


@blueprint.post("/take-on")
def take_on() -> ResponseReturnValue:
    game = core().matchmaker.take_on(request.form.get("ticket", ""), visitors.member().seat(BROWSER))
    return redirect(game_url(game.id), 303)


def _create(account: Account) -> Game:
    form, kind = request.form, request.form.get("kind")
    terms = Terms(
        account.seat(BROWSER),
        color=COLOR_CHOICES.get(form.get("color", "white")),
        time=_time_control(),
        start_fen=form.get("fen", "").strip() or chess.STARTING_FEN,
        is_rated=form.get("mode") != "casual",
        is_open=kind == "open",
    )
    if kind == "challenge":
        return core().invitations.invite(terms, core().accounts.get(form.get("opponent", "").strip()))
    return core().games.propose(terms)


def _time_control() -> TimeControl | None:
    form = request.form
    try:
        if form.get("clock") == "days":
            return TimeControl.for_days(int(form.get("days", "")))
        if form.get("clock") == "timed":
            return TimeControl.for_game(round(float(form.get("minutes", "")) * 60), int(form.get("increment") or 0))
    except (ValueError, OverflowError):
        cause = "Give the minutes as a number, and the increment and the days as whole numbers."
        raise errors.BadTimeControl(cause) from None
    return None
