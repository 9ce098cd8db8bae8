"""What programs read: games as JSON, health, and metrics. See docs/web.md."""

from flask import Blueprint, Response, abort, jsonify, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts import addresses
from chesssrv.core.archive.catalogue import GameFilter
from chesssrv.core.archive.record import STATUSES
from chesssrv.core.timekeeper import paced
from chesssrv.failure import NotSaved
from chesssrv.formats import game_json
from chesssrv.settings import whole_number
from chesssrv.web.site import core, cursor, peer, site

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
    records = core().records.page(GameFilter(player=player, status=status, only_listed=True), limit + 1, cursor())
    following = None
    if len(records) > limit:
        following = url_for("api.games", player=player, status=status, limit=limit, before=records[limit - 1].number)
    return jsonify(games=[game_json.summary(record) for record in paced(records[:limit])], next=following)


@blueprint.get("/api/games/<game_id>")
def game(game_id: str) -> ResponseReturnValue:
    return jsonify(game_json.details(core().records, core().records.get(game_id)))


@blueprint.get("/healthz")
def health() -> ResponseReturnValue:
    try:
        core().health.probe()
    except NotSaved as error:
        return jsonify(status="failing", writable=False, error=str(error)), 503
    return jsonify(status="ok", writable=True)


@blueprint.get("/metrics")
def metrics() -> ResponseReturnValue:
    source = core()
    # Through a proxy that the server has not been told of, everyone would seem to be on loopback.
    is_relayed = not source.settings.behind_proxy and {"X-Forwarded-For", "Forwarded"} & set(request.headers.keys())
    if not source.settings.public_metrics and (is_relayed or not addresses.is_loopback(peer().host)):
        abort(403, "Metrics are served to loopback only.")
    lines = ["# HELP chesssrv_connections Open connections.", "# TYPE chesssrv_connections gauge"]
    lines += [f'chesssrv_connections{{listener="{name}"}} {site().connections.get(name, 0)}' for name in site().ports]
    for name, about, value in (
        ("moves_total", "Moves played.", source.games.moves_played),
        ("commits_total", "Transactions committed.", source.health.commits),
        ("commit_failures_total", "Transactions that the disk refused.", source.health.failed_commits),
        ("login_failures_total", "Failed logins.", source.logins.failed),
        ("games_in_memory", "Games held in memory.", len(source.games.loaded())),
        ("database_stalled", "1 while writes wait or fail.", int(source.health.is_stalled)),
    ):
        kind = "counter" if name.endswith("_total") else "gauge"
        lines += [f"# HELP chesssrv_{name} {about}", f"# TYPE chesssrv_{name} {kind}", f"chesssrv_{name} {value}"]
    return Response("\n".join(lines) + "\n", content_type="text/plain; version=0.0.4; charset=utf-8")
