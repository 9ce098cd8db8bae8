"""Memory at rest, under a crowd, and over a long run of bots."""

import time
from collections.abc import Iterator, Sequence

from benchmarks import hosts, tables
from benchmarks.games import Line
from benchmarks.loop import Script
from benchmarks.report import Figure
from benchmarks.speed import seat, start_bots

_CROWD_GAMES = 5000
_CROWD_PLIES = 40
_BOT_GAMES_AT_ONCE = 100
_EARLY, _LATE = 2000, 20_000


def footprint(lines: Sequence[Line]) -> Iterator[Figure]:
    def play_opening(table: tables.Table) -> Script:
        yield from table.begin()
        for ply, uci in enumerate(table.chooser.choice(lines).moves[:-1][:_CROWD_PLIES]):
            yield from table.move(ply % 2, uci)

    with hosts.data_folder(2 * _CROWD_GAMES) as data, hosts.chesssrv(data) as host:
        time.sleep(1)
        yield Figure("Idle memory, MiB", hosts.memory_mib(host.pid), "resident, all six listeners", at_most=80)
        half = _CROWD_GAMES // 2
        crowd = seat(host, tables.Correspondence, range(half)) + seat(host, tables.Xml, range(half, _CROWD_GAMES))
        host.loop.finish(*map(play_opening, crowd))
        measure = f"Peak memory with {2 * _CROWD_GAMES:,} connections in {_CROWD_GAMES:,} games, MiB"
        basis = f"half correspondence and half XML, {_CROWD_PLIES} plies each"
        yield Figure(measure, hosts.memory_mib(host.pid, "VmHWM"), basis, at_most=300)


def long_run(lines: Sequence[Line]) -> Iterator[Figure]:
    with hosts.data_folder(2 * _BOT_GAMES_AT_ONCE) as data, hosts.chesssrv(data, "--arena-movetime=100") as host:
        counts = start_bots(host, lines, _BOT_GAMES_AT_ONCE)
        host.loop.run_until(lambda: counts.games >= _EARLY, patience=300)
        early = hosts.memory_mib(host.pid)
        host.loop.run_until(lambda: counts.games >= _LATE, patience=1500)
        late = hosts.memory_mib(host.pid)
    measure = f"Memory after {_LATE:,} finished games, against {_EARLY:,}"
    yield Figure(measure, late / early, f"{late:.1f} MiB against {early:.1f} MiB", at_most=1.2)
    measure = f"Losses on time by bots that answer at once, 100 ms a move, {_BOT_GAMES_AT_ONCE} games at once"
    yield Figure(measure, counts.timeouts, f"{counts.games:,} games", at_most=0)
