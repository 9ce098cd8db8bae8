"""A UCI engine with bad habits. Each argument is what it does in one game, and the last is for all further ones.

It counts games in a file in its working directory, so that the count outlasts a restart.
"""

import sys
import time
from pathlib import Path

import chess

games, habit, board = Path("games"), "", chess.Board()
for line in sys.stdin:
    command, *words = line.split()
    if command == "uci":
        print("uciok", flush=True)
    elif command == "ucinewgame":
        with games.open("a") as file:
            file.write("x")
        habit = sys.argv[min(len(games.read_text()), len(sys.argv) - 1)]
    elif command == "isready":
        time.sleep(float(habit.removeprefix("slow")) if habit.startswith("slow") else 0)
        Path("ready").write_text(games.read_text() if habit else "")
        print("readyok", flush=True)
    elif command == "position":
        board = chess.Board()
        for uci in words[2:]:
            board.push_uci(uci)
    elif command == "quit" or (command == "go" and habit == "crash"):
        break
    elif command == "go" and habit == "hang":
        time.sleep(60)
    elif command == "go":
        print("bestmove", habit if habit in ("(none)", "0000", "a1a8") else next(iter(board.legal_moves)), flush=True)
