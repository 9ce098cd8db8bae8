"""One side of a game, and what its client can do."""

from dataclasses import dataclass
from enum import StrEnum, auto
from functools import lru_cache

from chesssrv.rules.clock import TimeControl
from chesssrv.rules.variant import Variant


class Ability(StrEnum):
    ANY_COLOR = auto()
    """It can be Black as host, or White as guest."""
    START_POSITION = auto()
    CHESS960 = auto()
    """It can castle as Chess960 does. Without this it is not even shown such games."""
    DAYS = auto()
    """It can be invited to a game with days for each move."""
    FAIR_START = auto()
    """First moves are free, and the game can be aborted until both are made."""
    TAKEBACK = auto()
    ANSWER_OFFER = auto()
    """Without this, every draw offer is declined at once."""
    LASTING_OFFER = auto()
    """A draw offer outlasts its maker's move, and once declined is not repeated at once."""
    INVITATION = auto()
    """It hears of invitations, and so can be asked for a rematch."""
    CLAIM_ABSENCE = auto()
    RECONNECT = auto()
    """Without this the seat is one connection, and a restart aborts the game."""
    MANY_GAMES = auto()
    """It knows games by their IDs, so one opponent may invite it to several at once."""
    NO_CLOCK = auto()
    """It waits for the server's processor, which is nobody's thinking time."""
    AUTOMATIC_DRAW = auto()
    """It cannot claim a draw, so threefold repetition and fifty moves end its games by themselves."""


@dataclass(frozen=True, slots=True)
class Client:
    """A kind of program, as its protocol's module declares it."""

    via: str
    """Its listener. Empty for the guest of an invitation, who may answer on any."""
    abilities: frozenset[Ability] = frozenset()

    @property
    def variants(self) -> tuple[Variant, ...]:
        return (Variant.STANDARD, Variant.CHESS960) if Ability.CHESS960 in self.abilities else (Variant.STANDARD,)

    @staticmethod
    @lru_cache(maxsize=256)
    def parse(via: str | None, abilities: str) -> "Client":
        return Client(via or "", frozenset(map(Ability, abilities.split())))


BROWSER_ABILITIES = frozenset(
    {
        Ability.ANY_COLOR,
        Ability.START_POSITION,
        Ability.CHESS960,
        Ability.DAYS,
        Ability.FAIR_START,
        Ability.TAKEBACK,
        Ability.ANSWER_OFFER,
        Ability.LASTING_OFFER,
        Ability.INVITATION,
        Ability.CLAIM_ABSENCE,
        Ability.RECONNECT,
    }
)
"""Each client lists its abilities, so that a new one is given to none by default."""
API_PERSON = Client("api", BROWSER_ABILITIES | {Ability.MANY_GAMES})
API_BOT = Client("api", API_PERSON.abilities | {Ability.AUTOMATIC_DRAW})
"""Not in the API's own package, since a tournament seats its bots too."""
UNKNOWN_CLIENT = Client("")


@dataclass(frozen=True, slots=True)
class Seat:
    name: str
    account_id: int | None
    """None for a guest, or a player in an imported PGN game."""
    client: Client
    time: TimeControl | None = None
    """Before the game starts, only a client that always has its own time control has one here."""

    @property
    def via(self) -> str:
        return self.client.via

    @property
    def is_in_browser(self) -> bool:
        """Whether a person plays it on a page, and so can attend to only one fast game."""
        return self.can(Ability.FAIR_START) and not (self.can(Ability.MANY_GAMES) or self.can(Ability.AUTOMATIC_DRAW))

    def can(self, ability: Ability) -> bool:
        return ability in self.client.abilities
