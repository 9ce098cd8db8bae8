"""A class against the computer, a large Swiss, and the start of its round."""

import random
import re
import sqlite3
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import closing
from statistics import median, quantiles
from time import perf_counter

import chess

from benchmarks import hosts, tables
from benchmarks.browser import Visitor, frame, next_message, next_state
from benchmarks.games import Line
from benchmarks.loop import Script
from benchmarks.report import Figure, milliseconds
from benchmarks.speed import seat, warm_up

_PUPILS, _THINKING_SECONDS, _SECONDS = 30, 3, 25
_PLAYERS, _ROUNDS, _OTHER_GAMES = 200, 9, 100


def computer(_: Sequence[Line]) -> Iterator[Figure]:
    waits: list[float] = []

    def pupil(number: int) -> Script:
        visitor, chooser = Visitor(host), random.Random(number)
        yield from visitor.log_in(f"p{number}")
        while True:
            url = yield from visitor.post("/computer", level=1 + number % 8)
            link, board = (yield from visitor.open_socket(url.rpartition("/")[2])), chess.Board()
            while not board.is_game_over():
                yield perf_counter() + 2 * _THINKING_SECONDS * chooser.random()
                board.push(chooser.choice(list(board.legal_moves)))
                began, state = perf_counter(), None
                link.send(frame(action="move", text=board.peek().uci()))
                while not board.is_game_over() and not (state and (state["canMove"] or state.get("result"))):
                    state = yield from next_state(link)
                if state:
                    board.push_uci(state["positions"][-1]["uci"])
                    waits.append(perf_counter() - began)

    with hosts.data_folder(_PUPILS) as data, hosts.chesssrv(data) as host:
        warm_up(host)
        for number in range(_PUPILS):
            host.loop.spawn(pupil(number))
        host.loop.run_for(_SECONDS)
    basis = f"{len(waits)} moves at levels 1 to 8; median {milliseconds(median(waits))}"
    yield Figure(
        f"p95 of the seconds that {_PUPILS} pupils wait for the computer", quantiles(waits, n=20)[18], basis, at_most=2
    )


def swiss(lines: Sequence[Line]) -> Iterator[Figure]:
    def command(*words: str) -> float:
        began = perf_counter()
        with subprocess.Popen(
            [*hosts.CHESSSRV, "tournament", *words, f"--data-dir={data}"], stdout=subprocess.DEVNULL
        ) as process:
            host.loop.run_until(lambda: process.poll() is not None)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, words)
        return perf_counter() - began

    chooser, counts, times = random.Random(0), tables.Counts(), []
    with hosts.data_folder(2 * _OTHER_GAMES + _PLAYERS) as data, hosts.chesssrv(data) as host:
        for table in seat(host, tables.Correspondence, range(_OTHER_GAMES)):
            host.loop.spawn(table.play(lines, counts, interval=1))
        players = (f"p{2 * _OTHER_GAMES + number}" for number in range(_PLAYERS))
        command("create", "open", *players, "--format=swiss", "--clock=3+2", f"--rounds={_ROUNDS}")
        for _ in range(_ROUNDS):
            times.append(command("start", "open"))
            with closing(sqlite3.connect(data / "chess.db")) as database, database:
                database.create_function("any_result", 0, lambda: chooser.choice(("1-0", "0-1", "1/2-1/2")))
                database.execute("UPDATE pairings SET ruling = any_result() WHERE ruling IS NULL")
    p99 = milliseconds(quantiles(counts.reply_times, n=100)[98])
    basis = f"the slowest of {_ROUNDS} rounds; p99 of other games meanwhile {p99}"
    yield Figure(f"Seconds to pair a Swiss round of {_PLAYERS} players", max(times), basis, at_most=10)


def round_start(_: Sequence[Line]) -> Iterator[Figure]:
    """Everyone waits on the tournament's page, and then does what a browser does that has been to a game before."""
    arrived: list[int] = []
    called: list[float] = []
    seated: list[float] = []

    def player(number: int) -> Script:
        visitor = Visitor(host)
        yield from visitor.log_in(f"p{number}")
        link = yield from visitor.connect("watch=round-1")
        arrived.append(number)
        while (message := (yield from next_message(link)))[0] != "go":
            if message[0] == "refresh":
                yield from visitor.get("/tournaments/open")
        called.append(perf_counter())
        host.loop.disconnect(link)
        (shown,) = re.findall(r'data-fingerprint="(.*?)"', (yield from visitor.get(message[1])).decode())
        yield from next_state((yield from visitor.connect(f"game={message[1].rpartition('/')[2]}&urgent={shown}")))
        seated.append(perf_counter())

    with hosts.data_folder(_PLAYERS) as data, hosts.chesssrv(data) as host:
        command = [*hosts.CHESSSRV, "tournament"]
        players = (f"p{number}" for number in range(_PLAYERS))
        creation = [*command, "create", "open", *players, "--format=swiss", "--clock=3+2", f"--data-dir={data}"]
        subprocess.run(creation, stdout=subprocess.DEVNULL, check=True)
        warm_up(host)
        for number in range(_PLAYERS):
            host.loop.spawn(player(number))
        host.loop.run_until(lambda: len(arrived) == _PLAYERS)
        host.loop.run_for(10)
        with subprocess.Popen([*command, "start", "open", f"--data-dir={data}"], stdout=subprocess.DEVNULL) as process:
            host.loop.run_until(lambda: process.poll() is not None)
        paired = min([perf_counter(), *called])
        host.loop.run_until(lambda: len(seated) == _PLAYERS)
    yield Figure(
        f"Seconds from a round's pairing until the last of {_PLAYERS} players has a live board",
        max(seated) - paired,
        f"the median player waits {milliseconds(median(seated) - paired)}",
        at_most=5,
    )
