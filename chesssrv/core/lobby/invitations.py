"""Invitations from one account to another, rematches among them.

Some protocols name a game by its opponent. So that this is never ambiguous, two accounts have at most one
*direct* game between them, waiting or in play: an invitation with a clock, on terms that suit any client.
"""

from dataclasses import replace
from itertools import islice

from cachetools import LRUCache
from peewee import SqliteDatabase

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.lobby.admission import Admission
from chesssrv.core.lobby.matchmaker import CLOCK_AGAINST_BOTS, Matchmaker
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import Presence
from chesssrv.core.play.registry import GameRegistry
from chesssrv.errors import NotAllowed, NotAvailable, OverLimit, Refusal
from chesssrv.rules import events
from chesssrv.rules.seat import UNKNOWN_CLIENT, Ability, Client, Seat
from chesssrv.rules.terms import Terms
from chesssrv.store import game_writes
from chesssrv.store.errors import Conflict

_PROGRAM = Client("", frozenset({Ability.MANY_GAMES}))
_CANCELLED_KEPT = 200


def is_direct(terms: Terms) -> bool:
    """Whether a protocol that names a game by its opponent, as XML does, could play it."""
    if not terms.is_invitation or terms.time is None or not terms.is_playable_by(UNKNOWN_CLIENT):
        return False
    # No such protocol can choose a colour, and a guest with many games knows each by its ID.
    is_known_by_id = (
        terms.host.can(Ability.ANY_COLOR) and terms.guest is not None and terms.guest.can(Ability.MANY_GAMES)
    )
    return not is_known_by_id


class Invitations:
    def __init__(
        self,
        games: GameRegistry,
        archive: GameArchive,
        accounts: Accounts,
        matchmaker: Matchmaker,
        presence: Presence,
        admission: Admission,
    ) -> None:
        self._games = games
        self._archive = archive
        self._accounts = accounts
        self._matchmaker = matchmaker
        self._presence = presence
        self._admission = admission
        self.lately_cancelled: LRUCache[str, tuple[Game, events.Cancelled]] = LRUCache(_CANCELLED_KEPT)
        """By ID, since the database keeps nothing of them."""
        self._direct: dict[int | None, dict[str, Game]] = {}
        self._being_stored: set[frozenset[int | None]] = set()
        games.observers.append(self._on_event)

    def invite(self, terms: Terms, guest: Account) -> Game:
        """Store an invitation. A waiting bot accepts at once, and a busy one when it is free."""
        terms = self._admitted(terms, guest)
        if not is_direct(terms):
            return self._send(terms, guest)
        pair = frozenset((terms.host.account_id, guest.id))
        self._being_stored.add(pair)
        try:
            return self._send(terms, guest)
        finally:
            self._being_stored.remove(pair)

    def bots_online(self, count: int) -> list[Account]:
        accounts = filter(None, map(self._accounts.with_id, self._presence.programs()))
        return list(islice((account for account in accounts if account.is_bot), count))

    def rematch_terms(self, game: Game, seat: Seat) -> Terms | None:
        """Return the game's terms with the colours swapped, or None if this player would be refused a rematch."""
        try:
            terms, opponent = self._rematch(game, seat)
            self._admitted(terms, opponent)
        except Refusal:
            return None
        return terms

    def rematch_of(self, game: Game) -> Game | None:
        game_id = self._archive.rematch_id(game.number)
        return None if game_id is None else self._games.get(game_id)

    def ask_for_rematch(self, game: Game, seat: Seat) -> Game:
        """Invite the opponent, or accept if the opponent has asked first."""
        terms, opponent = self._rematch(game, seat)
        if (rematch := self.rematch_of(game)) is None:
            try:
                return self.invite(terms, opponent)
            except Conflict:
                # Both asked in the same moment.
                if (rematch := self.rematch_of(game)) is None:
                    raise
        if rematch.status == "waiting" and rematch.terms.host.account_id != seat.account_id:
            self._admission.join(rematch, seat)
        return rematch

    def direct_game(self, account_id: int | None, opponent: str) -> Game | None:
        games = self._direct.get(account_id)
        return games.get(opponent) if games else None

    def direct_games(self, account_id: int) -> list[Game]:
        return list(self._direct.get(account_id, {}).values())

    def accounts_in_play(self, via: str) -> set[int]:
        """Return everyone who has taken a seat on this listener in a direct game that has begun."""
        games = (game for games in self._direct.values() for game in games.values() if game.lineup)
        return {seat.account_id for game in games for seat in game.seats if seat.via == via and seat.account_id}

    def register(self, game: Game) -> None:
        if is_direct(game.terms):
            for seat, other in zip(game.seats, reversed(game.seats), strict=True):
                self._direct.setdefault(seat.account_id, {})[other.name] = game

    def follow_new_names(self) -> None:
        """File the direct games again, after one of their players has been renamed."""
        all_games = {game for games in self._direct.values() for game in games.values()}
        self._direct = {}
        for game in all_games:
            self.register(game)

    def _rematch(self, game: Game, seat: Seat) -> tuple[Terms, Account]:
        """Return the terms and the opponent, if the game is over and of a kind that can be played again."""
        color = game.lineup.color_of(seat.account_id) if game.lineup and seat.account_id else None
        if color is not None and game.outcome is not None and game.terms.pairing_id is None:
            other, terms = game.seat(not color), game.terms.for_rematch(seat, color, game.number)
            opponent = None if other.account_id is None else self._accounts.with_id(other.account_id)
            if opponent is not None and other.can(Ability.INVITATION) and terms.is_playable_by(other.client):
                return terms, opponent
        raise NotAllowed("There can be no rematch of this game.")

    def _admitted(self, terms: Terms, guest: Account) -> Terms:
        """Return the terms as this guest would get them, or refuse them."""
        bot = self._matchmaker.client_of(guest.id)
        time = terms.time or (CLOCK_AGAINST_BOTS if bot else None)
        is_by_id = self._presence.takes_challenges(guest.id) or self._may_be_one_of_many(terms.host, guest)
        client = bot or (_PROGRAM if is_by_id else UNKNOWN_CLIENT)
        terms = replace(terms, guest=guest.seat(client), time=time, is_invitation=True)
        self._admission.check_challenge(terms, guest)
        is_missed = terms.is_live and bot is None and not self._presence.is_listening(guest.id)
        if guest.is_disabled or guest.is_guest or is_missed:
            raise NotAvailable(f"{guest.name} is not online.")
        terms = terms.checked()
        if bot is not None and terms.variant not in bot.variants:
            raise NotAvailable(f"{guest.name} is a bot on a protocol that has only standard chess.")
        if bot is not None and not terms.is_playable_by(bot):
            raise NotAvailable(f"{guest.name} is a bot that plays one game at a time, so not with days for a move.")
        is_being_stored = frozenset((terms.host.account_id, guest.id)) in self._being_stored
        if is_direct(terms) and (is_being_stored or self.direct_game(terms.host.account_id, guest.name)):
            raise NotAvailable(f"You already have a game or an invitation with {guest.name}.")
        return terms

    def _may_be_one_of_many(self, host: Seat, guest: Account) -> bool:
        """Whether a program may invite someone with whom it has a direct game already.

        It may, unless the two play on a protocol that could not tell the games apart.
        """
        if not host.can(Ability.MANY_GAMES):
            return False
        if (game := self.direct_game(host.account_id, guest.name)) is None:
            return frozenset((host.account_id, guest.id)) in self._being_stored
        return all(seat.can(Ability.ANY_COLOR) or not seat.via for seat in game.seats)

    def _send(self, terms: Terms, guest: Account) -> Game:
        place = self._matchmaker.place_of(guest.id) if terms.guest and terms.guest.via else None
        if place is not None:
            return self._matchmaker.invite(place, terms)

        def check_count(database: SqliteDatabase) -> None:
            most = limits.CHALLENGES_TO_ONE_PERSON
            if game_writes.count_unjoined(database, terms.host.account_id, guest.id) > most:
                raise OverLimit(f"{guest.name} has yet to answer {most} challenges of yours.")

        return self._games.propose(terms, checks=[] if self._admission.is_program(guest) else [check_count])

    def _on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Cancelled) and game.terms.is_invitation:
            self.lately_cancelled[game.id] = game, event
        if isinstance(event, events.Created | events.Started):
            self.register(game)
        elif isinstance(event, events.Ended | events.Cancelled):
            self._forget(game)
        elif isinstance(event, events.Resumed | events.TakenBack) and not is_direct(game.terms):
            # A legacy folder has taken its clock away, or given it another start position.
            self._forget(game)

    def _forget(self, game: Game) -> None:
        for seat, other in zip(game.seats, reversed(game.seats), strict=True):
            games = self._direct.get(seat.account_id, {})
            if games.get(other.name) is game:
                del games[other.name]
            if not games:
                self._direct.pop(seat.account_id, None)
