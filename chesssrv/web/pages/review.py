"""The engine's verdicts on a game that has ended. Never for a game in play."""

from flask import Blueprint, jsonify, request
from flask.typing import ResponseReturnValue

from chesssrv import errors
from chesssrv.core.computer.reviews import EngineAnswer, judgement
from chesssrv.core.play.game import Game
from chesssrv.rules.board import make_board
from chesssrv.web import access
from chesssrv.web.request_context import core

blueprint = Blueprint("review", __name__)


@blueprint.route("/review", methods=["GET", "POST"])
def verdicts() -> ResponseReturnValue:
    game, reviews = _ended_game(), core().reviews
    if request.method == "POST":
        reviews.request(game, access.require_account(or_guest=True))
    progress = reviews.progress(game)
    return jsonify(isPossible=reviews.is_possible(game), progress=progress, plies=_describe(game, reviews.stored(game)))


def _ended_game() -> Game:
    game = core().games.get(request.values.get("game", ""))
    if game.outcome is None:
        raise errors.NotAllowed("A game can be reviewed once it has ended.")
    return game


def _describe(game: Game, stored: list[EngineAnswer]) -> list[dict[str, object]]:
    """Return each position's score, and what the engine makes of the move that led to it."""
    plies: list[dict[str, object]] = []
    first = make_board(game.position.start_fen).turn
    for ply, verdict in enumerate(stored):
        plies.append({"whiteShare": verdict.white_share, "centipawns": verdict.centipawns, "mate": verdict.mate})
        before, mover = stored[ply - 1], first if ply % 2 else not first
        if ply and before.move and (name := judgement(before, verdict, mover, game.position.moves[ply - 1])):
            plies[-1] |= {"judgement": name, "better": before.move}
    return plies
