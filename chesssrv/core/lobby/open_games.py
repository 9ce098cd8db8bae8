"""Games that anyone may join. A fast one is on offer only while its host is there to play it."""

from collections.abc import Iterator
from itertools import islice

from chesssrv.core.archive.catalogue import Catalogue
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.errors import HostAway
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.rules.seat import Client, Seat
from chesssrv.core.rules.terms import Terms


class OpenGames:
    def __init__(self, records: Catalogue, presence: Presence) -> None:
        self._records = records
        self._presence = presence

    def newest(self, count: int) -> list[GameRecord]:
        return list(
            islice((one for one in self._records.open_games_newest_first() if self._is_on_offer(one.terms)), count)
        )

    def untimed_for(self, client: Client) -> Iterator[GameRecord]:
        return (record for record in self._records.open_untimed_games() if record.terms.suit(client))

    def join(self, game: Game, seat: Seat) -> None:
        """Join any game that waits, open or not."""
        is_others = game.status == "waiting" and game.terms.host.account_id != seat.account_id
        if is_others and game.terms.is_open and not self._is_on_offer(game.terms):
            raise HostAway
        game.join(seat)

    def _is_on_offer(self, terms: Terms) -> bool:
        return not terms.is_fast or self._presence.is_present(terms.host.account_id)
