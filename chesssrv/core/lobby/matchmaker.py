"""Pairs CCP clients and arena bots in order of arrival, and lets people take on one that waits."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import chess

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.lobby.admission import Admission
from chesssrv.core.play.game import Game, Listener
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.core.play.seekers import Seeker, seat_seekers
from chesssrv.core.tournaments.arena_runner import ArenaRunner
from chesssrv.errors import NotAvailable, Refusal
from chesssrv.rules import events
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.seat import Client, Seat
from chesssrv.rules.terms import Terms

# A bot plays one game at a time, so nobody may keep it for ever.
CLOCK_AGAINST_BOTS = TimeControl(15 * 60, 10)


@dataclass(frozen=True, slots=True)
class QueuePlace:
    """One seeker's place in a queue. Whoever waits has been told to expect White."""

    id: str
    seeker: Seeker
    seat: Seat
    queue: str


class Matchmaker:
    def __init__(
        self, games: GameRegistry, arena_runner: ArenaRunner, presence: Presence, admission: Admission, *, mixed: bool
    ) -> None:
        self.changes = 0
        self._games = games
        self._arena_runner = arena_runner
        self._presence = presence
        self._admission = admission
        self._mixed = mixed
        # A second arrival pairs with the first, so a queue is longer than one only if a block keeps them apart.
        self._places: list[QueuePlace] = []
        self._clients: dict[int, Client] = {}
        self._challenges: dict[int | None, list[Game]] = {}
        games.observers.append(self._on_event)

    def waiting(self) -> list[QueuePlace]:
        return [place for place in self._places if place.seeker.is_connected()]

    def place_of(self, account_id: int) -> QueuePlace | None:
        self._arena_runner.refresh()
        self.hand_over_registered()
        return next((place for place in self.waiting() if place.seat.account_id == account_id), None)

    def client_of(self, account_id: int) -> Client | None:
        """Return the account's kind of client, if it is a bot that is in a game or between two."""
        client = self._clients.get(account_id)
        if client is None or self._presence.find(account_id, client.via):
            return client
        is_between_games = self._presence.seconds_away(account_id) < limits.GONE_SECONDS
        return client if is_between_games and not self._presence.is_logged_in(account_id) else None

    def enter(self, seeker: Seeker, *, only_if_chosen: bool = False) -> None:
        """Give a seeker a game, or queue it. With `only_if_chosen` it waits in a queue that nobody else joins."""
        seat = seeker.seat(chess.WHITE)
        if seat.account_id is not None:
            self._clients[seat.account_id] = seat.client
        if not seeker.is_connected() or self._arena_runner.enter(seeker):
            return
        if (challenge := self._next_challenge(seat)) is not None:
            seeker.assign(not challenge.terms.lineup_with(seat).host_side)
            self._accept(challenge, seeker)
            return
        self.hand_over_registered()
        self.changes += 1
        queue = self._queue_name(seat, only_if_chosen=only_if_chosen)
        self._places = self.waiting()
        in_queue = (place for place in self._places if place.queue == queue)
        first = next((place for place in in_queue if self._admission.may_start(Terms(place.seat), seat)), None)
        if first is None:
            self._places.append(QueuePlace(names.new_game_id(), seeker, seat, queue))
            seeker.assign(chess.WHITE)
        else:
            self._unqueue(first.seeker)
            seeker.assign(chess.BLACK)
            self.pair(first.seeker, seeker)

    def pair(self, white: Seeker, black: Seeker) -> Game:
        terms = Terms(white.seat(chess.WHITE), black.seat(chess.BLACK))
        return seat_seekers(partial(self._games.start, terms), host=white, guest=black)

    def leave(self, seeker: Seeker) -> None:
        self._unqueue(seeker)
        self._arena_runner.leave(seeker)

    def take_on(self, place_id: str, challenger: Seat) -> Game:
        """Start a game as Black against whoever has this place in a queue."""
        self._arena_runner.refresh()
        self.hand_over_registered()
        place = next((one for one in self.waiting() if one.id == place_id), None)
        if place is None:
            raise NotAvailable("That player is no longer waiting.")
        if place.seat.account_id == challenger.account_id:
            raise NotAvailable("You cannot play against yourself.")
        terms = Terms(place.seat, challenger, time=CLOCK_AGAINST_BOTS if place.seat.time else None)
        # Before the seeker loses its place, since a start that is refused would dismiss it.
        self._admission.check_start(terms, challenger)
        self._unqueue(place.seeker)
        return seat_seekers(partial(self._games.start, terms), host=place.seeker, guest=None)

    def invite(self, place: QueuePlace, terms: Terms) -> Game:
        """Start a game with a waiting bot as its guest."""
        terms = replace(terms, guest=place.seat)
        self._unqueue(place.seeker)
        return seat_seekers(partial(self._games.start, terms), host=None, guest=place.seeker)

    def register(self, game: Game) -> None:
        """Remember a challenge to a busy bot, for when it is free."""
        if game.status == "waiting" and game.terms.guest and game.terms.guest.via:
            self._challenges.setdefault(game.terms.guest.account_id, []).append(game)

    def hand_over_registered(self) -> None:
        """Take out of the queues any bot for which a tournament was created while it waited."""
        for place in list(self._places):
            if self._arena_runner.adopt(place.seeker):
                self._unqueue(place.seeker)

    def start_due_challenges(self) -> None:
        """Start each challenge to a waiting bot whose challenger was away when the bot came free."""
        if not self._challenges:
            return
        for place in self.waiting():
            if place in self._places and (challenge := self._next_challenge(place.seat)) is not None:
                self._unqueue(place.seeker)
                self._accept(challenge, place.seeker)

    def _queue_name(self, seat: Seat, *, only_if_chosen: bool) -> str:
        if only_if_chosen:
            return f"account {seat.account_id}"
        return "mixed" if self._mixed else seat.via

    def _next_challenge(self, seat: Seat) -> Game | None:
        for game in self._challenges.get(seat.account_id, ()):
            terms = game.terms
            is_host_here = self._presence.is_present(terms.host.account_id)
            if is_host_here and terms.is_playable_by(seat.client) and self._admission.may_start(terms, seat):
                return game
        return None

    def _accept(self, game: Game, seeker: Seeker) -> None:
        def start(on_start: Listener) -> Game:
            self._admission.join(game, seeker.seat(chess.BLACK), on_start)
            return game

        # If it was withdrawn in this very moment, the bot is dismissed and logs in again.
        with suppress(Refusal):
            seat_seekers(start, host=None, guest=seeker)

    def _on_event(self, game: Game, event: events.Event) -> None:
        guest_id = game.terms.guest.account_id if game.terms.guest else None
        if isinstance(event, events.Created):
            self.register(game)
        elif isinstance(event, events.Started | events.Cancelled) and game in self._challenges.get(guest_id, ()):
            self._challenges[guest_id].remove(game)
            if not self._challenges[guest_id]:
                del self._challenges[guest_id]

    def _unqueue(self, seeker: Seeker) -> None:
        others = [place for place in self._places if place.seeker is not seeker]
        if len(others) < len(self._places):
            self._places = others
            self.changes += 1
