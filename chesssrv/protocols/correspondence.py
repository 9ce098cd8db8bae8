"""The correspondence protocol, in its classic and Android revisions. See docs/protocols/correspondence.md.

A command is a line; a reply is four-byte integers and CRLF-ended strings. The revisions differ only in the
tables at the end of this module.
"""

import logging
import re
import struct
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import chess

from chesssrv import errors, limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.play import draws, endings, moves
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import OnlineClient
from chesssrv.errors import Failure
from chesssrv.formats.legacy import board_file, game_rows
from chesssrv.net.connection import Connection
from chesssrv.net.framing import LineFramer
from chesssrv.protocols.service import Service
from chesssrv.rules.seat import Ability, Client
from chesssrv.rules.terms import Terms

log = logging.getLogger(__name__)

_integer = struct.Struct(">i").pack
_SUCCESS = _integer(0)
_SERVER_ERROR = _integer(-1)
_MOVE = re.compile(r"(-?\d+),(-?\d+)->(-?\d+),(-?\d+)", re.ASCII)
_SPACE_AND_BELOW = "".join(map(chr, range(0x21)))
_PIECES = {"q": chess.QUEEN, "r": chess.ROOK, "b": chess.BISHOP, "n": chess.KNIGHT}


class _BadFormat(Failure):
    pass


class _CommaInLogin(Failure):
    pass


@dataclass(frozen=True)
class Command:
    run: Callable[..., bytes]
    arguments: tuple[int, ...]
    codes: Mapping[type[Failure], int] = field(default_factory=dict)
    """The reply for each kind of refusal. Any other is a server error."""
    needs_login: bool = True


@dataclass(frozen=True)
class Revision:
    client: Client
    not_logged_in: int
    bad_format: int
    must_promote: int
    columns: tuple[str, ...]
    is_classic: bool
    read: Callable[[bytes], list[str]]
    """Splits a line into its command and arguments."""
    write: Callable[[str], bytes]
    commands: Mapping[str, Command]


class Correspondence(Service):
    refusal = _SERVER_ERROR

    def __init__(self, core: Core, revision: Revision) -> None:
        super().__init__(core)
        self._revision = revision

    def serve(self, connection: Connection) -> None:
        Session(self.core, self._revision, connection).run()


class Session:
    def __init__(self, core: Core, revision: Revision, connection: Connection) -> None:
        self._core = core
        self._revision = revision
        self._variants = revision.client.variants
        self._connection = connection
        self._online: OnlineClient | None = None
        self._has_ever_logged_in = False

    def run(self) -> None:
        self._connection.await_login(self._core.settings.idle_timeout)
        try:
            for line in self._connection.messages(LineFramer(limits.LINE_BYTES)):
                if not self._has_ever_logged_in:
                    self._connection.await_login(self._core.settings.idle_timeout)
                self._connection.reply(self._answer(line))
        finally:
            self.logout()

    def create(self, name: str, password: str) -> bytes:
        self.logout()
        if "," in password:
            raise errors.BadPassword
        self._enter(self._core.logins.sign_up(self._connection.peer, name, password))
        return _SUCCESS

    def login(self, name: str, password: str) -> bytes:
        self.logout()
        if self._revision.is_classic and "," in name + password:
            raise _CommaInLogin
        self._enter(self._core.logins.with_password(self._connection.peer, name, password))
        return self.loadgames()

    def logout(self) -> bytes:
        if self._online is not None:
            self._core.presence.leave(self._online)
            self._online = None
        return b""

    def creategame(self, game_id: str, is_open: str = "0") -> bytes:
        if is_open not in ("0", "1"):
            raise _BadFormat
        if self._revision.is_classic and not any(character.isalpha() for character in game_id):
            raise errors.BadGameId
        self._core.games.propose(Terms(self._account.seat(self._revision.client), is_open=is_open == "1"), game_id)
        return _SUCCESS

    def joingame(self, game_id: str) -> bytes:
        self._core.open_games.join(self._game(game_id), self._account.seat(self._revision.client))
        return _SUCCESS

    def opengames(self) -> bytes:
        # These clients cannot show a clock, so they are offered one only in a challenge that leaves days to move.
        open_games, client = self._core.open_games, self._revision.client
        account_id = self._account.id
        challenges = open_games.challenges_to(account_id, client)
        return self._listing([*challenges, *open_games.untimed_for(account_id, client)])

    def loadgames(self) -> bytes:
        account_id, is_classic = self._account.id, self._revision.is_classic
        records = self._core.archive.of_account.unfinished(account_id, and_mates=is_classic, and_ended=not is_classic)
        own = (
            record for record in records if record.color_of(account_id) is not None and record.variant in self._variants
        )
        # A record must name White, which a waiting game's host may yet turn out not to be.
        return _SUCCESS + self._listing(record for record in own if record.black or record.terms.color == chess.WHITE)

    def getgamedata(self, game_id: str) -> bytes:
        return _SUCCESS + self._record(self._own_record(game_id))

    def loadgame(self, game_id: str) -> bytes:
        record = self._own_record(game_id)
        heading = b"" if self._revision.is_classic else self._record(record)
        return _SUCCESS + heading + self._encode(board_file.values_of(record))

    def move(self, game_id: str, squares: str) -> bytes:
        move = _parse_move(squares)
        game, color = self._seat_in(game_id)
        must_promote = moves.move_piece(game, color, move, only_in_turn=not self._revision.is_classic)
        return _integer(self._revision.must_promote) if must_promote else _SUCCESS

    def promote(self, game_id: str, letter: str) -> bytes:
        game, color = self._seat_in(game_id)
        moves.promote(game, color, _PIECES.get(letter), only_in_turn=not self._revision.is_classic)
        return _SUCCESS

    def draw(self, game_id: str) -> bytes:
        return self._in_turn(draws.offer, game_id)

    def reject(self, game_id: str) -> bytes:
        return self._in_turn(draws.decline, game_id)

    def forfeit(self, game_id: str) -> bytes:
        return self._in_turn(endings.resign, game_id)

    def archive(self, game_id: str) -> bytes:
        self._core.archive.set_archived(self._own_record(game_id).id, self._account.id, True)
        return _SUCCESS

    def restore(self, game_id: str) -> bytes:
        self._core.archive.set_archived(self._own_record(game_id).id, self._account.id, False)
        return _SUCCESS

    @property
    def _account(self) -> Account:
        assert self._online is not None, "the command table asks for a login"
        return self._online.account

    def _answer(self, line: bytes | None) -> bytes:
        revision = self._revision
        try:
            name, *arguments = revision.read(line or b"")
            command = revision.commands[name]
        except (UnicodeDecodeError, KeyError):
            return _integer(revision.bad_format)
        if command.needs_login and self._online is None:
            return _integer(revision.not_logged_in)
        if len(arguments) not in command.arguments:
            return _integer(revision.bad_format)
        try:
            return command.run(self, *arguments)
        except _BadFormat:
            return _integer(revision.bad_format)
        except Failure as failure:
            code = next((code for kind, code in command.codes.items() if isinstance(failure, kind)), -1)
            if code == -1:
                log.info("%s: %s refused: %s", self._connection.peer, name, failure)
            return _integer(code)
        except Exception:
            log.exception("%s: %s failed", self._connection.peer, name)
            return _SERVER_ERROR

    def _enter(self, account: Account) -> None:
        self._online = OnlineClient(account, self._connection.peer.via, self._connection.close)
        self._core.presence.enter(self._online)
        self._has_ever_logged_in = True
        self._connection.logged_in()

    def _game(self, game_id: str) -> Game:
        game = self._core.games.get(game_id)
        if game.terms.variant not in self._variants:
            raise errors.UnsuitableTerms
        return game

    def _own_record(self, game_id: str) -> GameRecord:
        record = self._core.archive.get_own(game_id, self._account.id)
        if record.variant not in self._variants:
            raise errors.UnsuitableTerms
        return record

    def _seat_in(self, game_id: str) -> tuple[Game, chess.Color]:
        game = self._game(game_id)
        return game, game.color_of(self._account.id)

    def _in_turn(self, action: Callable[..., None], game_id: str) -> bytes:
        action(*self._seat_in(game_id), only_in_turn=True)
        return _SUCCESS

    def _record(self, record: GameRecord) -> bytes:
        return self._encode(game_rows.values_of(record, self._revision.columns))

    def _listing(self, records: Iterable[GameRecord]) -> bytes:
        encoded = []
        for record in records:
            with self._core.archive.faults.skip(record.id):
                encoded.append(self._record(record))
        return _integer(len(encoded)) + b"".join(encoded)

    def _encode(self, values: Iterable[int | str]) -> bytes:
        write = self._revision.write
        return b"".join(write(value) + b"\r\n" if isinstance(value, str) else _integer(value) for value in values)


def _read_classic(line: bytes) -> list[str]:
    words = line.decode().rstrip(" ").split(" ")
    has_empty_password = words[0] == "create" and len(words) == 2 and line.endswith(b" ")
    return [*words, ""] if has_empty_password else words


def _read_android(line: bytes) -> list[str]:
    try:
        text = line.decode()
    except UnicodeDecodeError:
        # A client may send back the very bytes that it was given.
        text = line.decode("latin-1")
    name, _, arguments = text.partition(" ")
    # After joining a game, the app takes an unread return code for the start of its ID: four NULs.
    arguments = arguments.strip(_SPACE_AND_BELOW)
    return [name, *arguments.split(" ")] if arguments else [name]


def _write_android(text: str) -> bytes:
    """Encode text as Latin-1 if it can be, since the app reads one byte for each character."""
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError:
        return text.encode()


@lru_cache(maxsize=4096)
def _parse_move(text: str) -> chess.Move:
    match = _MOVE.fullmatch(text)
    if match is None:
        raise _BadFormat
    from_row, from_column, to_row, to_column = numbers = list(map(int, match.groups()))
    if min(numbers) < 0 or max(numbers) > 7:
        # The null move is illegal too, and the core refuses it only after its other checks.
        return chess.Move.null()
    return chess.Move(chess.square(from_column, from_row), chess.square(to_column, to_row))


def _numbered(*kinds: type[Failure], first: int = 1) -> dict[type[Failure], int]:
    return {kind: code for code, kind in enumerate(kinds, first)}


_OWN_GAME = (errors.NoSuchGame, errors.NotAPlayer)
_OWN_TURN = (*_OWN_GAME, errors.NoOpponent, errors.GameOver, errors.NotYourTurn)
_LOGIN = _numbered(errors.NoSuchAccount, errors.WrongPassword, _CommaInLogin)
_NEW_GAME = _numbered(errors.GameIdTaken, errors.BadGameId)

_SHARED_COMMANDS = {
    "create": Command(
        Session.create, (2,), {errors.NameTaken: 1, errors.BadName: 2, errors.BadPassword: 2}, needs_login=False
    ),
    "login": Command(Session.login, (2,), _LOGIN, needs_login=False),
    # A client reads no reply to this, so even "not logged in" would put it out of step.
    "logout": Command(Session.logout, (0,), needs_login=False),
    "opengames": Command(Session.opengames, (0,)),
    "loadgames": Command(Session.loadgames, (0,)),
    "getgamedata": Command(Session.getgamedata, (1,), _numbered(*_OWN_GAME)),
    "loadgame": Command(Session.loadgame, (1,), _numbered(*_OWN_GAME)),
    "draw": Command(Session.draw, (1,), _numbered(*_OWN_TURN)),
    "reject": Command(Session.reject, (1,), _numbered(*_OWN_TURN, errors.NoOffer)),
    "forfeit": Command(Session.forfeit, (1,), _numbered(*_OWN_TURN)),
    "archive": Command(Session.archive, (1,), _numbered(*_OWN_GAME)),
    "restore": Command(Session.restore, (1,), _numbered(*_OWN_GAME)),
}

_ABILITIES = frozenset({Ability.ANSWER_OFFER, Ability.RECONNECT, Ability.START_POSITION, Ability.DAYS})

CLASSIC = Revision(
    client=Client("classic", _ABILITIES),
    not_logged_in=-2,
    bad_format=-3,
    must_promote=4,
    columns=game_rows.CLASSIC_COLUMNS,
    is_classic=True,
    read=_read_classic,
    write=str.encode,
    commands={
        **_SHARED_COMMANDS,
        "creategame": Command(Session.creategame, (1, 2), _NEW_GAME),
        "joingame": Command(
            Session.joingame, (1,), _numbered(errors.NoSuchGame, errors.GameFull, errors.AlreadyInGame)
        ),
        "move": Command(
            Session.move,
            (2,),
            {
                **dict.fromkeys((errors.NoSuchGame, errors.NotAPlayer, errors.IllegalMove), 1),
                **dict.fromkeys((errors.NoOpponent, errors.GameOver, errors.NotYourTurn), 2),
                errors.PromotionPending: 3,
            },
        ),
        "promote": Command(
            Session.promote,
            (2,),
            {errors.BadPromotionPiece: 1, **dict.fromkeys((*_OWN_TURN, errors.NothingToPromote), 2)},
        ),
    },
)

ANDROID = Revision(
    client=Client("android", _ABILITIES),
    not_logged_in=-3,
    bad_format=-2,
    must_promote=1,
    columns=game_rows.ANDROID_COLUMNS,
    is_classic=False,
    read=_read_android,
    write=_write_android,
    commands={
        **_SHARED_COMMANDS,
        "creategame": Command(Session.creategame, (2,), _NEW_GAME),
        "joingame": Command(
            Session.joingame, (1,), _numbered(errors.NoSuchGame, errors.AlreadyInGame, errors.GameFull)
        ),
        "move": Command(
            Session.move,
            (2,),
            _numbered(*_OWN_TURN, errors.PromotionPending, errors.OfferUnanswered, errors.IllegalMove, first=2),
        ),
        "promote": Command(
            Session.promote, (2,), _numbered(*_OWN_TURN, errors.NothingToPromote, errors.BadPromotionPiece)
        ),
    },
)
