"""A UCI engine that answers its Nth `go` once the file `open` holds N characters, with the Nth legal move.

So it never chooses the same move twice in one position. It adds each `go` to the file `asked`.
"""

import os
import sys
import time
from pathlib import Path

import chess

assert "CHESSSRV_TOKEN" not in os.environ
asked, gate, board = Path("asked"), Path("open"), chess.Board()
for line in sys.stdin:
    command, *words = line.split()
    if command == "uci":
        print("uciok", flush=True)
    elif command == "isready":
        print("readyok", flush=True)
    elif command == "position":
        board = chess.Board()
        for uci in words[2:]:
            board.push_uci(uci)
    elif command == "go":
        with asked.open("a") as file:
            file.write(line)
        count = len(asked.read_text().splitlines())
        while len(gate.read_text()) < count:
            time.sleep(0.005)
        print("bestmove", sorted(move.uci() for move in board.legal_moves)[count - 1], flush=True)
