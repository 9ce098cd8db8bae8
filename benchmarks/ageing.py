"""A server with a million games, 150,000 pairings and 100,000 rated accounts, against the same pages on a new one."""

import re
import sqlite3
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

import chess

from benchmarks import hosts
from benchmarks.games import Line
from benchmarks.hosts import Host
from benchmarks.loop import Script, WrongReply
from benchmarks.report import Figure, milliseconds

_PLAYERS, _GAMES, _PAIRINGS, _LOGIN_GAMES, _PGN_GAMES = 200, 1_000_000, 150_000, 20_000, 50_000
_PAGES = (
    "/",
    "/tournaments/small",
    "/tournaments/small.pgn",
    "/leaderboard",
    "/players",
    "/players/p1",
    "/players/p0",
    "/games",
    "/games?player=p1",
    "/games?until=2001-01-01",
    "/games?until=2022-06-01",
    "/games?since=2021-01-01&before=500",
    "/games?player=p1&since=2020-01-01",
    "/games?until=2022-06-01&status=finished",
    "/games?status=aborted&since=2021-01-01",
    "/games/old5",
    "/api/games?player=p1&status=aborted",
)
_COMMANDS = (
    *("show old5", "games --limit=5", "games --player=p1", "tournament show small", "user token p1"),
    *("export {}.pgn --game=old5", "export {}-small.pgn --tournament=small", "export {}.csv --tournament=small"),
    "export {}.out --game=old5",
)
_FILL = """
    INSERT INTO tournaments (id, name, format, status, movetime_ms, wait_seconds)
    VALUES (1, 'small', 'gauntlet', 'finished', 100, 9), (2, 'played', 'gauntlet', 'finished', 100, 9),
           (3, 'large', 'gauntlet', 'cancelled', 100, 9);
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < {pairings})
    INSERT INTO pairings (id, tournament_id, round, white_account_id, black_account_id, start_fen)
    SELECT n, iif(n <= 2, 1, iif(n <= {pairings} / 3, 2, 3)), n, 101 + n % 10, 111 + n / 10 % 10, '{fen}' FROM up;
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < {games}),
    plan AS (SELECT n, iif(n > {games} - {unfinished}, 0, 2 + n % 98) AS white,
                    iif(n % ({games} / 100) = 0, 1, 100 + n % 100) AS black,
                    n > {games} - {unfinished} AS is_on FROM up)
    INSERT INTO games (id, public_id, status, result, termination, start_fen, fen, started_at, ended_at, pairing_id,
                       white_name, white_account_id, white_via, black_name, black_account_id, black_via)
    SELECT n, 'old' || n, iif(is_on, 'playing', 'finished'), iif(is_on, NULL, '1-0'), iif(is_on, NULL, 'resignation'),
           '{fen}', '{fen}', datetime('2020-01-01', (1800.0 * n / {games}) || ' days'),
           iif(is_on, NULL, CURRENT_TIMESTAMP), iif(n <= {pairings} / 3, n, NULL),
           'p' || white, white + 1, 'classic', 'p' || black, black + 1, 'classic' FROM plan;
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < {games} / 10)
    INSERT INTO accounts (name) SELECT 'rated' || n FROM up;
    INSERT INTO ratings (account_id, number, rating, deviation, volatility)
    SELECT id, 1, 1000 + id * 7919 % 100000 / 100.0, 80, 0.06 FROM accounts;
"""


def old_database(_: Sequence[Line]) -> Iterator[Figure]:
    with hosts.data_folder(_PLAYERS) as new, hosts.data_folder(_PLAYERS) as old:
        _fill(new, _GAMES // 1000, _PAIRINGS // 1000, _LOGIN_GAMES // 1000)
        _fill(old, _GAMES, _PAIRINGS, _LOGIN_GAMES)
        yield _slowest_command(new, old)
        with hosts.chesssrv(new) as small, hosts.chesssrv(old) as large:
            yield _slowest_page(small, large, (new, old))
            yield _longest_hold(large, old)


def _fill(data: Path, games: int, pairings: int, unfinished: int) -> None:
    """The games have no moves, which no list reads, and which would take gigabytes."""
    with closing(sqlite3.connect(data / "chess.db")) as database:
        sizes = {"games": games, "pairings": pairings, "unfinished": unfinished}
        database.executescript("PRAGMA cache_size = -500000;" + _FILL.format(fen=chess.STARTING_FEN, **sizes))


def _execute(data: Path, statement: str) -> None:
    with closing(sqlite3.connect(data / "chess.db")) as database, database:
        database.execute(statement)


def _slowest_page(small: Host, large: Host, folders: Sequence[Path]) -> Figure:
    def seconds(host: Host, path: str) -> float:
        began = perf_counter()
        hosts.fetch(host, path)
        return perf_counter() - began

    times = {}
    for path in _PAGES:
        pairs = []
        for _ in range(7):
            # A change keeps a tournament's page from being served from memory.
            for data in folders:
                _execute(data, "UPDATE tournaments SET changes = changes + 1")
            pairs.append((seconds(small, path), seconds(large, path)))
        times[path] = [median(one) for one in zip(*pairs, strict=True)]
    return _worst_of(times, "pages")


def _slowest_command(new: Path, old: Path) -> Figure:
    def seconds(data: Path, command: str) -> float:
        arguments, began = [word.format(data) for word in command.split()], perf_counter()
        subprocess.run([*hosts.CHESSSRV, *arguments, f"--data-dir={data}"], check=True, capture_output=True)
        return perf_counter() - began

    times = {}
    for command in _COMMANDS:
        pairs = [(seconds(new, command), seconds(old, command)) for _ in range(5)]
        times[command.format("FILE")] = [median(one) for one in zip(*pairs, strict=True)]
    return _worst_of(times, "commands")


def _worst_of(times: dict[str, list[float]], kind: str) -> Figure:
    name, (quick, slow) = max(times.items(), key=lambda item: item[1][1] / item[1][0])
    measure = f"The most that any of {len(times)} {kind} slows with {_GAMES:,} games, against {_GAMES // 1000:,}"
    return Figure(measure, slow / quick, f"`{name}`: {milliseconds(slow)} against {milliseconds(quick)}", at_most=2)


def _longest_hold(host: Host, data: Path) -> Figure:
    def load_tournament() -> None:
        _execute(data, "UPDATE tournaments SET status = 'running' WHERE name = 'large'")
        host.loop.run_for(3)

    def log_in() -> Script:
        link = host.loop.connect(host.ports["classic"])
        link.send(f"login p0 {hosts.PASSWORD}\r\n".encode())
        yield from link.expect(bytes(4) + _LOGIN_GAMES.to_bytes(4))
        while b"old%d\r" % _GAMES not in link.buffer:
            link.buffer = link.buffer[-20:]
            yield link

    def download() -> None:
        if hosts.fetch(host, "/tournaments/played.pgn").count(b"[Event ") != _PGN_GAMES - 2:
            raise WrongReply("the PGN lacks games")

    works: dict[str, Callable[[], object]] = {
        "pages": lambda: None,
        "a tournament loaded": load_tournament,
        "its page": partial(hosts.fetch, host, "/tournaments/large"),
        f"a login with {_LOGIN_GAMES:,} games": lambda: host.loop.finish(log_in()),
        f"the PGN of {_PGN_GAMES:,}": download,
    }
    longest = {}
    for name, work in works.items():
        work()
        longest[name] = float(re.findall(rb"\nchesssrv_loop_delay_max_seconds (\S+)", hosts.fetch(host, "/metrics"))[0])
    basis = "so far after " + ", ".join(f"{name}: {seconds * 1000:.0f}" for name, seconds in longest.items())
    return Figure("The longest turn of its event loop, ms", max(longest.values()) * 1000, basis, at_most=50)
