"""One line of results."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    basis: str
    """The raw numbers behind the value."""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        is_too_low = self.at_least is not None and self.value < self.at_least
        return not (is_too_low or (self.at_most is not None and self.value > self.at_most))

    def __str__(self) -> str:
        bounds = {"at least": self.at_least, "at most": self.at_most}
        target = ", ".join(f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None) or "none"
        return f"| {self.measure} | {self.value:.3g} | {target}{'' if self.is_met else ', MISSED'} | {self.basis} |"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.01 else 0}f} ms"
