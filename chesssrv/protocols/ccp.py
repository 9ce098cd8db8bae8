"""The Chess Communication Protocol: anonymous clients, paired as they come. See docs/protocols/ccp.md."""

import logging
from collections.abc import Callable
from enum import IntEnum
from weakref import WeakValueDictionary

import chess

from chesssrv import errors, limits
from chesssrv.core.accounts import names
from chesssrv.core.core import Core
from chesssrv.core.play import endings, moves
from chesssrv.core.play.game import Game
from chesssrv.errors import Stopping
from chesssrv.net.connection import Connection
from chesssrv.net.framing import LineFramer
from chesssrv.protocols.service import Service
from chesssrv.rules import events
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Client, Seat
from chesssrv.timekeeper import Timer

log = logging.getLogger(__name__)

_CLIENT = Client("ccp")
_PIECES = {"1": chess.ROOK, "2": chess.KNIGHT, "3": chess.BISHOP, "4": chess.QUEEN}
_PIECE_NUMBERS = {piece: number for number, piece in _PIECES.items()}
_COORDINATES = [f"{chess.square_file(square)} {chess.square_rank(square)}" for square in chess.SQUARES]
_SQUARES = {tuple(text.split()): square for square, text in zip(chess.SQUARES, _COORDINATES, strict=True)}
_CLAIMS = (Termination.THREEFOLD_REPETITION, Termination.FIFTY_MOVES)
_EASILY_MISSED = (Termination.INSUFFICIENT_MATERIAL, Termination.FIVEFOLD_REPETITION, Termination.SEVENTYFIVE_MOVES)


class Error(IntEnum):
    MESSAGE = 1
    ARGUMENT_COUNT = 2
    MOVE = 3
    PROMOTION = 4
    REPLAY = 5
    COLOR = 6


class Ccp(Service):
    refusal = b"ERROR 1\n"

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.capacity = 2 * core.settings.ccp_max_games
        self.tables: WeakValueDictionary[str, Table] = WeakValueDictionary()

    def serve(self, connection: Connection) -> None:
        Session(self, connection).run()


class Table:
    """The CCP clients of one game, and their votes on playing another."""

    def __init__(self, core: Core) -> None:
        self.sessions: dict[chess.Color, Session] = {}
        self._core = core
        self._votes: dict[chess.Color, bool] = {}
        self._timer: Timer | None = None
        self._ending: Termination | None = None
        self._is_unseen = False
        """The original client plays on, and would hang on a verdict that it has not asked for."""

    def open_vote(self, ending: Termination, board: chess.Board) -> None:
        """Begin waiting for both sides to say whether they want another game."""
        self._ending = ending
        self._is_unseen = ending in _EASILY_MISSED and board.occupied != board.kings
        if self._timer is None:
            self._break_up_after(limits.REPLAY_VOTE_SECONDS)
        if len(self.sessions) < 2:
            self._rule_out_replay()

    def awaits(self, color: chess.Color) -> bool:
        return self._timer is not None and color not in self._votes

    def vote(self, color: chess.Color, wants_replay: bool) -> None:
        self._votes[color] = wants_replay
        if any(map(self.awaits, self.sessions)):
            return
        if len(self.sessions) == 2 and all(self._votes.values()):
            self._close_vote()
            self._core.matchmaker.pair(self.sessions[chess.WHITE], self.sessions[chess.BLACK])
        else:
            self.break_up()

    def is_end_missed_by(self, color: chess.Color) -> bool:
        """Whether a move from this side, in place of a vote, shows that its client takes the game to be going on."""
        return self.awaits(color) and self._ending in _EASILY_MISSED

    def leave(self, color: chess.Color) -> None:
        del self.sessions[color]
        if self._timer is not None:
            self._rule_out_replay()

    def break_up(self, *, tell_only_voters: bool = False) -> None:
        """Close both connections, after `REPLAY No` for those that can take it."""
        self._close_vote()
        for color, session in self.sessions.items():
            is_told = color in self._votes or not (tell_only_voters or self._is_unseen)
            session.dismiss(b"REPLAY No\n" if is_told else b"")

    def _rule_out_replay(self) -> None:
        if self._is_unseen and any(map(self.awaits, self.sessions)):
            # A client that has seen the end still gets its verdict, if it votes soon.
            self._break_up_after(limits.LONE_VOTE_SECONDS)
        else:
            self.break_up()

    def _break_up_after(self, seconds: float) -> None:
        self._close_vote()
        self._timer = self._core.time.call_later(seconds, self.break_up)

    def _close_vote(self) -> None:
        if self._timer is not None:
            self._timer.close()
            self._timer = None


class Session:
    def __init__(self, service: Ccp, connection: Connection) -> None:
        self._service = service
        self._core = service.core
        self._connection = connection
        self._game: Game | None = None
        self._table: Table | None = None
        self._color = chess.WHITE

    def run(self) -> None:
        try:
            self._core.matchmaker.enter(self)
            for line in self._connection.messages(LineFramer(limits.LINE_BYTES)):
                if (error := self._answer(line)) is not None:
                    self._connection.reply(b"ERROR %d\n" % error)
        finally:
            self._connection.close()
            self._core.matchmaker.leave(self)
            if self._table is not None:
                self._table.leave(self._color)
            if self._game is not None:
                endings.force_end(self._game, Outcome(Termination.ABANDONMENT, not self._color))

    def seat(self, color: chess.Color) -> Seat:
        return Seat(names.GUEST_NAMES[color], None, _CLIENT)

    def is_connected(self) -> bool:
        return self._connection.is_alive()

    def assign(self, color: chess.Color) -> None:
        """A CCP client is told nothing until its game begins."""

    def begin(self, game: Game, color: chess.Color) -> None:
        greeting = f"COLOR {chess.COLOR_NAMES[color].upper()}\n" if self._table is None else "REPLAY Yes\n"
        self._game, self._color = game, color
        self._table = self._service.tables.setdefault(game.id, Table(self._core))
        self._table.sessions[color] = self
        game.listeners += (self._on_event,)
        self._connection.send(greeting.encode())

    def dismiss(self, last_words: bytes = b"") -> None:
        self._connection.close(last_words)

    def move(self, from_x: str, from_y: str, to_x: str, to_y: str) -> Error | None:
        if self._table is not None and self._table.is_end_missed_by(self._color):
            # Such a client would hang on an error, and takes a verdict for an invalid message.
            self._table.break_up(tell_only_voters=True)
            return None
        if self._game is None:
            return Error.MESSAGE
        origin, target = _SQUARES.get((from_x, from_y)), _SQUARES.get((to_x, to_y))
        move = chess.Move.null() if origin is None or target is None else chess.Move(origin, target)
        # CCP has no way to report a server error, so a move waits for a failing disk.
        self._game.retry_until_stored(moves.move_piece, self._color, move)
        return None

    def promote(self, piece: str, x: str, y: str) -> Error | None:
        game = self._game
        if game is None or game.position.promotion is None or game.position.turn != self._color:
            return Error.MESSAGE
        if (x, y) not in _SQUARES:
            return Error.MOVE
        if _SQUARES[x, y] != game.position.promotion.to_square:
            return Error.PROMOTION
        game.retry_until_stored(moves.promote, self._color, _PIECES.get(piece))
        return None

    def replay(self, answer: str) -> Error | None:
        if self._table is None or not self._table.awaits(self._color):
            return Error.MESSAGE
        if answer not in ("Yes", "No"):
            return Error.REPLAY
        self._table.vote(self._color, answer == "Yes")
        return None

    def _answer(self, line: bytes | None) -> Error | None:
        name, *arguments = (line or b"").decode(errors="replace").split() or [""]
        if name not in _COMMANDS:
            return Error.MESSAGE
        run, argument_count = _COMMANDS[name]
        if len(arguments) != argument_count:
            return Error.ARGUMENT_COUNT
        try:
            return run(self, *arguments)
        except errors.Refusal as refusal:
            return next(error for kind, error in _ERRORS if isinstance(refusal, kind))
        except Stopping:
            raise
        except Exception:
            log.exception("%s: %s failed", self._connection.peer, name)
            return Error.MESSAGE

    def _on_event(self, game: Game, event: events.Event) -> None:
        match event:
            case events.Moved():
                if event.color != self._color:
                    self._connection.send(_move_lines(event).encode())
            case events.PromotionBegun(color=color, move=move) if color != self._color:
                self._connection.send(_move_line(move).encode())
            case events.Ended(outcome=outcome, last_move=last_move):
                self._game = None
                # A client sees only the endings that its own board shows. Closing is the one way to tell of others.
                if self._table is not None and last_move is not None and outcome.termination not in _CLAIMS:
                    self._table.open_vote(outcome.termination, game.position.board)
                else:
                    self.dismiss()


def _move_lines(moved: events.Moved) -> str:
    move = moved.move
    promotion = f"PROMOTION {_PIECE_NUMBERS[move.promotion]} {_COORDINATES[move.to_square]}\n" if move.promotion else ""
    return promotion if moved.was_begun else _move_line(move) + promotion


def _move_line(move: chess.Move) -> str:
    return f"MOVE {_COORDINATES[move.from_square]} {_COORDINATES[move.to_square]}\n"


_COMMANDS: dict[str, tuple[Callable[..., Error | None], int]] = {
    "MOVE": (Session.move, 4),
    "PROMOTION": (Session.promote, 3),
    "REPLAY": (Session.replay, 1),
}
_ERRORS = (
    (errors.WrongColor, Error.COLOR),
    (errors.IllegalMove, Error.MOVE),
    (errors.BadPromotionPiece, Error.PROMOTION),
    (errors.Refusal, Error.MESSAGE),
)
