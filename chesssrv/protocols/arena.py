"""The arena protocol: bots log in, play one game, and are disconnected. See docs/protocols/arena.md."""

import logging
from functools import cache

import chess

from chesssrv import errors, limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.play import endings, moves
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import OnlineClient
from chesssrv.errors import Failure, Stopping
from chesssrv.net.connection import Connection
from chesssrv.net.framing import PrefixFramer
from chesssrv.protocols.arena_codec import (
    ALREADY_LOGGED_IN,
    NAME,
    PEOPLE_ONLY,
    BadArenaMessage,
    decode,
    encode,
    invalid,
)
from chesssrv.protocols.service import Service
from chesssrv.rules import events
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import parse_uci
from chesssrv.rules.seat import Ability, Client, Seat

log = logging.getLogger(__name__)

_CLIENT = Client(
    "arena", frozenset({Ability.ANY_COLOR, Ability.START_POSITION, Ability.INVITATION, Ability.AUTOMATIC_DRAW})
)


class _LoginFailure(Failure):
    pass


class Arena(Service):
    refusal = invalid("The server has too many connections.")

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.time = TimeControl.for_each_move(core.settings.arena_movetime, core.settings.arena_margin)
        self.running: dict[Game, None] = {}
        self.waiting_spectators: set[Spectator] = set()

    def serve(self, connection: Connection) -> None:
        Session(self, connection).run()

    def on_game_begun(self, game: Game) -> None:
        self.running[game] = None
        while self.waiting_spectators:
            self.waiting_spectators.pop().watch(game)


class Session:
    def __init__(self, arena: Arena, connection: Connection) -> None:
        self._arena = arena
        self._core = arena.core
        self._connection = connection
        self._client: Player | Spectator | None = None

    def run(self) -> None:
        timeout = self._core.settings.login_timeout
        self._connection.await_login(timeout, invalid(f"No LOGIN within {timeout} seconds."))
        too_slow = invalid(f"The message was not finished within {timeout} seconds.")
        termination, last_words = Termination.ABANDONMENT, b""
        try:
            for body in self._connection.messages(PrefixFramer(limits.ARENA_BODY_BYTES), timeout, too_slow):
                self._handle(*decode(body))
        except Stopping:
            raise
        except _LoginFailure as failure:
            termination, last_words = Termination.INFRACTION, encode("LOGIN/FAILURE", str(failure))
        except Failure as failure:
            log.info("%s dropped: %s", self._connection.peer, failure)
            termination, last_words = Termination.INFRACTION, invalid(str(failure))
        except Exception:
            log.exception("%s: a message failed", self._connection.peer)
            termination, last_words = Termination.INTERRUPTED, invalid("Server error.")
        finally:
            if self._client is not None:
                self._client.leave(termination, last_words)
            self._connection.close(last_words)

    def _handle(self, kind: str, arguments: list[str]) -> None:
        if kind == "LOGIN" and self._client is not None:
            raise _LoginFailure("Client already logged in")
        if kind == "LOGIN" and len(arguments) >= 2 and arguments[2:] in ([], [PEOPLE_ONLY]):
            self._log_in(*arguments[:2], is_for_people=len(arguments) > 2)
        elif self._client is None:
            raise BadArenaMessage("The first message must be LOGIN with a name and a password.")
        elif kind == "MOVE" and len(arguments) == 1:
            self._client.move(arguments[0])
        else:
            raise BadArenaMessage("The only message after LOGIN is MOVE, with one argument.")

    def _log_in(self, name: str, password: str, *, is_for_people: bool) -> None:
        if not NAME.fullmatch(name):
            raise _LoginFailure("Bad username")
        try:
            account = self._core.logins.with_password(self._connection.peer, name, password)
        except errors.NoSuchAccount:
            raise _LoginFailure("Bad username") from None
        except errors.WrongPassword:
            raise _LoginFailure("Incorrect password") from None
        if self._core.presence.find(account.id, self._connection.peer.via):
            raise _LoginFailure(ALREADY_LOGGED_IN)
        self._connection.logged_in()
        if account.is_spectator:
            self._client = Spectator(self._arena, self._connection, account)
            self._client.enter()
        else:
            self._client = Player(self._arena, self._connection, account)
            self._core.matchmaker.enter(self._client, only_if_chosen=is_for_people)


class _Client:
    """What players and spectators share: a login, and the messages of one game."""

    def __init__(self, arena: Arena, connection: Connection, account: Account) -> None:
        self._arena = arena
        self._core = arena.core
        self._connection = connection
        self._account = account
        self._online: OnlineClient | None = OnlineClient(account, connection.peer.via, self.dismiss)
        self._is_mirrored = False
        self._core.presence.enter(self._online)

    def dismiss(self, last_words: bytes = b"") -> None:
        self._release()
        self._connection.close(last_words)

    def _release(self) -> None:
        """Free the name. This comes before closing, so that the client can log in again at once."""
        if self._online is not None:
            self._core.presence.leave(self._online)
            self._online = None

    def _send_start(self, game: Game, time: TimeControl | None) -> None:
        board = game.position.board.mirror() if self._is_mirrored else game.position.board
        milliseconds = round((time or self._arena.time).seconds * 1000)
        self._connection.send(encode("START", board.fen(), str(milliseconds)))

    def _on_event(self, game: Game, event: events.Event) -> None:
        if isinstance(event, events.Moved) and not event.is_last:
            self._connection.send(_next(*self._move_pair(event)))
        elif isinstance(event, events.Ended):
            self._arena.running.pop(game, None)
            outcome = event.outcome
            if self._is_mirrored and outcome.winner is not None:
                outcome = Outcome(outcome.termination, not outcome.winner)
            end = encode("END", outcome.result, outcome.reason, *self._move_pair(event.last_move))
            # END must carry a result, and an aborted game has none.
            self.dismiss(b"" if outcome.is_aborted else end)

    def _move_pair(self, moved: events.Moved | None) -> tuple[str, str]:
        if moved is None:
            return "", ""
        uci = self._oriented(moved.move).uci()
        shown_color = not moved.color if self._is_mirrored else moved.color
        return (uci, "") if shown_color == chess.WHITE else ("", uci)

    def _oriented(self, move: chess.Move) -> chess.Move:
        if not self._is_mirrored:
            return move
        return chess.Move(chess.square_mirror(move.from_square), chess.square_mirror(move.to_square), move.promotion)


class Player(_Client):
    _role = chess.WHITE
    _color = chess.WHITE
    _game: Game | None = None
    _last_words = b""

    def move(self, text: str) -> None:
        if self._game is None:
            raise errors.NoOpponent
        try:
            move = parse_uci(text[:4] + text[4:].lower())
        except ValueError:
            raise errors.IllegalMove("A move is written in UCI, as in e2e4 or e7e8q.") from None
        # The only error that the protocol has loses the game, so a move waits for a failing disk.
        self._game.retry_until_stored(moves.make_move, self._color, self._oriented(move))

    def leave(self, termination: Termination, last_words: bytes) -> None:
        self._last_words = last_words
        self._release()
        if self._game is not None:
            winner = None if termination is Termination.INTERRUPTED else not self._color
            endings.force_end(self._game, Outcome(termination, winner))

    def seat(self, color: chess.Color) -> Seat:
        return self._account.seat(_CLIENT, self._arena.time)

    def is_connected(self) -> bool:
        return self._online is not None and self._connection.is_alive()

    def assign(self, color: chess.Color) -> None:
        self._role = color
        self._connection.send(encode("LOGIN/SUCCESS", "P1" if color == chess.WHITE else "P2"))

    def begin(self, game: Game, color: chess.Color) -> None:
        self._game, self._color = game, color
        # A waiting bot has been told it is White, and whoever invites it may be White too. Chess is symmetric,
        # so the bot is shown the game with the colours swapped: it is White, and Black moves first.
        self._is_mirrored = color != self._role
        game.listeners += (self._on_event,)
        self._send_start(game, game.seat(color).time)
        self._arena.on_game_begun(game)

    def dismiss(self, last_words: bytes = b"") -> None:
        # Whoever broke the protocol gets INVALID in place of END.
        super().dismiss(self._last_words or last_words)

    def _release(self) -> None:
        self._core.matchmaker.leave(self)
        super()._release()


class Spectator(_Client):
    _game: Game | None = None

    def enter(self) -> None:
        self._connection.send(encode("LOGIN/SUCCESS", "Spectator"))
        if self._arena.running:
            self.watch(next(reversed(self._arena.running)))
        else:
            self._arena.waiting_spectators.add(self)

    def watch(self, game: Game) -> None:
        self._game = game
        game.spectators.add(self._on_event)
        self._send_start(game, next((seat.time for seat in game.seats if seat.client == _CLIENT), None))

    def move(self, text: str) -> None:
        raise errors.NotAPlayer("A spectator cannot move.")

    def leave(self, termination: Termination, last_words: bytes) -> None:
        self._release()
        self._arena.waiting_spectators.discard(self)
        if self._game is not None:
            self._game.spectators.discard(self._on_event)


@cache
def _next(p1_move: str, p2_move: str) -> bytes:
    return encode("NEXT", p1_move, p2_move)
