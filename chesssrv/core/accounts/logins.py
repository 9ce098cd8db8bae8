"""Sign-up and login for every listener, with the limit on guessing passwords.

An address gets one attempt at a time, and after a few failures each further one is answered late. No account is ever
locked, and a right password is never delayed except by queueing behind wrong ones.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from weakref import WeakValueDictionary

from cachetools import TTLCache
from gevent.lock import BoundedSemaphore

from chesssrv.core.accounts import names
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.lookalikes import could_pass_for
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.errors import BadName, NameTaken, NoSuchAccount, OverLimit, SignupClosed, WrongPassword
from chesssrv.net import addresses
from chesssrv.net.addresses import Peer
from chesssrv.settings import Settings
from chesssrv.timekeeper import Timekeeper

log = logging.getLogger(__name__)

_COMPUTER_LEVELS_RESERVED = 21
_FREE_FAILURES = 5
_DELAYS = (0.25, 0.5, 1.0, 2.0, 4.0)
_FORGET_SECONDS = 600
_LONGEST_QUEUE_SECONDS = 25


class Logins:
    def __init__(self, accounts: Accounts, time: Timekeeper, settings: Settings) -> None:
        self.failed = 0
        self._accounts = accounts
        self._time = time
        self._settings = settings
        self._signups = RateLimit(time, settings.signups_per_hour, 3600, "sign-ups from your address")
        self._failures: TTLCache[str, int] = TTLCache(100_000, _FORGET_SECONDS, time.now)
        self._turns: WeakValueDictionary[str, BoundedSemaphore] = WeakValueDictionary()

    def sign_up(self, peer: Peer, name: str, password: str, *, guest: Account | None = None) -> Account:
        if self._settings.no_signup:
            raise SignupClosed
        names.check_password(password)
        self._accounts.check_available(name)
        self._refuse_impostor(name)
        self._count_signup(peer)
        account = (
            self._accounts.convert_guest(guest, name, password) if guest else self._accounts.create(name, password)
        )
        log.info("%s signed up as %r", peer, name)
        return account

    def admit_guest(self, peer: Peer) -> Account:
        if self._settings.no_signup:
            raise SignupClosed
        self._count_signup(peer)
        return self._accounts.create_guest()

    def with_password(self, peer: Peer, name: str, password: str) -> Account:
        return self._attempt(peer, name, lambda: self._accounts.check_password(name, password))

    def with_challenge(self, peer: Peer, name: str, salt: str, challenge: str) -> Account:
        return self._attempt(peer, name, lambda: self._accounts.check_challenge(name, salt, challenge))

    def count_bad_token(self, peer: Peer) -> None:
        """Count an unknown token as a failed login, with the same delay."""

        def fail() -> Account:
            raise NoSuchAccount

        with suppress(NoSuchAccount):
            self._attempt(peer, "", fail)

    def _refuse_impostor(self, name: str) -> None:
        """On no listener can anyone sign up as an organiser's look-alike, or the computer's."""
        if any(could_pass_for(name, organiser) for organiser in self._accounts.organiser_names()):
            raise NameTaken("That name is too like an organiser's.")
        if any(could_pass_for(name, names.computer_name(level)) for level in range(_COMPUTER_LEVELS_RESERVED)):
            raise BadName("That name is reserved for the computer.")

    def _count_signup(self, peer: Peer) -> None:
        if (key := addresses.limit_key(peer.host, self._settings.limit_loopback)) is not None:
            self._signups.spend(key)

    def _attempt(self, peer: Peer, name: str, check: Callable[[], Account]) -> Account:
        key = addresses.limit_key(peer.host, self._settings.limit_loopback)
        if key is None:
            return self._check(peer, name, check)
        turn = self._turns.setdefault(key, BoundedSemaphore())
        if not turn.acquire(timeout=_LONGEST_QUEUE_SECONDS):
            raise OverLimit("Too many logins from your address. Please try again.")
        try:
            return self._check(peer, name, check)
        except (NoSuchAccount, WrongPassword):
            failures = self._failures[key] = self._failures.get(key, 0) + 1
            if failures > _FREE_FAILURES:
                self._time.sleep(_DELAYS[min(failures - _FREE_FAILURES, len(_DELAYS)) - 1])
            raise
        finally:
            turn.release()

    def _check(self, peer: Peer, name: str, check: Callable[[], Account]) -> Account:
        try:
            account = check()
        except (NoSuchAccount, WrongPassword) as error:
            self.failed += 1
            # An unknown name stays out of the log: it is often a password typed into the wrong box.
            who = "an unknown name" if isinstance(error, NoSuchAccount) else repr(name)
            log.warning("%s failed to log in as %s", peer, who)
            raise
        log.info("%s logged in as %r", peer, name)
        return account
