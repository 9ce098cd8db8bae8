"""What the engine says: its review of a game that has ended, and hints against the computer."""

from flask import Blueprint, jsonify, request
from flask.typing import ResponseReturnValue

from chesssrv import errors
from chesssrv.core.play.game import Game
from chesssrv.web import access
from chesssrv.web.live.review_view import review_of
from chesssrv.web.request_context import core

blueprint = Blueprint("review", __name__)


@blueprint.route("/review", methods=["GET", "POST"])
def verdicts() -> ResponseReturnValue:
    game = _ended_game()
    if request.method == "POST":
        core().reviews.request(game, access.require_account(or_guest=True))
    return jsonify(review_of(core(), game))


@blueprint.post("/review/try")
def try_again() -> ResponseReturnValue:
    account, ply = access.require_account(or_guest=True), request.form.get("ply", -1, type=int)
    return jsonify(judgement=core().advice.judge(_ended_game(), account, ply, request.form.get("text", "")))


@blueprint.post("/hint")
def hint() -> ResponseReturnValue:
    account = access.require_account(or_guest=True)
    uci, is_from_stand_in = core().advice.hint(_game(), account)
    return jsonify(uci=uci, isFromStandIn=True) if is_from_stand_in else jsonify(uci=uci)


def _game() -> Game:
    return core().games.get(request.values.get("game", ""))


def _ended_game() -> Game:
    game = _game()
    if game.outcome is None:
        raise errors.NotAllowed("A game can be reviewed once it has ended.")
    return game
