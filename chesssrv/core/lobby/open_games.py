"""Games that anyone may join. A fast one is on offer only while its host is there to play it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from gevent.lock import BoundedSemaphore

from chesssrv import limits
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.blocks import Blocks
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play import joining
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.errors import HostAway, NoSuchGame, Refusal
from chesssrv.rules.board import is_start_position
from chesssrv.rules.seat import Client, Seat
from chesssrv.rules.terms import Terms


class OpenGames:
    def __init__(
        self, games: GameRegistry, archive: GameArchive, accounts: Accounts, presence: Presence, blocks: Blocks
    ) -> None:
        self._games = games
        self._pairing = BoundedSemaphore()
        self._archive = archive
        self._accounts = accounts
        self._presence = presence
        self._blocks = blocks

    def newest(self, count: int) -> list[GameRecord]:
        """Return the newest games on offer, but only a few of any one host's."""
        shown, by_host = list[GameRecord](), Counter[int | None]()
        for record in self._archive.search.open_games_newest_first():
            host_id = record.white.account_id
            if by_host[host_id] < limits.HOME_PAGE_GAMES_EACH and self._is_on_offer(record.terms):
                by_host[host_id] += 1
                shown.append(record)
                if len(shown) == count:
                    break
        return shown

    def untimed_for(self, client: Client) -> Iterator[GameRecord]:
        return (record for record in self._archive.search.open_untimed_games() if record.terms.is_playable_by(client))

    def challenges_to(self, account_id: int, client: Client) -> Iterator[GameRecord]:
        """Yield the account's challenges that are not fast, for a client that can only list games."""
        for record in self._archive.of_account.waiting(account_id):
            terms = record.terms
            if (
                terms.guest
                and terms.guest.account_id == account_id
                and terms.is_playable_by(client)
                and not terms.is_fast
            ):
                yield record

    def join(self, game: Game, seat: Seat) -> None:
        """Join any game that waits, open or not."""
        is_others = game.status == "waiting" and game.terms.host.account_id != seat.account_id
        if is_others and game.terms.is_open and not self._is_on_offer(game.terms):
            raise HostAway
        if is_others and self._is_barred(game.terms.host, seat):
            raise NoSuchGame("You cannot join this player's games.")
        joining.join(game, seat)

    def pair(self, wanted: Terms) -> Game:
        """Join whoever waits on the same terms, with colours that fit, or else wait for them in an open game.

        Pass the terms unchecked: one who names no position will take any of Chess960's.
        """
        takes_any_start, seat = not wanted.start_fen, wanted.host
        wanted = replace(wanted, is_open=True).checked()
        # Two who choose in the same moment must not both wait.
        with self._pairing:
            waiting = self._archive.search.open_games_newest_first()
            records = [one for one in waiting if _suits(one.terms, wanted, takes_any_start=takes_any_start)]
            own = [one.id for one in records if one.terms.host.account_id == seat.account_id]
            for record in reversed(records):
                if wanted.color is None or record.terms.color == (not wanted.color):
                    with suppress(Refusal):
                        self.join(game := self._games.get(record.id), seat)
                        self._withdraw(own, seat)
                        return game
            return self._games.get(own[0]) if own else self._games.propose(wanted)

    def _withdraw(self, game_ids: list[str], seat: Seat) -> None:
        for game_id in game_ids:
            with suppress(Refusal):
                joining.cancel(self._games.get(game_id), seat.account_id)

    def _is_barred(self, host: Seat, joiner: Seat) -> bool:
        account = self._accounts.with_id(host.account_id or 0)
        # An import leaves an account without a password disabled too, but does not revise it.
        was_disabled = account is not None and account.is_disabled and account.revision > 0
        return was_disabled or self._blocks.keep_apart(host.account_id, joiner.account_id)

    def _is_on_offer(self, terms: Terms) -> bool:
        return not terms.is_fast or self._presence.is_present(terms.host.account_id)


def _suits(offered: Terms, wanted: Terms, *, takes_any_start: bool) -> bool:
    if (offered.time, offered.variant, offered.is_rated) != (wanted.time, wanted.variant, wanted.is_rated):
        return False
    if takes_any_start:
        return is_start_position(offered.start_fen, offered.variant)
    return offered.start_fen == wanted.start_fen
