"""Write games to a legacy folder or a .pgn file, or a tournament's results to a .csv or .trf file."""

import argparse
import shutil
from datetime import date
from pathlib import Path

from chesssrv.atomic_file import replacing, rewriting, unused_name
from chesssrv.cli import options
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import print_findings, progress, say, warn
from chesssrv.cli.signals import stop_request
from chesssrv.core.archive.search import GameFilter, end_of_day
from chesssrv.core.core import Core
from chesssrv.errors import Failure
from chesssrv.formats import standings
from chesssrv.formats.findings import Findings, WouldLose, counted
from chesssrv.formats.legacy.exporter import ExportFolder, write_games
from chesssrv.formats.legacy.folder import ACCOUNTS_FILE
from chesssrv.formats.legacy.folder_sync import FolderSync
from chesssrv.formats.legacy.missing_accounts import MissingAccounts
from chesssrv.formats.legacy.overwrite_check import check_overwrite
from chesssrv.formats.pgn import overwrite_check as pgn_overwrite_check
from chesssrv.formats.pgn.writer import all_to_pgn
from chesssrv.formats.spreadsheet import to_csv
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument("--player", metavar="NAME", help="only this player's games")
    parser.add_argument("--game", metavar="ID", action="append", default=[], help="only this game; may be repeated")
    parser.add_argument("--tournament", metavar="NAME", help="only the games that count in this tournament")
    for name, about in (("--since", "later"), ("--until", "earlier")):
        parser.add_argument(
            name, type=options.checked(_day), metavar="YYYY-MM-DD", help=f"only games begun on this day or {about}"
        )
    parser.add_argument("--real-names", action="store_true", help="add them to a tournament's CSV")
    parser.add_argument("--follow", action="store_true", help="keep a legacy folder current until stopped")
    parser.add_argument("--classic", action="store_true", help="write the legacy layout with 10 columns")
    parser.add_argument("--new-passwords", action="store_true", help="add the missing accounts to accounts.csv")
    options.add_encoding_flag(parser)
    parser.add_argument(
        "--overwrite", action="store_true", help="replace games that the database does not have, keeping a copy"
    )


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    path: Path = arguments.path
    if arguments.tournament and path.suffix.lower() in (".csv", ".trf") and not path.is_dir():
        with open_core(settings) as core:
            return _write_results(core, path, arguments)
    if path.suffix.lower() == ".trf" and not path.is_dir():
        raise Failure("a TRF file holds one tournament; name it with --tournament")
    is_pgn = path.suffix.lower() == ".pgn"
    if is_pgn and (arguments.follow or arguments.classic or arguments.new_passwords):
        raise Failure("--follow, --classic and --new-passwords are for a legacy folder, not for PGN")
    with open_core(settings) as core:
        wanted = _filter(core, arguments, only_started=is_pgn)
        if is_pgn:
            _make_room_for_pgn(core, path, overwrite=arguments.overwrite)
            return _report(_write_pgn(core, path, wanted), path)
        folder = ExportFolder(path, classic=arguments.classic, encoding=arguments.encoding)
        return _export_folder(core, folder, wanted, arguments)


def _filter(core: Core, arguments: argparse.Namespace, *, only_started: bool) -> GameFilter:
    for game_id in arguments.game:
        if core.archive.find(game_id) is None:
            raise Failure(f"there is no game with the ID {game_id!r}")
    return GameFilter(
        player=arguments.player,
        public_ids=tuple(arguments.game),
        since=str(arguments.since) if arguments.since else None,
        before=end_of_day(arguments.until) if arguments.until else None,
        tournament_id=core.tournaments.get(arguments.tournament).id if arguments.tournament else None,
        only_started=only_started,
    )


def _write_results(core: Core, path: Path, arguments: argparse.Namespace) -> int:
    name = arguments.tournament
    is_trf = path.suffix.lower() == ".trf"
    if is_trf:
        text = core.tournaments.trf(name)
        # Its first line names the tournament.
        start = text.partition("\n")[0].encode()
    else:
        if core.tournaments.get(name).has_rounds:
            core.tournaments.scored_snapshot(name)
        table = standings.table(core.tournaments.report(name), with_real_names=arguments.real_names)
        text = to_csv(table)
        start = to_csv([standings.FIRST_HEADINGS]).rstrip().encode()
    if path.is_file() and path.stat().st_size and not _starts_with(path, start):
        if not arguments.overwrite:
            raise Failure(f"{path} holds something else. Choose another name, or add --overwrite, which keeps a copy")
        _keep_copy(path)
    with replacing(path) as partial:
        partial.write_bytes(text.encode())
    say(f"Exported {name} to {path}.")
    return 0


def _starts_with(path: Path, start: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(start)) == start


def _keep_copy(path: Path) -> None:
    copy = shutil.copy2(path, unused_name(path, f"{path.stem}-replaced", path.suffix))
    warn(f"note: what {path} held is kept in {copy}")


def _write_pgn(core: Core, path: Path, wanted: GameFilter) -> Findings:
    findings = Findings()
    with core.archive.snapshot(), rewriting(path) as stream:
        games = all_to_pgn(core, core.archive.search.stream(wanted))
        for game_id, text, fault in progress(games, "Writing games", core.archive.search.count(wanted)):
            if text is None:
                findings.problem(path, None, f"the game {game_id!r} is left out: {fault}")
            else:
                stream.write(text)
                findings.counts["game"] += 1
    return findings


def _make_room_for_pgn(core: Core, path: Path, *, overwrite: bool) -> None:
    try:
        pgn_overwrite_check.require_nothing_foreign(core, path, progress)
    except WouldLose:
        if not overwrite:
            raise
        _keep_copy(path)


def _export_folder(core: Core, folder: ExportFolder, wanted: GameFilter, arguments: argparse.Namespace) -> int:
    found = check_overwrite(core, folder.path)
    if not arguments.overwrite:
        found.require_nothing_foreign()
    elif found.foreign or found.unchecked:
        _set_aside(folder)
        found.unchecked.clear()
    folder.prepare(found)
    accounts, findings = MissingAccounts(core, folder.path, folder.encoding), Findings()
    if arguments.new_passwords:
        accounts.add(findings)
    if not arguments.follow:
        accounts.report(findings)
    print_findings(findings)
    if added := findings.counts["account"]:
        warn(f"note: {folder.path / ACCOUNTS_FILE}: added {counted(added, 'account')}, with new passwords")
    status = int(bool(findings.problems))
    if not arguments.follow:
        return _report(write_games(core, folder, wanted, progress), folder.path) or status
    stop, sync = stop_request(), FolderSync(core, folder, wanted)
    status |= _report(sync.update(), folder.path)
    say("Following changes. Press Ctrl-C to stop.")
    return status if sync.follow(stop, print_findings) else 1


def _set_aside(folder: ExportFolder) -> None:
    """Move the games into a legacy folder of their own, which can be imported or served as it is."""
    copy, accounts = unused_name(folder.games_file, "replaced"), folder.path / ACCOUNTS_FILE
    copy.mkdir(mode=0o700)
    if accounts.exists():
        shutil.copy2(accounts, copy)
    for path in (folder.games_file, folder.boards):
        if path.exists():
            shutil.move(path, copy)
    warn(f"note: what {folder.path} held is kept in {copy}")


def _report(findings: Findings, path: Path) -> int:
    print_findings(findings)
    say(f"Exported {counted(findings.counts['game'], 'game')} to {path}.")
    return int(bool(findings.problems))


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.replace(".", "-"))
    except ValueError:
        raise ValueError("expected a date such as 2026-12-31") from None
