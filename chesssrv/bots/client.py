"""Plays arena games with a function that chooses moves."""

import logging
import socket
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

import chess

from chesssrv.bots.reconnecting import growing_pauses
from chesssrv.errors import Failure
from chesssrv.protocols import arena_codec
from chesssrv.rules.board import make_board
from chesssrv.rules.outcome import Outcome, Termination, score_of
from chesssrv.settings import Settings

log = logging.getLogger(__name__)

Bot = Callable[[chess.Board], chess.Move]

_CONNECT_SECONDS = 10


class ArenaError(Failure):
    """Trying again would not help."""


class LoginFailed(ArenaError):
    pass


class GiveUp(Exception):
    """Raised by a bot that has no move. It loses that game, and can play on."""


@dataclass(frozen=True)
class GameResult:
    color: chess.Color
    result: str
    reason: str
    board: chess.Board

    @property
    def score(self) -> float:
        """The bot's own: 1, 0.5 or 0."""
        return score_of(self.result, self.color)


def play(bot: Bot, user: str, password: str, *, games: int = 1, **options: Any) -> list[GameResult]:
    """Play so many games and return their results. The options are those of `play_games`."""
    results = play_games(bot, user, password, **options)
    return [next(results) for _ in range(games)]


def play_games(
    bot: Bot,
    user: str,
    password: str,
    *,
    host: str = Settings.host,
    port: int = Settings.arena_port or 0,
    tls: ssl.SSLContext | None = None,
    on_start: Callable[[float], None] | None = None,
    on_login: Callable[[], None] | None = None,
    people_only: bool = False,
    sleep: Callable[[float], None] = time.sleep,
) -> Iterator[GameResult]:
    """Play one game for each result asked for. `on_start` gets each game's move time, in seconds.

    A lost connection is retried with back-off, and the game that it interrupted has no result.
    """
    check_name(user)
    options = [arena_codec.PEOPLE_ONLY] if people_only else []
    pauses = growing_pauses()
    while True:
        if on_login is not None:
            on_login()
        try:
            with _connect(host, port, tls) as sock, sock.makefile("rb") as stream:
                color = _log_in(sock, stream, user, password, *options)
                pauses = growing_pauses()
                result = _play_game(sock, stream, bot, color, on_start)
        except ssl.SSLCertVerificationError as error:
            raise ArenaError(f"the certificate of {host} cannot be trusted: {error.verify_message}") from None
        except _Disconnected as error:
            pause = next(pauses)
            log.warning("%s:%d: %s; trying again in %g s", host, port, error, pause)
            sleep(pause)
        else:
            yield result


def check_name(user: str) -> None:
    if not arena_codec.NAME.fullmatch(user):
        raise LoginFailed(f"cannot log in as {user}: {arena_codec.NAME_RULE}")


class _Disconnected(Exception):
    """Kept apart from `OSError`, which might as well come from inside the bot."""


def _connect(host: str, port: int, tls: ssl.SSLContext | None) -> socket.socket:
    try:
        sock = socket.create_connection((host, port), _CONNECT_SECONDS)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        sock = tls.wrap_socket(sock, server_hostname=host) if tls else sock
    except ssl.SSLCertVerificationError:
        raise
    except OSError as error:
        raise _Disconnected(error.strerror or error) from None
    sock.settimeout(None)
    return sock


def _log_in(sock: socket.socket, stream: IO[bytes], user: str, *rest: str) -> chess.Color:
    _send(sock, "LOGIN", user, *rest)
    kind, (answer, *_) = _receive(stream)
    # The server may be full, or may not have noticed yet that the last connection is gone.
    if kind == "INVALID" or answer == arena_codec.ALREADY_LOGGED_IN:
        raise _Disconnected(answer)
    if kind != "LOGIN/SUCCESS":
        raise LoginFailed(f"cannot log in as {user}: {answer}")
    if answer not in ("P1", "P2"):
        raise LoginFailed(f"{user} is a spectator account, and cannot play")
    return chess.WHITE if answer == "P1" else chess.BLACK


def _play_game(
    sock: socket.socket, stream: IO[bytes], bot: Bot, color: chess.Color, on_start: Callable[[float], None] | None
) -> GameResult:
    board, has_given_up = make_board(), False
    while True:
        match _receive(stream):
            case "START", [fen, milliseconds]:
                board = make_board(fen)
                if on_start is not None:
                    on_start(int(milliseconds) / 1000)
            case "NEXT", [white_move, black_move]:
                board.push_uci(white_move or black_move)
            case "END", [result, reason, white_move, black_move]:
                if white_move or black_move:
                    board.push_uci(white_move or black_move)
                return GameResult(color, result, reason, board)
            case "INVALID", _ if has_given_up:
                loss = Outcome(Termination.INFRACTION, winner=not color)
                return GameResult(color, loss.result, loss.reason, board)
            case kind, arguments:
                raise ArenaError(f"the server answered {kind}: {', '.join(arguments)}")
        if board.turn == color:
            try:
                move = bot(board.copy())
            except GiveUp:
                # The protocol cannot resign, but an illegal move loses at once.
                has_given_up = True
                _send(sock, "MOVE", chess.Move.null().uci())
                continue
            if not isinstance(move, chess.Move) or not board.is_legal(move):
                raise ArenaError(f"the bot chose {move!r}, which is not a legal move in {board.fen()}")
            _send(sock, "MOVE", move.uci())


def _send(sock: socket.socket, kind: str, *arguments: str) -> None:
    # If the server has closed, its last message may still be there to read.
    with suppress(OSError):
        sock.sendall(arena_codec.encode(kind, *arguments))


def _receive(stream: IO[bytes]) -> tuple[str, list[str]]:
    try:
        prefix = stream.read(2)
        body = stream.read(int.from_bytes(prefix))
    except OSError as error:
        raise _Disconnected(error.strerror or error) from None
    if not body or len(body) < int.from_bytes(prefix):
        raise _Disconnected("the server closed the connection")
    return arena_codec.decode(body)
