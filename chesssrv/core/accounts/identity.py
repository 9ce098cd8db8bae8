"""An account, without its secrets."""

from dataclasses import dataclass

from chesssrv.core.rules.clock import TimeControl
from chesssrv.core.rules.seat import Seat


@dataclass(frozen=True, slots=True)
class Account:
    id: int
    name: str
    is_spectator: bool
    is_disabled: bool
    revision: int
    created_at: str

    def seat(self, via: str, time: TimeControl | None = None) -> Seat:
        return Seat(self.name, self.id, via, time)
