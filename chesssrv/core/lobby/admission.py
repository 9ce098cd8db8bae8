"""Who may start a game with whom. Every way to a game passes through here, and no check ever waits."""

from collections.abc import Iterator
from contextlib import contextmanager

from chesssrv import errors, limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.blocks import Blocks
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.core.lobby.withdrawals import Withdrawals
from chesssrv.core.play import joining
from chesssrv.core.play.game import Game, Listener
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.rules import events
from chesssrv.rules.seat import Ability, Seat
from chesssrv.rules.terms import Terms
from chesssrv.timekeeper import Timekeeper


class Admission:
    def __init__(
        self,
        games: GameRegistry,
        accounts: Accounts,
        presence: Presence,
        blocks: Blocks,
        withdrawals: Withdrawals,
        time: Timekeeper,
    ) -> None:
        self._accounts = accounts
        self._presence = presence
        self._blocks = blocks
        self._withdrawals = withdrawals
        self._failed = RateLimit(time, limits.FAILED_CHALLENGES_AN_HOUR, 3600, "challenges to this player")
        self._fast_games: set[Game] = set()
        """Those in play that have a player in a browser."""
        self._being_seated: set[int] = set()
        games.observers.append(self._on_event)
        games.admit = self._starting

    def check_offer(self, terms: Terms) -> None:
        """Refuse a game that is to wait for an opponent, if its host could not start it now."""
        self._require_free(terms, terms.host)

    def check_challenge(self, terms: Terms, guest: Account) -> None:
        """Refuse a challenge or a rematch that its host may not send to this guest."""
        host = terms.host
        if guest.id == host.account_id:
            raise errors.NotAvailable("You cannot invite yourself.")
        if self._blocks.keep_apart(host.account_id, guest.id):
            raise errors.NotAvailable(f"You cannot challenge {guest.name}.")
        is_bots_seat = terms.guest is not None and terms.guest.can(Ability.AUTOMATIC_DRAW)
        if not is_bots_seat and not self.is_program(guest):
            # A connection's own copy of its account may be from before it was muted.
            if (account := self._account_of(host)) and account.is_muted:
                raise errors.NotAvailable("An organiser has muted you, so you cannot challenge people.")
            if host.is_in_browser:
                self._failed.check((host.account_id, guest.id))
        self.check_offer(terms)

    def check_start(self, terms: Terms, joiner: Seat) -> None:
        """Refuse to seat this player opposite the host. The errors speak to the joiner."""
        host = self._account_of(terms.host)
        # An import leaves an account without a password disabled too, but does not revise it.
        was_disabled = host is not None and host.is_disabled and host.revision > 0
        if was_disabled or self._blocks.keep_apart(terms.host.account_id, joiner.account_id):
            raise errors.NoSuchGame("You cannot join this player's games.")
        self._require_free(terms, joiner)
        if terms.computer_level is not None:
            self._require_free(terms, terms.host)
        if self._is_busy(terms, terms.host):
            raise errors.HostBusy

    def may_start(self, terms: Terms, joiner: Seat) -> bool:
        try:
            self.check_start(terms, joiner)
        except errors.Refusal:
            return False
        return True

    def is_on_offer(self, terms: Terms, viewer_id: int | None) -> bool:
        """Whether a game that waits should be shown to this visitor."""
        if self._is_host_away(terms) or self._is_busy(terms, terms.host):
            return False
        return not self._blocks.keep_apart(terms.host.account_id, viewer_id)

    def may_challenge(self, host: Seat, guest: Account) -> bool:
        """Whether to offer a button for a challenge whose terms are yet to be chosen."""
        try:
            self.check_challenge(Terms(host), guest)
        except errors.Refusal:
            return False
        return True

    def is_program(self, guest: Account) -> bool:
        """A program can take any number of challenges, and its author may well want that."""
        return guest.is_bot or self._presence.takes_challenges(guest.id)

    def join(self, game: Game, seat: Seat, on_start: Listener | None = None) -> None:
        """Join any game that waits: an open one, a link, a challenge or a rematch."""
        game.await_commit()
        if game.is_cancelled or game.lineup is not None or game.terms.host.account_id == seat.account_id:
            # This refuses, and says why.
            joining.join(game, seat)
            return
        if self._is_host_away(game.terms) or self._withdrawals.is_deserted(game):
            raise errors.HostAway
        with self._starting(game.terms, seat):
            joining.join(game, seat, on_start)

    def register(self, game: Game) -> None:
        if game.status == "playing" and game.terms.is_fast and _in_browsers(*game.seats):
            self._fast_games.add(game)

    @contextmanager
    def _starting(self, terms: Terms, joiner: Seat) -> Iterator[None]:
        """Check a game, keep its players out of any other fast one while it is stored, and then withdraw those."""
        # A tournament pairs whom it must.
        if terms.pairing_id is None:
            self.check_start(terms, joiner)
        seated = _in_browsers(terms.host, joiner) if terms.is_fast else set()
        reserved = seated - self._being_seated
        self._being_seated |= reserved
        try:
            yield
        finally:
            self._being_seated -= reserved
        for account_id in seated:
            self._withdrawals.withdraw_fast(account_id)

    def _require_free(self, terms: Terms, seat: Seat) -> None:
        if self._is_busy(terms, seat):
            raise errors.NotAvailable("You are in a timed game already. Finish it before you start another.")

    def _is_busy(self, terms: Terms, seat: Seat) -> bool:
        if not terms.is_fast or not seat.is_in_browser:
            return False
        # A bot's author tries it with several games at once.
        if terms.challenges_a_program and seat.account_id == terms.host.account_id:
            return False
        own = ((game, one) for game in self._fast_games for one in game.seats if one.account_id == seat.account_id)
        # A legacy folder can take a game's clock away.
        is_playing = any(game.terms.is_fast and one.is_in_browser for game, one in own)
        return is_playing or seat.account_id in self._being_seated

    def _is_host_away(self, terms: Terms) -> bool:
        return terms.is_fast and terms.is_open and not self._presence.is_present(terms.host.account_id)

    def _account_of(self, seat: Seat) -> Account | None:
        return None if seat.account_id is None else self._accounts.with_id(seat.account_id)

    def _on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Started):
            self.register(game)
        elif isinstance(event, events.Ended):
            self._fast_games.discard(game)
        elif isinstance(event, events.Cancelled) and game.terms.is_invitation and game.terms.guest is not None:
            self._failed.count((game.terms.host.account_id, game.terms.guest.account_id))


def _in_browsers(*seats: Seat) -> set[int]:
    return {seat.account_id for seat in seats if seat.is_in_browser and seat.account_id is not None}
