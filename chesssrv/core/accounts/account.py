"""An account, without its secrets."""

from dataclasses import dataclass

from chesssrv.rules.clock import TimeControl
from chesssrv.rules.seat import Client, Seat


@dataclass(frozen=True, slots=True)
class NewAccount:
    name: str
    password: str
    real_name: str = ""


@dataclass(frozen=True, slots=True)
class Account:
    id: int
    name: str
    is_spectator: bool
    is_disabled: bool
    revision: int
    created_at: str
    uid: str
    """Tells it from an account that gets the same ID after a restore."""
    is_guest: bool
    """It has no password, lives in one browser's cookie, and can only play the computer."""
    is_organiser: bool
    is_bot: bool
    real_name: str
    """For organisers' eyes only."""
    was_renamed: bool

    def seat(self, client: Client, own_time: TimeControl | None = None) -> Seat:
        return Seat(self.name, self.id, client, own_time)
