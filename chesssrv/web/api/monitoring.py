"""Health and metrics."""

from flask import Blueprint, Response, abort, jsonify, request
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts import addresses
from chesssrv.failure import NotSaved
from chesssrv.web.site import core, peer, site

blueprint = Blueprint("monitoring", __name__)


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
