"""A few engine processes, started when needed. Requests wait their turn, and the event loop never thinks."""

from chesssrv.engines.messages import EngineAnswer, EngineRequest
from chesssrv.workers.children import Child, Children

_IDLE_SECONDS = 300
_LOWEST_PRIORITY = 19


class EnginePool:
    def __init__(self, command: list[str] | None) -> None:
        self.has_engine = command is not None
        self.children = Children(lambda: Child("chesssrv.engines.thinking_child", niceness=_LOWEST_PRIORITY))
        self._command = tuple(command or ())

    def ask(self, request: EngineRequest) -> EngineAnswer:
        verdict: EngineAnswer = self.children.call("think", self._command, request)
        return verdict

    def close_idle(self, seconds: float = _IDLE_SECONDS) -> None:
        self.children.close(seconds)
