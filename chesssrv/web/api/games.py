"""Games as JSON."""

from flask import Blueprint, abort, jsonify, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.archive.record import STATUSES
from chesssrv.core.archive.search import GameFilter
from chesssrv.formats import game_json
from chesssrv.settings import whole_number
from chesssrv.web.request_context import core, cursor
from chesssrv.workers.pacing import paced

blueprint = Blueprint("api", __name__)

_PAGE = 50
_LARGEST_PAGE = 200


@blueprint.get("/api/games")
def games() -> ResponseReturnValue:
    player, status = request.args.get("player"), request.args.get("status")
    if status not in (None, *STATUSES):
        abort(400, f"“status” must be one of {', '.join(STATUSES)}.")
    try:
        limit = whole_number(1, _LARGEST_PAGE)(request.args.get("limit", str(_PAGE)))
    except ValueError as error:
        abort(400, f"“limit”: {error}.")
    records = core().archive.search.page(
        GameFilter(player=player, status=status, only_listed=True), limit + 1, cursor()
    )
    following = None
    if len(records) > limit:
        following = url_for("api.games", player=player, status=status, limit=limit, before=records[limit - 1].number)
    return jsonify(games=[game_json.summary(record) for record in paced(records[:limit])], next=following)


@blueprint.get("/api/games/<game_id>")
def game(game_id: str) -> ResponseReturnValue:
    return jsonify(game_json.details(core().archive, core().archive.get(game_id)))
