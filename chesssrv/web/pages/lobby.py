"""The home page, and the ways into a game."""

from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.play.game import Game
from chesssrv.errors import Failure
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.terms import COLOR_CHOICES, Terms
from chesssrv.web import access
from chesssrv.web.display import game_url, games_on_show, people_online, status_of
from chesssrv.web.request_context import BROWSER, chosen_variant, core, peer, site

blueprint = Blueprint("lobby", __name__)

_OPEN_GAMES = 20
_RESULTS = 10
_BOTS = 30
_PEOPLE = 40
_TOURNAMENTS = 3
_PRESETS = {
    "1+0": "Bullet",
    "2+1": "Bullet",
    "3+0": "Blitz",
    "3+2": "Blitz",
    "5+3": "Blitz",
    "10+0": "Rapid",
    "15+10": "Rapid",
    "30+0": "Classical",
}


@blueprint.get("/")
def home() -> ResponseReturnValue:
    visitor = access.current_account()
    visitor_id = visitor.id if visitor else None
    queued = core().matchmaker.waiting()
    return render_template(
        "home.html",
        noticeboard=core().noticeboard,
        tournaments=core().noticeboard.running_tournaments(_TOURNAMENTS),
        presets=_PRESETS,
        levels=core().computer.levels,
        playing=games_on_show(core()),
        open_games=core().open_games.newest(_OPEN_GAMES, visitor_id),
        queued=[place for place in queued if core().admission.is_on_offer(Terms(place.seat), visitor_id)],
        people=people_online(core(), visitor) if visitor and not visitor.is_guest else None,
        most_people=_PEOPLE,
        bots=core().invitations.bots_online(_BOTS),
        results=core().archive.search.recently_ended(_RESULTS),
    )


@blueprint.get("/programs")
def programs() -> ResponseReturnValue:
    return render_template("programs.html", ports=site().ports, host=urlsplit(request.host_url).hostname)


@blueprint.route("/new", methods=["GET", "POST"])
def new_game() -> ResponseReturnValue:
    account, levels = access.require_account(), core().computer.levels
    if request.method != "POST":
        return render_template("new_game.html", levels=levels)
    try:
        return _go_to(_create(account))
    except Failure as failure:
        return render_template("new_game.html", levels=levels, error=failure), status_of(failure)


@blueprint.post("/pair")
def pair() -> ResponseReturnValue:
    seat, time = access.require_account().seat(BROWSER), TimeControl.from_words(request.form.get("preset", ""))
    return _go_to(core().open_games.pair(Terms(seat, color=None, time=time)))


@blueprint.post("/computer")
def play_computer() -> ResponseReturnValue:
    """Start a game against the computer. A visitor without an account becomes a guest."""
    if access.current_account() is None and not core().settings.no_signup:
        account = core().logins.admit_guest(peer())
        access.remember(account)
    else:
        account = access.require_account(or_guest=True)
    return _go_to(_play_computer(account))


@blueprint.post("/take-on")
def take_on() -> ResponseReturnValue:
    return _go_to(core().matchmaker.take_on(request.form.get("ticket", ""), access.require_account().seat(BROWSER)))


def _go_to(game: Game) -> ResponseReturnValue:
    return redirect(game_url(game.id), 303)


def _create(account: Account) -> Game:
    kind = request.form.get("kind")
    if kind == "computer":
        return _play_computer(account)
    terms = _terms(account)
    if kind == "challenge":
        name = core().accounts.resolve_name(request.form.get("opponent", "").strip())
        return core().invitations.invite(terms, core().accounts.get(name))
    return core().open_games.offer(replace(terms, is_open=kind == "open"))


def _play_computer(account: Account) -> Game:
    level = _level()
    game = core().computer.play(_terms(account), level)
    with suppress(errors.NotSaved):
        core().preferences.change(account, computer_level=level)
    return game


def _terms(account: Account) -> Terms:
    form = request.form
    return Terms(
        account.seat(BROWSER),
        color=COLOR_CHOICES.get(form.get("color", "white")),
        time=_time_control(),
        start_fen=form.get("fen", "").strip(),
        variant=chosen_variant(),
        is_rated=form.get("mode") != "casual",
    )


def _level() -> int:
    text = request.form.get("level", "0")
    return int(text) if len(text) == 1 and text.isdecimal() else -1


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
