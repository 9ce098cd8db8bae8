"""The ceiling: a gevent server that checks correspondence moves, stores nothing, and does nothing else.

It is as fast as a greenlet for each connection allows: it takes one read for one command, works in bytes, looks
moves up ready made, asks python-chess what the server asks, and never collects garbage.
"""

import gc
import socket
import struct
from contextlib import closing, suppress

import chess
import gevent
from gevent.server import StreamServer

from chesssrv.rules.outcome import Outcome

_OK, _ILLEGAL, _PROMOTE = (struct.pack(">i", code) for code in (0, 1, 4))
_MOVES = {
    b"%d,%d->%d,%d" % (*divmod(origin, 8), *divmod(target, 8)): chess.Move(origin, target)
    for origin in chess.SQUARES
    for target in chess.SQUARES
}
_boards: dict[bytes, chess.Board] = {}
_pending: dict[bytes, chess.Move] = {}


def _answer(command: bytes, game: bytes, argument: bytes = b"") -> bytes:
    if command == b"move":
        move = _MOVES[argument]
    elif command == b"promote":
        begun = _pending.pop(game)
        move = chess.Move(begun.from_square, begun.to_square, chess.PIECE_SYMBOLS.index(argument.decode()))
    else:
        if command == b"creategame":
            _boards[game] = chess.Board()
        elif command == b"forfeit":
            del _boards[game]
        return _OK * 2 if command == b"login" else _OK
    board = _boards[game]
    if not board.is_legal(move):
        _pending[game] = move
        return _PROMOTE if board.is_legal(chess.Move(move.from_square, move.to_square, chess.QUEEN)) else _ILLEGAL
    board.push(move)
    if Outcome.on_board(board) is not None:
        del _boards[game]
    elif board.halfmove_clock == 0:
        board.clear_stack()
    return _OK


def _serve(accepted: socket.socket, address: object) -> None:
    hub = gevent.get_hub()
    with socket.socket(fileno=accepted.detach()) as sock, closing(hub.loop.io(sock.fileno(), 1)) as readable:
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sock.setblocking(False)
        with suppress(ConnectionError):
            while True:
                hub.wait(readable)
                if not (line := sock.recv(1024)):
                    return
                sock.send(_answer(*line.split()))


if __name__ == "__main__":
    gc.disable()
    server = StreamServer(("127.0.0.1", 0), _serve, backlog=4096)
    server.start()
    print(f"classic 127.0.0.1:{server.server_port}\ndatabase none", flush=True)
    server.serve_forever()
