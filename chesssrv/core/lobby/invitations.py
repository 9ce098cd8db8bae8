"""Invitations from one account to another.

Some protocols name a game by its opponent. So that this is never ambiguous, two accounts have at most one
*direct* game between them, waiting or in play: an invitation with a clock.
"""

from chesssrv.core.accounts.identity import Account
from chesssrv.core.errors import NotAvailable
from chesssrv.core.lobby.matchmaker import Matchmaker
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.rules import events
from chesssrv.core.rules.seat import Seat


def is_direct(game: Game) -> bool:
    return game.is_invitation and game.clock is not None


class Invitations:
    def __init__(self, games: GameRegistry, matchmaker: Matchmaker, presence: Presence) -> None:
        self._games = games
        self._matchmaker = matchmaker
        self._presence = presence
        self._direct: dict[int | None, dict[str, Game]] = {}
        self._being_stored: set[frozenset[int | None]] = set()
        games.observers.append(self._on_event)

    def invite(self, host: Seat, guest: Account, *, live: bool = False) -> Game:
        """Invite an account to play Black. A waiting bot accepts at once.

        A `live` invitation is only for someone who is here to see it, and does not outlast a restart.
        """
        if guest.id == host.account_id:
            raise NotAvailable("You cannot invite yourself.")
        ticket = next((one for one in self._matchmaker.waiting() if one.seat.account_id == guest.id), None)
        if guest.is_disabled or (live and ticket is None and not self._presence.is_listening(guest.id)):
            raise NotAvailable(f"{guest.name} is not online.")
        if ticket is None and host.time is None:
            return self._games.create(host, invited=guest.seat(""), is_transient=live)

        pair = frozenset((host.account_id, guest.id))
        if pair in self._being_stored or self.direct_game(host.account_id, guest.name):
            raise NotAvailable(f"You already have a game or an invitation with {guest.name}.")
        self._being_stored.add(pair)
        try:
            if ticket is not None:
                return self._matchmaker.take_on(ticket.id, host, as_invitation=True)
            return self._games.create(host, invited=guest.seat("", host.time), is_transient=live)
        finally:
            self._being_stored.remove(pair)

    def direct_game(self, account_id: int | None, opponent: str) -> Game | None:
        games = self._direct.get(account_id)
        return games.get(opponent) if games else None

    def direct_games(self, account_id: int) -> list[Game]:
        return list(self._direct.get(account_id, {}).values())

    def names_in_play(self, via: str) -> set[str]:
        """Everyone who has taken a seat on this listener in a direct game that has begun."""
        games = (game for games in self._direct.values() for game in games.values() if game.black)
        return {seat.name for game in games for seat in game.seats if seat.via == via}

    def register(self, game: Game) -> None:
        if is_direct(game):
            for seat, other in zip(game.seats, reversed(game.seats), strict=True):
                self._direct.setdefault(seat.account_id, {})[other.name] = game

    def _on_event(self, game: Game, event: events.Event) -> None:
        if not is_direct(game):
            return
        if isinstance(event, events.Created | events.Started):
            self.register(game)
        elif isinstance(event, events.Ended | events.Cancelled):
            for seat, other in zip(game.seats, reversed(game.seats), strict=True):
                del self._direct[seat.account_id][other.name]
                if not self._direct[seat.account_id]:
                    del self._direct[seat.account_id]
