"""How long replies and turns of the event loop take, as `/metrics` reports them."""

_BUCKETS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5)


class Timings:
    def __init__(self) -> None:
        # Imported here, since it would add a tenth to the start-up of every command.
        from prometheus_client import Histogram, disable_created_metrics

        disable_created_metrics()
        self.replies = Histogram(
            "chesssrv_reply_seconds",
            "From taking up a message or a post to having answered it.",
            buckets=_BUCKETS,
            registry=None,
        )
        self.loop_turns = Histogram(
            "chesssrv_loop_delay_seconds",
            "How long each turn of the event loop takes.",
            buckets=_BUCKETS,
            registry=None,
        )
        self.longest_loop_turn = 0.0
