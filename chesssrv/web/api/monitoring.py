"""Health and metrics."""

from collections.abc import Iterator

from flask import Blueprint, Response, abort, jsonify, request
from flask.typing import ResponseReturnValue
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from chesssrv.errors import NotSaved
from chesssrv.net import addresses
from chesssrv.web.request_context import core, peer, site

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
    # Whole numbers have always been written without a decimal point, and scripts read them so.
    text = generate_latest(_Figures()).replace(b".0\n", b"\n")
    return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")


class _Figures(Collector):
    def collect(self) -> Iterator[Metric]:
        source, health, export = core(), core().health, core().health.export
        connections = GaugeMetricFamily("chesssrv_connections", "Open connections.", labels=["listener"])
        for name in site().ports:
            connections.add_metric([name], site().connections.get(name, 0))
        yield connections
        for name, about, value in (
            ("moves_total", "Moves played.", source.games.moves_played),
            ("commits_total", "Transactions committed.", health.commits),
            ("commit_failures_total", "Transactions that the disk refused.", health.failed_commits),
            ("login_failures_total", "Failed logins.", source.logins.failed),
            ("games_in_memory", "Games held in memory.", len(source.games.loaded())),
            ("database_stalled", "1 while writes wait or fail.", int(health.is_stalled)),
            ("wal_bytes", "The size of the write-ahead log.", health.wal_bytes),
            ("backup_failing", "1 while today's backup cannot be made.", int(health.backup_problem is not None)),
            ("export_failing", "1 while the export folder is not kept current.", int(bool(export and export.problem))),
            ("export_games_left_out", "Games missing from it for a fault.", export.games_left_out if export else 0),
            ("loop_delay_max_seconds", "The longest turn of the event loop.", source.timings.longest_loop_turn),
        ):
            kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
            yield kind(f"chesssrv_{name}", about, value)
        yield from source.timings.replies.collect()
        yield from source.timings.loop_turns.collect()
