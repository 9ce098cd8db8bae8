"""Pairs entrants in order of arrival, and lets people take on whoever is waiting."""

from dataclasses import dataclass, replace

import chess

from chesssrv.core.accounts import names
from chesssrv.core.errors import NotAvailable
from chesssrv.core.play.entrant import Entrant, start_game
from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.rules.clock import TimeControl
from chesssrv.core.rules.seat import Seat
from chesssrv.core.tournaments.director import Director

_CLOCK_AGAINST_BOTS = TimeControl(15 * 60, 10)


@dataclass(frozen=True, slots=True)
class Ticket:
    """One entrant's place in a queue. Whoever waits has been told to expect White."""

    id: str
    entrant: Entrant
    seat: Seat


class Matchmaker:
    def __init__(self, games: GameRegistry, director: Director, *, mixed: bool) -> None:
        self.changes = 0
        self._games = games
        self._director = director
        self._mixed = mixed
        # A second arrival pairs with the first, so no queue is ever longer than one.
        self._queues: dict[str, Ticket] = {}

    def waiting(self) -> list[Ticket]:
        return [ticket for ticket in self._queues.values() if ticket.entrant.is_connected()]

    def enter(self, entrant: Entrant) -> None:
        seat = entrant.seat(chess.WHITE)
        if not entrant.is_connected() or self._director.enter(entrant):
            return
        self.hand_over_registered()
        self.changes += 1
        queue = "" if self._mixed else seat.via
        first = self._queues.pop(queue, None)
        if first is None or not first.entrant.is_connected():
            self._queues[queue] = Ticket(names.new_game_id(), entrant, seat)
            entrant.assign(chess.WHITE)
        else:
            entrant.assign(chess.BLACK)
            self.pair(first.entrant, entrant)

    def pair(self, white: Entrant, black: Entrant) -> Game:
        seats = white.seat(chess.WHITE), black.seat(chess.BLACK)
        return start_game(self._games, *seats, {chess.WHITE: white, chess.BLACK: black})

    def leave(self, entrant: Entrant) -> None:
        self._unqueue(entrant)
        self._director.leave(entrant)

    def take_on(self, ticket_id: str, challenger: Seat, *, as_invitation: bool = False) -> Game:
        """Play whoever holds the ticket. The challenger has Black, unless this is an invitation."""
        self._director.refresh()
        self.hand_over_registered()
        ticket = next((one for one in self.waiting() if one.id == ticket_id), None)
        if ticket is None:
            raise NotAvailable("That player is no longer waiting.")
        if ticket.seat.account_id == challenger.account_id:
            raise NotAvailable("You cannot play against yourself.")
        self._unqueue(ticket.entrant)
        if challenger.time is None and ticket.seat.time is not None:
            # A bot plays one game at a time, so nobody may keep it for ever.
            challenger = replace(challenger, time=_CLOCK_AGAINST_BOTS)
        color = not as_invitation
        own = ticket.entrant.seat(color)
        white, black = (own, challenger) if color else (challenger, own)
        return start_game(self._games, white, black, {color: ticket.entrant}, is_invitation=as_invitation)

    def hand_over_registered(self) -> None:
        """Take out of the queues any bot for which a tournament was created while it waited."""
        for ticket in list(self._queues.values()):
            if self._director.adopt(ticket.entrant):
                self._unqueue(ticket.entrant)

    def _unqueue(self, entrant: Entrant) -> None:
        for queue, ticket in list(self._queues.items()):
            if ticket.entrant is entrant:
                del self._queues[queue]
                self.changes += 1
