"""The time that an upgrade, an import and an export take."""

import sqlite3
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import cycle
from pathlib import Path
from statistics import median
from textwrap import fill
from time import perf_counter
from typing import NamedTuple

import chess
import chess.pgn

from benchmarks import hosts
from benchmarks.games import Line
from benchmarks.report import Figure

_PLAYERS = 200
_TEMPLATES = 50
_YARDSTICK_GAMES = 900
_FILL_GAMES = """
    WITH RECURSIVE counter(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < :count),
    plan AS (SELECT n, n % :players AS white, (n + 1) % :players AS black,
                    n % :players >= 10 AND n % :players < 30 AS is_playing FROM counter)
    INSERT INTO games (id, public_id, status, result, termination, start_fen, fen, plies, ended_at,
                       white_name, white_account_id, white_via, black_name, black_account_id, black_via)
    SELECT n, 'old' || n, iif(is_playing, 'playing', 'finished'), iif(is_playing, NULL, '1-0'),
           iif(is_playing, NULL, 'resignation'), :start, fen, plies, iif(is_playing, NULL, CURRENT_TIMESTAMP),
           'p' || white, white + 1, 'classic', 'p' || black, black + 1, 'classic'
    FROM plan CROSS JOIN template WHERE number = n % :templates
"""
_FILL_MOVES = """
    INSERT INTO moves (game_id, ply, uci)
    SELECT id, ply, uci FROM games CROSS JOIN template_move WHERE number = id % :templates
"""
_FILL_RATINGS = """
    INSERT INTO ratings SELECT white_account_id, 2 * id, id, 1500, 99, 0.06 FROM games WHERE result NOTNULL
    UNION ALL SELECT black_account_id, 2 * id + 1, id, 1500, 99, 0.06 FROM games WHERE result NOTNULL
"""
_FIRST_SCHEMA = hosts.ROOT / "chesssrv" / "store" / "migrations" / "0001_initial.sql"
_FIRST_SCHEMA_APPLIED = """
    CREATE TABLE schema_migration (id INTEGER PRIMARY KEY, name TEXT UNIQUE, applied DATETIME);
    INSERT INTO schema_migration VALUES (1, '0001_initial', CURRENT_TIMESTAMP);
    PRAGMA journal_mode = wal;
"""


class _Cost(NamedTuple):
    seconds: float
    mebibytes: float


def upgrade(lines: Sequence[Line]) -> Iterator[Figure]:
    size = 100_000
    with hosts.scratch_folder() as data:
        with closing(sqlite3.connect(data / "chess.db")) as database:
            database.executescript(_FIRST_SCHEMA.read_text(encoding="utf-8") + _FIRST_SCHEMA_APPLIED)
            database.executemany("INSERT INTO accounts (name) VALUES (?)", [(f"p{n}",) for n in range(_PLAYERS)])
            database.commit()
        with closing(sqlite3.connect(_fill(data, lines, size) / "chess.db")) as database, database:
            database.execute(_FILL_RATINGS)
        mebibytes = (data / "chess.db").stat().st_size / 2**20
        seconds, _ = _run("show", Path("old1"), data)
    basis = f"a whole command on {mebibytes:.0f} MiB, with the copy"
    yield Figure(f"Seconds to upgrade {size:,} games from the first format", seconds, basis, at_most=10)


def files(lines: Sequence[Line]) -> Iterator[Figure]:
    """Guards against an import or export whose time grows faster than its games, or that holds them all in memory."""
    sizes = (1000, 10_000)
    time_growth, memory_growth = {}, {}
    for kind, name in (("PGN", "games.pgn"), ("legacy", "serverdata")):
        exports, imports = [], []
        for size in sizes:
            with hosts.data_folder(_PLAYERS) as data:
                exports.append(_run("export", data.with_name(name), _fill(data, lines, size)))
                imports.append(_run("import", data.with_name(name), data.with_name("imported")))
        for what, (small, large) in (("export", exports), ("import", imports)):
            time_growth[f"{kind} {what}"] = large.seconds / small.seconds
        memory_growth[f"{kind} export"] = exports[1].mebibytes / exports[0].mebibytes
    for what, growth, limit in (("time", time_growth, 15), ("peak memory", memory_growth, 1.3)):
        basis = ", ".join(f"{command} {ratio:.2f}" for command, ratio in growth.items())
        measure = f"The most that a command's {what} grows from {sizes[0]:,} games to {sizes[1]:,}"
        yield Figure(measure, max(growth.values()), basis, at_most=limit)


def pgn_speed(lines: Sequence[Line]) -> Iterator[Figure]:
    rounds = []
    for _ in range(5):
        with hosts.scratch_folder() as folder:
            _write_games(path := folder / "in.pgn", lines)
            began = perf_counter()
            with path.open(encoding="utf-8") as file:
                while chess.pgn.read_game(file):
                    pass
            reading = perf_counter() - began
            importing, _ = _run("import", path, folder / "data")
            exporting, _ = _run("export", folder / "out.pgn", folder / "data")
            starting, _ = _run("games", Path("--limit=1"), folder / "data")
            rounds.append((reading, importing, exporting, starting))
    reading, starting = (median(one[at] for one in rounds) for at in (0, 3))
    for at, what, limit in ((1, "import", 1.6), (2, "export", 1.3)):
        ratios = sorted(one[at] / one[0] for one in rounds)
        basis = f"{ratios[0]:.2f} to {ratios[-1]:.2f}; `read_game` takes {reading:.2f} s, and start-up {starting:.2f} s"
        yield Figure(
            f"Time of PGN {what} for {_YARDSTICK_GAMES} games, against reading them",
            median(ratios),
            basis,
            at_most=limit,
        )


def _write_games(path: Path, lines: Sequence[Line]) -> None:
    texts = []
    for line in lines[:_YARDSTICK_GAMES]:
        result = line.outcome.result if line.outcome else "1-0"
        moves = chess.Board().variation_san(map(chess.Move.from_uci, line.moves))
        texts.append(f'[Result "{result}"]\n\n{fill(moves, 79, break_on_hyphens=False)} {result}')
    numbered = zip(range(_YARDSTICK_GAMES), cycle(texts))
    path.write_text(
        "".join(f'[Round "{n}"]\n[White "w{n}"]\n[Black "b{n}"]\n{text}\n\n' for n, text in numbered), encoding="utf-8"
    )


def _fill(data: Path, lines: Sequence[Line], count: int) -> Path:
    """Store resigned games for every player, and a tenth of all as still in play for twenty of them."""
    templates = list(enumerate([line for line in lines if line.outcome is None][:_TEMPLATES]))
    values = {"count": count, "players": _PLAYERS, "templates": len(templates), "start": chess.STARTING_FEN}
    with closing(sqlite3.connect(data / "chess.db")) as database, database:
        database.execute("CREATE TEMP TABLE template (number PRIMARY KEY, fen, plies)")
        database.execute("CREATE TEMP TABLE template_move (number INTEGER, ply, uci, PRIMARY KEY (number, ply))")
        for number, line in templates:
            database.execute("INSERT INTO template VALUES (?, ?, ?)", (number, line.fen, len(line.moves)))
            moves = [(number, ply, uci) for ply, uci in enumerate(line.moves, 1)]
            database.executemany("INSERT INTO template_move VALUES (?, ?, ?)", moves)
        database.execute(_FILL_GAMES, values)
        database.execute(_FILL_MOVES, values)
    return data


def _run(command: str, path: Path, data: Path) -> _Cost:
    """Return the time and the peak memory that a command takes."""
    began, peak = perf_counter(), 0.0
    arguments = [*hosts.CHESSSRV, command, str(path), f"--data-dir={data}"]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, hosts.memory_mib(process.pid, "VmHWM"))
            time.sleep(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return _Cost(perf_counter() - began, peak)
