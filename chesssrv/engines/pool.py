"""A few thinking processes, started when needed. Questions wait their turn, and the event loop never thinks."""

from chesssrv.engines.messages import Question, Verdict
from chesssrv.workers.children import Child, Children

_IDLE_SECONDS = 300
_LOWEST_PRIORITY = 19


class Pool:
    def __init__(self, command: list[str] | None) -> None:
        self.has_engine = command is not None
        self.children = Children(lambda: Child("chesssrv.engines.worker", niceness=_LOWEST_PRIORITY))
        self._command = tuple(command or ())

    def ask(self, question: Question) -> Verdict:
        verdict: Verdict = self.children.call("think", self._command, question)
        return verdict

    def close_idle(self, seconds: float = _IDLE_SECONDS) -> None:
        self.children.close(seconds)
