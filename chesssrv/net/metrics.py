"""How long replies and turns of the event loop take, as `/metrics` reports them."""

from prometheus_client import CollectorRegistry, Gauge, Histogram
from prometheus_client.metrics import disable_created_metrics

_BUCKETS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5)

disable_created_metrics()
REGISTRY = CollectorRegistry()
REPLY_SECONDS = Histogram(
    "chesssrv_reply_seconds",
    "From taking up a message or a post to having answered it.",
    buckets=_BUCKETS,
    registry=REGISTRY,
)
LOOP_DELAY_SECONDS = Histogram(
    "chesssrv_loop_delay_seconds",
    "How long each turn of the event loop takes.",
    buckets=_BUCKETS,
    registry=REGISTRY,
)
LONGEST_LOOP_DELAY = Gauge("chesssrv_loop_delay_max_seconds", "The longest turn of the event loop.", registry=REGISTRY)
