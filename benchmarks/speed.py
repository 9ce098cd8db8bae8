"""Moves a second and reply times, against the ceiling."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from statistics import median
from time import perf_counter, process_time
from typing import NamedTuple

from benchmarks import arena, browser, hosts, lichess, tables
from benchmarks.games import Line
from benchmarks.hosts import Host
from benchmarks.loop import Script
from benchmarks.report import Figure, milliseconds

_GAMES = 200
_ROUNDS = 3
_THROUGHPUT_ROUNDS = 5
_PAIRS = 7
_SECONDS = 4
_PROTOCOLS: dict[str, type[tables.Table] | None] = {
    "Correspondence": tables.Correspondence,
    "XML": tables.Xml,
    "CCP": tables.Ccp,
    "Arena": None,
    "Browser": browser.Browser,
    "Lichess API": lichess.Lichess,
}


_FLOORS = {"Correspondence": 0.3, "XML": 0.22, "CCP": 0.28, "Arena": 0.18, "Browser": 0.12, "Lichess API": 0.08}
"""Well below the shares in docs/performance.md, since they differ by a third between machines."""


class Load(NamedTuple):
    rate: float
    microseconds: float
    """Of the server's processor time for each move, on all its threads."""
    loop_share: float
    generator_share: float


def warm_up(host: Host) -> None:
    """Prove the shared password once, or every login of a crowd would begin to hash it."""

    def log_in() -> Script:
        host.loop.disconnect((yield from tables.log_in_classic(host, "p0")))

    host.loop.finish(log_in())


def seat(host: Host, kind: type[tables.Table], numbers: range) -> list[tables.Table]:
    warm_up(host)
    seated = [kind(host, number) for number in numbers]
    for start in range(0, len(seated), 500):
        host.loop.finish(*(table.sit_down() for table in seated[start : start + 500]))
    return seated


def start_bots(host: Host, lines: Sequence[Line], games: int) -> arena.ArenaCounts:
    warm_up(host)
    tree, counts = arena.tree_of(lines), arena.ArenaCounts()
    for number in range(2 * games):
        host.loop.spawn(arena.bot(host, f"p{number}", tree, counts))
    return counts


def throughput(lines: Sequence[Line]) -> Iterator[Figure]:
    ceilings: list[Load] = []
    loads: dict[str, list[Load]] = {name: [] for name in _PROTOCOLS}
    for _ in range(_THROUGHPUT_ROUNDS):
        with hosts.ceiling() as host:
            ceilings.append(_load(host, tables.Correspondence, lines))
        for name, kind in _PROTOCOLS.items():
            with hosts.data_folder(2 * _GAMES) as data:
                lichess.add_tokens(data)
                with hosts.chesssrv(data) as host:
                    loads[name].append(_load(host, kind, lines))
    for name, floor in _FLOORS.items():
        shares = sorted(load.rate / ceiling.rate for load, ceiling in zip(loads[name], ceilings, strict=True))
        basis = f"{shares[0]:.2f} to {shares[-1]:.2f}; {_describe(loads[name])}"
        yield Figure(f"{name} moves a second, as a share of the ceiling", median(shares), basis, at_least=floor)


def _typical(loads: list[Load]) -> Load:
    return Load(*map(median, zip(*loads, strict=True)))


def _describe(loads: list[Load]) -> str:
    rate, microseconds, loop, generator = _typical(loads)
    return f"{rate:,.0f} a second, {microseconds:.0f} µs each; loop {loop:.0%} busy, generator {generator:.0%}"


def export_dir(lines: Sequence[Line]) -> Iterator[Figure]:
    def rate(*, is_exporting: bool) -> float:
        with hosts.data_folder(2 * _GAMES) as data:
            flags = [f"--export-dir={data}.out"] if is_exporting else []
            with hosts.chesssrv(data, *flags) as host:
                return _load(host, tables.Correspondence, lines).rate

    plain: list[float] = []
    exporting: list[float] = []
    for pair in range(_PAIRS):
        for rates in (plain, exporting) if pair % 2 else (exporting, plain):
            rates.append(rate(is_exporting=rates is exporting))
    ratios = sorted(one / other for one, other in zip(exporting, plain, strict=True))
    basis = f"{median(exporting):,.0f} against {median(plain):,.0f}; pairs from {ratios[0]:.2f} to {ratios[-1]:.2f}"
    yield Figure(
        "Correspondence moves a second with `--export-dir`, against without", median(ratios), basis, at_least=0.8
    )


def one_game(lines: Sequence[Line]) -> Iterator[Figure]:
    rounds = []
    for _ in range(_ROUNDS):
        with hosts.ceiling() as host:
            bare_reply = median_reply_time(host, lines)
        with hosts.data_folder(2) as data, hosts.chesssrv(data) as host:
            reply = median_reply_time(host, lines)
        rounds.append((reply, _bare_commit_time(), bare_reply))
    reply, commit, bare_reply = (median(times) for times in zip(*rounds, strict=True))
    basis = f"{milliseconds(reply)} against {milliseconds(commit)} + {milliseconds(bare_reply)}"
    measure = "One game alone: median reply time, in bare commits plus ceiling replies"
    yield Figure(measure, reply / (commit + bare_reply), basis, at_most=3.5)


def median_reply_time(host: Host, lines: Sequence[Line]) -> float:
    (table,), counts = seat(host, tables.Correspondence, range(1)), tables.Counts()
    host.loop.spawn(table.play(lines, counts))
    host.loop.run_for(_SECONDS)
    return median(counts.reply_times)


def _load(host: Host, kind: type[tables.Table] | None, lines: Sequence[Line]) -> Load:
    def readings() -> tuple[float, ...]:
        server, loop = (hosts.processor_seconds(host.pid, main_thread=only) for only in (False, True))
        return counts.moves, perf_counter(), server, loop, process_time()

    counts = tables.Counts() if kind else start_bots(host, lines, _GAMES)
    for table in seat(host, kind, range(_GAMES)) if kind else ():
        host.loop.spawn(table.play(lines, counts))
    host.loop.run_until(lambda: counts.moves >= 5 * _GAMES)
    before = readings()
    host.loop.run_for(_SECONDS)
    moves, seconds, server, loop, generator = (now - then for now, then in zip(readings(), before, strict=True))
    return Load(moves / seconds, server / moves * 1e6, loop / seconds, generator / seconds)


def _bare_commit_time() -> float:
    with hosts.scratch_folder() as folder, closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = wal; PRAGMA synchronous = full; CREATE TABLE moves (uci TEXT)")
        times = []
        for _ in range(5000):
            began = perf_counter()
            db.execute("INSERT INTO moves VALUES ('e2e4')")
            times.append(perf_counter() - began)
    return median(times)
