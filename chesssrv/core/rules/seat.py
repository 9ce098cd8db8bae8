"""One side of a game."""

from dataclasses import dataclass

from chesssrv.core.rules.clock import TimeControl


@dataclass(frozen=True, slots=True)
class Seat:
    name: str
    account_id: int | None
    """None for a guest, or a player in an imported PGN game."""
    via: str
    """The listener on which the seat was taken. Empty while an invitation is unanswered."""
    time: TimeControl | None = None
    is_transient: bool = False
    """The seat is one connection that can only move: it declines every offer, and a restart aborts the game."""
    claims_draws: bool = False
    """Threefold repetition and fifty moves end the game without anyone asking."""

    def columns(self, side: str) -> dict[str, object]:
        return {
            f"{side}_name": self.name,
            f"{side}_account_id": self.account_id,
            f"{side}_via": self.via or None,
            f"{side}_time": self.time and str(self.time),
        }
