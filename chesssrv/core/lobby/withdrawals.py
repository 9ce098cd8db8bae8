"""Waiting games that the server withdraws for their hosts: after a block, another game's start, or their leaving."""

from collections.abc import Callable
from contextlib import suppress

from chesssrv import limits
from chesssrv.core.accounts.blocks import Blocks
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.play import joining
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.errors import NotSaved, Refusal
from chesssrv.rules import events
from chesssrv.rules.terms import Terms
from chesssrv.timekeeper import Timekeeper


def _needs_its_host(terms: Terms) -> bool:
    """Whether it is a challenge that ends when its sender leaves. A program may send one with no connection open."""
    return terms.is_invitation and terms.is_fast and terms.host.is_in_browser


class Withdrawals:
    def __init__(
        self, games: GameRegistry, archive: GameArchive, presence: Presence, blocks: Blocks, time: Timekeeper
    ) -> None:
        self._games = games
        self._archive = archive
        self._presence = presence
        self._time = time
        self._kept_until: dict[Game, float] = {}
        """Each challenge that needs its host, and the time until which it stays regardless."""
        games.observers.append(self._on_event)
        blocks.on_block = self._withdraw_between

    def withdraw_challenges(self, host_id: int) -> None:
        self._withdraw(host_id, lambda terms: terms.guest is not None)

    def withdraw_fast(self, host_id: int) -> None:
        """Withdraw the fast open games and challenges of someone who has begun to play. A link may be for later."""

        def is_meant(terms: Terms) -> bool:
            is_for_a_person = terms.is_open or (terms.is_invitation and not terms.challenges_a_program)
            return terms.is_fast and terms.host.is_in_browser and is_for_a_person

        # The game that has begun is stored, and must not be reported as failed.
        with suppress(NotSaved):
            self._withdraw(host_id, is_meant)

    def is_deserted(self, game: Game) -> bool:
        """Whether it is a fast challenge whose sender has left."""
        if game not in self._kept_until or self._time.now() < self._kept_until[game]:
            return False
        return not self._presence.is_present(game.terms.host.account_id)

    def withdraw_deserted(self) -> None:
        for game in list(self._kept_until):
            if self.is_deserted(game):
                with suppress(Refusal):
                    joining.cancel(game, game.terms.host.account_id)

    def register(self, game: Game) -> None:
        """Watch a challenge from before a restart, and give its sender time to come back."""
        if game.status == "waiting" and _needs_its_host(game.terms):
            self._kept_until[game] = self._time.now() + limits.RECONNECT_SECONDS

    def _withdraw_between(self, one_id: int, other_id: int) -> None:
        def is_between(terms: Terms) -> bool:
            return terms.guest is not None and terms.guest.account_id in (one_id, other_id)

        self._withdraw(one_id, is_between)
        self._withdraw(other_id, is_between)

    def _withdraw(self, host_id: int, is_meant: Callable[[Terms], bool]) -> None:
        for record in list(self._archive.of_account.waiting(host_id)):
            with suppress(Refusal):
                if record.terms.host.account_id == host_id and is_meant(record.terms):
                    joining.cancel(self._games.get(record.id), host_id)

    def _on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Created) and _needs_its_host(game.terms):
            self._kept_until[game] = self._time.now()
        elif isinstance(event, events.Started | events.Cancelled):
            self._kept_until.pop(game, None)
