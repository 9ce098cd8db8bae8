"""Games that anyone may join. A fast one is on offer only while its host is there to play it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from gevent.lock import BoundedSemaphore

from chesssrv import limits
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.lobby.admission import Admission
from chesssrv.core.play import joining
from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.errors import Refusal
from chesssrv.rules.board import is_start_position
from chesssrv.rules.seat import Client, Seat
from chesssrv.rules.terms import Terms


class OpenGames:
    def __init__(self, games: GameRegistry, archive: GameArchive, admission: Admission) -> None:
        self._games = games
        self._pairing = BoundedSemaphore()
        self._archive = archive
        self._admission = admission

    def newest(self, count: int, viewer_id: int | None) -> list[GameRecord]:
        """Return the newest games on offer to a visitor, but only a few of any one host's."""
        shown, by_host = list[GameRecord](), Counter[int | None]()
        for record in self._archive.search.open_games_newest_first():
            host_id = record.white.account_id
            if by_host[host_id] < limits.HOME_PAGE_GAMES_EACH and self._admission.is_on_offer(record.terms, viewer_id):
                by_host[host_id] += 1
                shown.append(record)
                if len(shown) == count:
                    break
        return shown

    def untimed_for(self, account_id: int, client: Client) -> Iterator[GameRecord]:
        for record in self._archive.search.open_untimed_games():
            if record.terms.is_playable_by(client) and self._admission.is_on_offer(record.terms, account_id):
                yield record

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
        self._admission.join(game, seat)

    def offer(self, terms: Terms) -> Game:
        """Add a game that waits for anyone, or for whoever has its link."""
        self._admission.check_offer(terms)
        return self._games.propose(terms)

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
            return self._games.get(own[0]) if own else self.offer(wanted)

    def _withdraw(self, game_ids: list[str], seat: Seat) -> None:
        for game_id in game_ids:
            with suppress(Refusal):
                joining.cancel(self._games.get(game_id), seat.account_id)


def _suits(offered: Terms, wanted: Terms, *, takes_any_start: bool) -> bool:
    if (offered.time, offered.variant, offered.is_rated) != (wanted.time, wanted.variant, wanted.is_rated):
        return False
    if takes_any_start:
        return is_start_position(offered.start_fen, offered.variant)
    return offered.start_fen == wanted.start_fen
