"""Run the benchmarks, and print a Markdown table. The exit status is 1 if a figure is beyond its limit."""

import argparse
import compileall
import resource
import sys
from pathlib import Path

from benchmarks import ageing, club, disturbance, games, memory, pages, scale, speed
from benchmarks.hosts import ROOT

MEASURES = {
    "throughput": speed.throughput,
    "export-dir": speed.export_dir,
    "one-game": speed.one_game,
    "logins": disturbance.logins,
    "spectators": disturbance.spectators,
    "footprint": memory.footprint,
    "long-run": memory.long_run,
    "old-database": ageing.old_database,
    "upgrade": scale.upgrade,
    "files": scale.files,
    "pgn-speed": scale.pgn_speed,
    "computer": club.computer,
    "swiss": club.swiss,
    "round-start": club.round_start,
    "pages": pages.visits,
    "idle": pages.idle,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help=f"{', '.join(MEASURES)} (default: all)")
    parser.add_argument("--pgn", type=Path, help="play these games instead of seeded ones")
    arguments = parser.parse_args()
    if unknown := set(arguments.measures) - MEASURES.keys():
        parser.error(f"there is no measure named {unknown.pop()}")
    lines = games.from_pgn(arguments.pgn) if arguments.pgn else games.seeded(200, plies=80)
    if not lines:
        parser.error(f"{arguments.pgn} holds no game from the standard position")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    # As any installation has it, whatever PYTHONDONTWRITEBYTECODE says.
    compileall.compile_dir(ROOT / "chesssrv", quiet=1)

    print("| Measure | Result | Limit | Basis |\n|---|---|---|---|")
    all_are_within = True
    for name in arguments.measures or MEASURES:
        for figure in MEASURES[name](lines):
            print(figure, flush=True)
            all_are_within &= figure.is_within_limit
    return int(not all_are_within)


if __name__ == "__main__":
    sys.exit(main())
