"""One line of results, and the limit that it must not pass."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """Its limit lies well beyond the usual spread of runs, so that only a clear change for the worse fails."""

    measure: str
    value: float
    basis: str
    """The raw numbers behind the value."""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_within_limit(self) -> bool:
        if self.at_least is not None:
            return self.value >= self.at_least
        return self.at_most is not None and self.value <= self.at_most

    def __str__(self) -> str:
        limit = f"at least {self.at_least:g}" if self.at_least is not None else f"at most {self.at_most:g}"
        verdict = "" if self.is_within_limit else ", FAILED"
        return f"| {self.measure} | {self.value:.3g} | {limit}{verdict} | {self.basis} |"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.01 else 0}f} ms"
