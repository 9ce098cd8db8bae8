"""The ceiling: a gevent server that checks correspondence moves, stores nothing, and does nothing else."""

import socket
import struct
from contextlib import suppress

import chess
from gevent.server import StreamServer

_OK, _ILLEGAL, _PROMOTE = (struct.pack(">i", code) for code in (0, 1, 4))
_boards: dict[str, chess.Board] = {}
_pending: dict[str, chess.Move] = {}


def _answer(command: str, game: str, argument: str = "") -> bytes:
    if command == "move":
        origin, target = (chess.square(int(text[2]), int(text[0])) for text in argument.split("->"))
        move = chess.Move(origin, target)
    elif command == "promote":
        move = _pending.pop(game)
        move.promotion = chess.PIECE_SYMBOLS.index(argument)
    else:
        if command == "creategame":
            _boards[game] = chess.Board()
        elif command == "forfeit":
            del _boards[game]
        return _OK * 2 if command == "login" else _OK
    board = _boards[game]
    if not board.is_legal(move):
        _pending[game] = move
        return _PROMOTE if board.is_legal(chess.Move(move.from_square, move.to_square, chess.QUEEN)) else _ILLEGAL
    board.push(move)
    if board.outcome() is not None:
        del _boards[game]
    return _OK


def _serve(sock: socket.socket, address: object) -> None:
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with suppress(ConnectionError):
        for line in sock.makefile("rb"):
            sock.sendall(_answer(*line.decode().split()))


if __name__ == "__main__":
    server = StreamServer(("127.0.0.1", 0), _serve, backlog=4096)
    server.start()
    print(f"classic 127.0.0.1:{server.server_port}\ndatabase none", flush=True)
    server.serve_forever()
