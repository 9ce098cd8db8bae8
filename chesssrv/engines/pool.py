"""A few engine processes, started when needed. Requests wait their turn, and the event loop never thinks."""

from chesssrv.engines.messages import EngineAnswer, EngineRequest
from chesssrv.workers.children import Child, Children

_IDLE_SECONDS = 300
# Beside a busy program this gets a quarter of a core, and the server still comes first. At 19 it gets a seventieth,
# and Stockfish, which needs a third of a second to start, then takes over ten.
_NICENESS = 5


class EnginePool:
    def __init__(self, command: list[str] | None) -> None:
        self.has_engine = command is not None
        self.children = Children(lambda: Child("chesssrv.engines.thinking_child", niceness=_NICENESS))
        self._command = tuple(command or ())

    def ask(self, request: EngineRequest) -> EngineAnswer:
        verdict: EngineAnswer = self.children.call("think", self._command, request)
        return verdict

    def close_idle(self, seconds: float = _IDLE_SECONDS) -> None:
        self.children.close(seconds)
