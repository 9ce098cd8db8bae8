"""`Account`, which is an account without its secrets, and `NewAccount`."""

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
    """Unlike `id`, this is never the same for two accounts, even after a restore."""
    is_guest: bool
    """A guest has no password, lives in one browser's cookie, and can start games only against the computer."""
    is_organiser: bool
    is_bot: bool
    real_name: str
    """Only organisers see it."""
    was_renamed: bool
    is_erased: bool
    is_muted: bool
    """An organiser has barred it from chat."""

    def seat(self, client: Client, own_time: TimeControl | None = None) -> Seat:
        """Return this account's seat in a game that it plays through `client`."""
        return Seat(self.name, self.id, client, own_time)
