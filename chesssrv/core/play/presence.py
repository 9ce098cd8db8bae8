"""Who is logged in, and how to reach them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from cachetools import TTLCache

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.play.game import Game, Listener
from chesssrv.core.play.spectators import deliver
from chesssrv.rules.events import Event
from chesssrv.rules.variant import Variant
from chesssrv.timekeeper import Timekeeper


@dataclass(frozen=True, slots=True)
class ChatLine:
    sender: str
    recipient: str
    text: str
    game_id: str | None
    """None if the sender's protocol named no game."""
    variant: Variant = Variant.STANDARD

    def belongs_in(self, game: Game) -> bool:
        names = {seat.name for seat in game.seats}
        return self.game_id in (None, game.id) and names >= {self.sender, self.recipient}


@dataclass(eq=False, slots=True)
class OnlineClient:
    """One logged-in connection of an account, and how to reach it."""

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
    variants: tuple[Variant, ...] = (Variant.STANDARD,)
    """Those whose games it can show."""


class Presence:
    def __init__(self, time: Timekeeper) -> None:
        self.on_arrival: Callable[[int, tuple[Variant, ...]], None] | None = None
        self.changes = 0
        """Rises as programs come and go."""
        self._time = time
        self._seen_at: dict[int, float] = {}
        self._clients: dict[int, tuple[OnlineClient, ...]] = {}
        self._listeners: dict[int | None, list[Listener]] = {}
        self._programs: set[int] = set()
        self._browsing: TTLCache[int, bool] = TTLCache(100_000, limits.RECONNECT_SECONDS, time.now)

    def enter(self, client: OnlineClient) -> None:
        self._set(client.account.id, (*self._clients.get(client.account.id, ()), client))
        if client.is_connected:
            self._arrived(client.account.id, client.variants)

    def reconnect(self, client: OnlineClient, account: Account) -> None:
        client.account, client.is_connected = account, True
        self._arrived(account.id, client.variants)

    def disconnect(self, client: OnlineClient) -> None:
        if client.is_connected:
            client.is_connected, self._seen_at[client.account.id] = False, self._time.now()

    def leave(self, client: OnlineClient) -> None:
        self.disconnect(client)
        others = tuple(one for one in self._clients.get(client.account.id, ()) if one is not client)
        self._set(client.account.id, others)

    def note_browsing(self, account_id: int, variants: tuple[Variant, ...]) -> None:
        """Count someone as here for a while, though they hold no connection between one page and the next."""
        self._browsing[account_id], self._seen_at[account_id] = True, self._time.now()
        self._arrived(account_id, variants)

    def log_out(self, account_id: int, login_id: str) -> None:
        self._end(account_id, lambda client: client.login_id == login_id)

    def find(self, account_id: int, via: str) -> OnlineClient | None:
        return next((one for one in self._clients.get(account_id, ()) if one.via == via), None)

    def is_logged_in(self, account_id: int) -> bool:
        return account_id in self._browsing or self._is_connected(account_id)

    def seconds_away(self, account_id: int) -> float:
        """Return the seconds since the account last had a connection or asked for a page."""
        return 0 if self._is_connected(account_id) else self._time.now() - self._seen_at.get(account_id, -math.inf)

    def is_present(self, account_id: int | None) -> bool:
        """Whether a fast game could start for the person now."""
        if account_id is None or not self.is_logged_in(account_id):
            return False
        return self.seconds_away(account_id) < limits.HOST_AWAY_SECONDS

    def is_listening(self, account_id: int) -> bool:
        """Whether an invitation or a chat line would reach the person."""
        clients = self._clients.get(account_id, ())
        return account_id in self._browsing or any(one.is_connected and one.listener for one in clients)

    def ready_to_play(self) -> list[int]:
        """Return the accounts that are here now, and would hear of a challenge."""
        account_ids = sorted({*self._clients, *self._browsing})
        return [one for one in account_ids if self.is_present(one) and self.is_listening(one)]

    def takes_challenges(self, account_id: int) -> bool:
        return account_id in self._programs

    def programs(self) -> list[int]:
        """Return the accounts for which a program takes challenges."""
        return sorted(self._programs)

    def tell_players(self, game: Game, event: Event) -> None:
        for seat in game.seats:
            if seat.account_id in self._listeners:
                deliver(self._listeners[seat.account_id], game, event)

    def pass_on(self, account_id: int, line: ChatLine) -> None:
        clients = self._clients.get(account_id, ())
        deliver([client.on_chat for client in clients if client.on_chat and line.variant in client.variants], line)

    def revoke(self, account_id: int, revision: float = math.inf) -> list[OnlineClient]:
        """End the logins made before the account reached this revision, by default all, and return them."""
        return self._end(account_id, lambda client: client.account.revision < revision)

    def _end(self, account_id: int, is_meant: Callable[[OnlineClient], bool]) -> list[OnlineClient]:
        ended = list(filter(is_meant, self._clients.get(account_id, ())))
        self._browsing.pop(account_id, None)
        for client in ended:
            client.end()
        return ended

    def _is_connected(self, account_id: int) -> bool:
        return any(one.is_connected for one in self._clients.get(account_id, ()))

    def _arrived(self, account_id: int, variants: tuple[Variant, ...]) -> None:
        if self.on_arrival is not None:
            self.on_arrival(account_id, variants)

    def _set(self, account_id: int, clients: tuple[OnlineClient, ...]) -> None:
        self._clients.pop(account_id, None)
        self._listeners.pop(account_id, None)
        if clients:
            self._clients[account_id] = clients
        takes_challenges = any(client.takes_challenges for client in clients)
        if takes_challenges and account_id not in self._programs:
            self._programs.add(account_id)
            self.changes += 1
        elif not takes_challenges and account_id in self._programs:
            self._programs.remove(account_id)
            self.changes += 1
        if listeners := [client.listener for client in clients if client.listener]:
            self._listeners[account_id] = listeners
