"""Write games to a legacy folder, or to a file whose name ends in .pgn."""

import argparse
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path
from typing import TypeVar

from chesssrv.cli import options
from chesssrv.cli.opening import open_core
from chesssrv.cli.output import counted, print_findings, progress, say
from chesssrv.cli.stopping import stop_request
from chesssrv.core.core import Core
from chesssrv.core.records import GameFilter
from chesssrv.failure import Failure
from chesssrv.formats.atomic_file import rewriting
from chesssrv.formats.findings import Findings
from chesssrv.formats.legacy.exporter import LegacyExport
from chesssrv.formats.pgn.writer import to_pgn
from chesssrv.settings import Settings

T = TypeVar("T")

_POLL_SECONDS = 0.5
# A draw offer lapses with no commit to show for it.
_LONGEST_REST_SECONDS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument("--player", metavar="NAME", help="only this player's games")
    parser.add_argument("--game", metavar="ID", action="append", default=[], help="only this game; may be repeated")
    parser.add_argument("--tournament", metavar="NAME", help="only the games that count in this tournament")
    for name, about in (("--since", "later"), ("--until", "earlier")):
        parser.add_argument(
            name, type=options.checked(_day), metavar="YYYY-MM-DD", help=f"only games begun on this day or {about}"
        )
    parser.add_argument("--follow", action="store_true", help="keep a legacy folder current until stopped")
    parser.add_argument("--classic", action="store_true", help="write the legacy layout with 10 columns")
    parser.add_argument("--new-passwords", action="store_true", help="write accounts.csv with random passwords")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    path: Path = arguments.path
    is_pgn = path.suffix.lower() == ".pgn"
    if is_pgn and (arguments.follow or arguments.classic or arguments.new_passwords):
        raise Failure("--follow, --classic and --new-passwords are for a legacy folder, not for PGN")
    with open_core(settings) as core:
        wanted = _filter(core, arguments, only_started=is_pgn)
        if is_pgn:
            return _report(_write_pgn(core, path, wanted), path)
        export = LegacyExport(core, path, wanted, classic=arguments.classic)
        if arguments.new_passwords:
            export.write_new_passwords()
        return _follow(core, export, path) if arguments.follow else _report(export.write(progress), path)


def _filter(core: Core, arguments: argparse.Namespace, *, only_started: bool) -> GameFilter:
    for game_id in arguments.game:
        if core.records.find(game_id) is None:
            raise Failure(f"there is no game with the ID {game_id!r}")
    return GameFilter(
        player=arguments.player,
        public_ids=tuple(arguments.game),
        since=arguments.since and str(arguments.since),
        before=arguments.until and str(min(arguments.until, date.max - timedelta(1)) + timedelta(1)),
        tournament_id=arguments.tournament and core.tournaments.get(arguments.tournament).id,
        only_started=only_started,
    )


def _write_pgn(core: Core, path: Path, wanted: GameFilter) -> Findings:
    findings = Findings()
    with core.store.snapshot(), rewriting(path) as stream:
        for record in progress(core.records.stream(wanted), "Writing games", core.records.count(wanted)):
            stream.write(to_pgn(core, record))
            findings.counts["game"] += 1
    return findings


def _follow(core: Core, export: LegacyExport, path: Path) -> int:
    stop = stop_request()
    version, written_at = core.store.data_version(), core.time.now()
    findings = export.write(progress, remember=True)
    _report(findings, path)
    say("Following changes. Press Ctrl-C to stop.")
    is_last_look = False
    while not is_last_look:
        is_last_look = stop.wait(_POLL_SECONDS)
        if core.store.data_version() != version or core.time.now() - written_at > _LONGEST_REST_SECONDS:
            version, written_at = core.store.data_version(), core.time.now()
            earlier, findings = findings, export.write(_quietly, remember=True)
            print_findings(findings.beyond(earlier))
    return int(bool(findings.problems))


def _report(findings: Findings, path: Path) -> int:
    print_findings(findings)
    say(f"Exported {counted(findings.counts['game'], 'game')} to {path}.")
    return int(bool(findings.problems))


def _quietly(items: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    return items


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.replace(".", "-"))
    except ValueError:
        raise ValueError("expected a date such as 2026-12-31") from None
