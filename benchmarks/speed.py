"""Moves a second and reply times, against the ceiling."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from statistics import median
from time import perf_counter

from benchmarks import arena, browser, hosts, tables
from benchmarks.games import Line
from benchmarks.hosts import Host
from benchmarks.loop import Script
from benchmarks.report import Figure, milliseconds

_GAMES = 200
_ROUNDS = 3
_PAIRS = 11
_SECONDS = 4
_PROTOCOLS: dict[str, tuple[type[tables.Table] | None, float]] = {
    "Correspondence": (tables.Correspondence, 0.6),
    "XML": (tables.Xml, 0.35),
    "CCP": (tables.Ccp, 0.35),
    "Arena": (None, 0.35),
    "Browser": (browser.Browser, 0.3),
}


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


def start_bots(host: Host, lines: Sequence[Line], games: int) -> arena.ArenaTally:
    warm_up(host)
    tree, tally = arena.tree_of(lines), arena.ArenaTally()
    for number in range(2 * games):
        host.loop.spawn(arena.bot(host, f"p{number}", tree, tally))
    return tally


def throughput(lines: Sequence[Line]) -> Iterator[Figure]:
    ceilings: list[float] = []
    rates: dict[str, list[float]] = {name: [] for name in _PROTOCOLS}
    for _ in range(_ROUNDS):
        with hosts.ceiling() as host:
            ceilings.append(_moves_a_second(host, tables.Correspondence, lines))
        for name, (kind, _) in _PROTOCOLS.items():
            with hosts.data_folder(2 * _GAMES) as data, hosts.chesssrv(data) as host:
                rates[name].append(_moves_a_second(host, kind, lines))
    for name, (_, target) in _PROTOCOLS.items():
        rate, ceiling = median(rates[name]), median(ceilings)
        measure = f"{name} moves a second in {_GAMES} games, as a share of the ceiling"
        yield Figure(measure, rate / ceiling, f"{rate:,.0f} against {ceiling:,.0f}", at_least=target)


def export_dir(lines: Sequence[Line]) -> Iterator[Figure]:
    def rate(*, is_exporting: bool) -> float:
        with hosts.data_folder(2 * _GAMES) as data:
            flags = [f"--export-dir={data}.out"] if is_exporting else []
            with hosts.chesssrv(data, *flags) as host:
                return _moves_a_second(host, tables.Correspondence, lines)

    plain: list[float] = []
    exporting: list[float] = []
    for pair in range(_PAIRS):
        for rates in (plain, exporting) if pair % 2 else (exporting, plain):
            rates.append(rate(is_exporting=rates is exporting))
    ratios = sorted(one / other for one, other in zip(exporting, plain, strict=True))
    basis = f"{median(exporting):,.0f} against {median(plain):,.0f}; pairs from {ratios[0]:.2f} to {ratios[-1]:.2f}"
    yield Figure(
        "Correspondence moves a second with `--export-dir`, against without", median(ratios), basis, at_least=0.9
    )


def one_game(lines: Sequence[Line]) -> Iterator[Figure]:
    rounds = []
    for _ in range(_ROUNDS):
        with hosts.ceiling() as host:
            bare_reply = median_reply_time(host, lines)
        with hosts.data_folder(2) as data, hosts.chesssrv(data) as host:
            reply = median_reply_time(host, lines)
        with hosts.data_folder(2) as data, hosts.chesssrv(data) as host:
            crossing = median_reply_time(host, lines, browser.Browser)
        rounds.append((reply, _bare_commit_time(), bare_reply, crossing))
    reply, commit, bare_reply, crossing = (median(times) for times in zip(*rounds, strict=True))
    basis = f"{milliseconds(reply)} against {milliseconds(commit)} + {milliseconds(bare_reply)}"
    measure = "One game alone: median reply time, in bare commits plus ceiling replies"
    yield Figure(measure, reply / (commit + bare_reply), basis, at_most=2.5)
    basis = f"{crossing / (commit + bare_reply):.2f} bare commits plus ceiling replies"
    yield Figure("One game alone: median from one browser to the other, ms", crossing * 1000, basis, at_most=1.5)


def median_reply_time(host: Host, lines: Sequence[Line], kind: type[tables.Table] = tables.Correspondence) -> float:
    (table,), tally = seat(host, kind, range(1)), tables.Tally()
    host.loop.spawn(table.play(lines, tally))
    host.loop.run_for(_SECONDS)
    return median(tally.reply_times)


def _moves_a_second(host: Host, kind: type[tables.Table] | None, lines: Sequence[Line]) -> float:
    tally = tables.Tally() if kind else start_bots(host, lines, _GAMES)
    for table in seat(host, kind, range(_GAMES)) if kind else ():
        host.loop.spawn(table.play(lines, tally))
    host.loop.run_for(1)
    before, began = tally.moves, perf_counter()
    host.loop.run_for(_SECONDS)
    return (tally.moves - before) / (perf_counter() - began)


def _bare_commit_time() -> float:
    with hosts.scratch_folder() as folder, closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = wal; PRAGMA synchronous = full; CREATE TABLE moves (uci TEXT)")
        times = []
        for _ in range(5000):
            began = perf_counter()
            db.execute("INSERT INTO moves VALUES ('e2e4')")
            times.append(perf_counter() - began)
    return median(times)
