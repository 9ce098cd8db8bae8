"""The home page, and the ways into a game."""

from urllib.parse import urlsplit

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from chesssrv.core import errors
from chesssrv.core.accounts.identity import Account
from chesssrv.core.archive.catalogue import GameFilter
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.core.rules.clock import TimeControl
from chesssrv.failure import Failure
from chesssrv.web import visitors
from chesssrv.web.display import game_url, status_of
from chesssrv.web.site import VIA, core, site

blueprint = Blueprint("lobby", __name__)

_BOARDS = 12
_OPEN_GAMES = 20
_RESULTS = 10


def games_on_show(source: Core) -> list[GameRecord]:
    return source.records.page(GameFilter(status="playing"), _BOARDS)


@blueprint.get("/")
def home() -> ResponseReturnValue:
    return render_template(
        "home.html",
        playing=games_on_show(core()),
        open_games=core().records.newest_open_games(_OPEN_GAMES),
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
    game = core().matchmaker.take_on(request.form.get("ticket", ""), visitors.member().seat(VIA))
    return redirect(game_url(game.id), 303)


def _create(account: Account) -> Game:
    seat, kind = account.seat(VIA, _time_control()), request.form.get("kind")
    if kind == "challenge":
        return core().invitations.invite(seat, core().accounts.get(request.form.get("opponent", "").strip()))
    return core().games.create(seat, is_open=kind == "open")


def _time_control() -> TimeControl | None:
    if request.form.get("clock") != "timed":
        return None
    try:
        seconds = round(float(request.form.get("minutes", "")) * 60)
        return TimeControl.for_game(seconds, int(request.form.get("increment") or 0))
    except (ValueError, OverflowError):
        raise errors.BadTimeControl("Give the minutes as a number, and the increment in whole seconds.") from None
