"""Pairs entrants in order of arrival, and lets people take on whoever is waiting, or soon will be."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import chess

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.play.entrant import Entrant, seat_entrants
from chesssrv.core.play.game import Game, Listener
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.tournaments.director import Director
from chesssrv.errors import NotAvailable, Refusal
from chesssrv.rules import events
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.seat import Client, Seat
from chesssrv.rules.terms import Terms

# A bot plays one game at a time, so nobody may keep it for ever.
CLOCK_AGAINST_BOTS = TimeControl(15 * 60, 10)


@dataclass(frozen=True, slots=True)
class Ticket:
    """One entrant's place in a queue. Whoever waits has been told to expect White."""

    id: str
    entrant: Entrant
    seat: Seat


class Matchmaker:
    def __init__(self, games: GameRegistry, director: Director, presence: Presence, *, mixed: bool) -> None:
        self.changes = 0
        self._games = games
        self._director = director
        self._presence = presence
        self._mixed = mixed
        # A second arrival pairs with the first, so no queue is ever longer than one.
        self._queues: dict[str, Ticket] = {}
        self._clients: dict[int, Client] = {}
        self._challenges: dict[int | None, list[Game]] = {}
        games.observers.append(self._on_event)

    def waiting(self) -> list[Ticket]:
        return [ticket for ticket in self._queues.values() if ticket.entrant.is_connected()]

    def ticket_of(self, account_id: int) -> Ticket | None:
        self._director.refresh()
        self.hand_over_registered()
        return next((ticket for ticket in self.waiting() if ticket.seat.account_id == account_id), None)

    def client_of(self, account_id: int) -> Client | None:
        """What an account plays through, if it is a bot that is in a game or between two."""
        client = self._clients.get(account_id)
        if client is None or self._presence.find(account_id, client.via):
            return client
        is_between_games = self._presence.seconds_away(account_id) < limits.GONE_SECONDS
        return client if is_between_games and not self._presence.is_logged_in(account_id) else None

    def enter(self, entrant: Entrant, *, only_if_chosen: bool = False) -> None:
        """One who plays `only_if_chosen` waits in a queue of its own, which nobody else joins."""
        seat = entrant.seat(chess.WHITE)
        if seat.account_id is not None:
            self._clients[seat.account_id] = seat.client
        if not entrant.is_connected() or self._director.enter(entrant):
            return
        if (challenge := self._next_challenge(seat)) is not None:
            entrant.assign(not challenge.terms.lineup_with(seat).host_side)
            self._accept(challenge, entrant)
            return
        self.hand_over_registered()
        self.changes += 1
        queue = f"account {seat.account_id}" if only_if_chosen else "" if self._mixed else seat.via
        first = self._queues.pop(queue, None)
        if first is None or not first.entrant.is_connected():
            self._queues[queue] = Ticket(names.new_game_id(), entrant, seat)
            entrant.assign(chess.WHITE)
        else:
            entrant.assign(chess.BLACK)
            self.pair(first.entrant, entrant)

    def pair(self, white: Entrant, black: Entrant) -> Game:
        terms = Terms(white.seat(chess.WHITE), black.seat(chess.BLACK))
        return seat_entrants(partial(self._games.start, terms), host=white, guest=black)

    def leave(self, entrant: Entrant) -> None:
        self._unqueue(entrant)
        self._director.leave(entrant)

    def take_on(self, ticket_id: str, challenger: Seat) -> Game:
        """Play Black against whoever holds the ticket."""
        self._director.refresh()
        self.hand_over_registered()
        ticket = next((one for one in self.waiting() if one.id == ticket_id), None)
        if ticket is None:
            raise NotAvailable("That player is no longer waiting.")
        if ticket.seat.account_id == challenger.account_id:
            raise NotAvailable("You cannot play against yourself.")
        self._unqueue(ticket.entrant)
        terms = Terms(ticket.seat, challenger, time=ticket.seat.time and CLOCK_AGAINST_BOTS)
        return seat_entrants(partial(self._games.start, terms), host=ticket.entrant, guest=None)

    def invite(self, ticket: Ticket, terms: Terms) -> Game:
        """Start a game with a waiting bot as its guest."""
        terms = replace(terms, guest=ticket.seat)
        self._unqueue(ticket.entrant)
        return seat_entrants(partial(self._games.start, terms), host=None, guest=ticket.entrant)

    def register(self, game: Game) -> None:
        """Remember a challenge to a busy bot, for when it is free."""
        if game.status == "waiting" and game.terms.guest and game.terms.guest.via:
            self._challenges.setdefault(game.terms.guest.account_id, []).append(game)

    def hand_over_registered(self) -> None:
        """Take out of the queues any bot for which a tournament was created while it waited."""
        for ticket in list(self._queues.values()):
            if self._director.adopt(ticket.entrant):
                self._unqueue(ticket.entrant)

    def start_due_challenges(self) -> None:
        """For a challenger who was away when the bot came free."""
        for ticket in self.waiting() if self._challenges else ():
            if ticket in self._queues.values() and (challenge := self._next_challenge(ticket.seat)) is not None:
                self._unqueue(ticket.entrant)
                self._accept(challenge, ticket.entrant)

    def _next_challenge(self, seat: Seat) -> Game | None:
        for game in self._challenges.get(seat.account_id, ()):
            if game.terms.suit(seat.client) and self._presence.is_present(game.terms.host.account_id):
                return game
        return None

    def _accept(self, game: Game, entrant: Entrant) -> None:
        def start(on_start: Listener) -> Game:
            game.join(entrant.seat(chess.BLACK), on_start)
            return game

        # If it was withdrawn in this very moment, the bot is dismissed and logs in again.
        with suppress(Refusal):
            seat_entrants(start, host=None, guest=entrant)

    def _on_event(self, game: Game, event: events.Event) -> None:
        guest_id = game.terms.guest.account_id if game.terms.guest else None
        if isinstance(event, events.Created):
            self.register(game)
        elif isinstance(event, events.Started | events.Cancelled) and game in self._challenges.get(guest_id, ()):
            self._challenges[guest_id].remove(game)
            if not self._challenges[guest_id]:
                del self._challenges[guest_id]

    def _unqueue(self, entrant: Entrant) -> None:
        for queue, ticket in list(self._queues.items()):
            if ticket.entrant is entrant:
                del self._queues[queue]
                self.changes += 1
