"""Who is logged in, and how to reach them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from cachetools import TTLCache

from chesssrv import limits
from chesssrv.core.accounts.identity import Account
from chesssrv.core.play.audience import deliver
from chesssrv.core.play.game import Game, Listener
from chesssrv.rules.events import Event
from chesssrv.timekeeper import Timekeeper


@dataclass(frozen=True, slots=True)
class ChatLine:
    sender: str
    recipient: str
    text: str
    game_id: str | None
    """None if the sender's protocol named no game."""

    def belongs_in(self, game: Game) -> bool:
        names = {seat.name for seat in game.seats}
        return self.game_id in (None, game.id) and names >= {self.sender, self.recipient}


@dataclass(eq=False, slots=True)
class Visit:
    """One login."""

    account: Account
    via: str
    end: Callable[[], None]
    """Closes the connection."""
    listener: Listener | None = None
    """Hears of the account's games, if the protocol can pass that on."""
    on_chat: Callable[[ChatLine], None] | None = None
    is_connected: bool = True
    login_id: str | None = None
    """Shared by the connections of one login, where a login can have several."""
    takes_challenges: bool = False
    """A program is on it that answers any number of them."""


class Presence:
    def __init__(self, time: Timekeeper) -> None:
        self.on_arrival: Callable[[int], None] | None = None
        self.changes = 0
        """Rises as programs come and go."""
        self._time = time
        self._seen_at: dict[int, float] = {}
        self._visits: dict[int, tuple[Visit, ...]] = {}
        self._listeners: dict[int | None, list[Listener]] = {}
        self._programs: set[int] = set()
        self._browsing: TTLCache[int, bool] = TTLCache(100_000, limits.RECONNECT_SECONDS, time.now)

    def enter(self, visit: Visit) -> None:
        self._set(visit.account.id, (*self._visits.get(visit.account.id, ()), visit))
        if visit.is_connected:
            self._arrived(visit.account.id)

    def reconnect(self, visit: Visit, account: Account) -> None:
        visit.account, visit.is_connected = account, True
        self._arrived(account.id)

    def disconnect(self, visit: Visit) -> None:
        if visit.is_connected:
            visit.is_connected, self._seen_at[visit.account.id] = False, self._time.now()

    def leave(self, visit: Visit) -> None:
        self.disconnect(visit)
        others = tuple(one for one in self._visits.get(visit.account.id, ()) if one is not visit)
        self._set(visit.account.id, others)

    def note_browsing(self, account_id: int) -> None:
        """Count someone as here for a while, though they hold no connection between one page and the next."""
        self._browsing[account_id], self._seen_at[account_id] = True, self._time.now()
        self._arrived(account_id)

    def log_out(self, account_id: int, login_id: str) -> None:
        self._end(account_id, lambda visit: visit.login_id == login_id)

    def find(self, account_id: int, via: str) -> Visit | None:
        return next((one for one in self._visits.get(account_id, ()) if one.via == via), None)

    def is_logged_in(self, account_id: int) -> bool:
        return account_id in self._browsing or self._is_connected(account_id)

    def seconds_away(self, account_id: int) -> float:
        """How long since the account last had a connection or asked for a page."""
        return 0 if self._is_connected(account_id) else self._time.now() - self._seen_at.get(account_id, -math.inf)

    def is_present(self, account_id: int | None) -> bool:
        """Whether a fast game could start for the person now."""
        if account_id is None or not self.is_logged_in(account_id):
            return False
        return self.seconds_away(account_id) < limits.HOST_AWAY_SECONDS

    def is_listening(self, account_id: int) -> bool:
        """Whether an invitation or a chat line would reach the person."""
        visits = self._visits.get(account_id, ())
        return account_id in self._browsing or any(one.is_connected and one.listener for one in visits)

    def takes_challenges(self, account_id: int) -> bool:
        return account_id in self._programs

    def programs(self) -> list[int]:
        """The accounts for which a program takes challenges."""
        return sorted(self._programs)

    def tell_players(self, game: Game, event: Event) -> None:
        for seat in game.seats:
            if seat.account_id in self._listeners:
                deliver(self._listeners[seat.account_id], game, event)

    def pass_on(self, account_id: int, line: ChatLine) -> None:
        deliver([visit.on_chat for visit in self._visits.get(account_id, ()) if visit.on_chat], line)

    def revoke(self, account_id: int, revision: float = math.inf) -> list[Visit]:
        """End the logins made before the account reached this revision, by default all, and return them."""
        return self._end(account_id, lambda visit: visit.account.revision < revision)

    def _end(self, account_id: int, is_meant: Callable[[Visit], bool]) -> list[Visit]:
        ended = list(filter(is_meant, self._visits.get(account_id, ())))
        self._browsing.pop(account_id, None)
        for visit in ended:
            visit.end()
        return ended

    def _is_connected(self, account_id: int) -> bool:
        return any(one.is_connected for one in self._visits.get(account_id, ()))

    def _arrived(self, account_id: int) -> None:
        if self.on_arrival is not None:
            self.on_arrival(account_id)

    def _set(self, account_id: int, visits: tuple[Visit, ...]) -> None:
        self._visits.pop(account_id, None)
        self._listeners.pop(account_id, None)
        if visits:
            self._visits[account_id] = visits
        if any(visit.takes_challenges for visit in visits) != (account_id in self._programs):
            self._programs ^= {account_id}
            self.changes += 1
        if listeners := [visit.listener for visit in visits if visit.listener]:
            self._listeners[account_id] = listeners
