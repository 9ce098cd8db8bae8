"""Import a legacy folder, one legacy board file, or a PGN file."""

import argparse
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from chesssrv import limits
from chesssrv.cli import options
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import print_findings, progress, say, warn
from chesssrv.core.accounts import names
from chesssrv.core.core import Core
from chesssrv.errors import Failure, NotSaved
from chesssrv.formats.findings import BadFile, Findings, counted
from chesssrv.formats.legacy import folder
from chesssrv.formats.legacy.game_rows import Row
from chesssrv.formats.legacy.importer import LegacyImport
from chesssrv.formats.pgn.importer import PgnImport
from chesssrv.formats.text import TextReader
from chesssrv.settings import Settings
from chesssrv.store.folder import DataFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument("--dry-run", action="store_true", help="only report")
    parser.add_argument("--skip-bad", action="store_true", help="import whatever has no problem")
    parser.add_argument(
        "--keep-both", action="store_true", help="add a legacy game that conflicts with a stored one under a new ID"
    )
    parser.add_argument(
        "--same-person",
        metavar="NAME",
        action="append",
        default=[],
        help="take a legacy folder's player for the account here, whatever the password; may be repeated",
    )
    parser.add_argument("--white", metavar="NAME", help="for a board file: who plays White")
    parser.add_argument("--black", metavar="NAME", help="for a board file: who plays Black")
    parser.add_argument("--id", help="for a board file: the game's ID (default: the file's name)")
    parser.add_argument("--keep-legal", action="store_true", help="in PGN, keep the moves before an illegal one")
    options.add_encoding_flag(parser)
    parser.add_argument(
        "--quotes", choices=("csv", "literal"), help="what a quote in a CSV file is, if that is unclear"
    )
    options.add_settings(parser, only=("max_import_mib",))


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    if not arguments.path.exists():
        raise Failure(f"{arguments.path}: there is no such file or folder")
    findings = Findings()
    reader = TextReader(findings, settings.max_import_mib * limits.MIB, arguments.encoding)
    with ExitStack() as stack:
        if is_scratch := arguments.dry_run and not DataFolder(settings.data_dir).database.exists():
            settings = replace(settings, data_dir=Path(stack.enter_context(tempfile.TemporaryDirectory())))
        core = stack.enter_context(open_core(settings, create=True, is_scratch=is_scratch))
        checked = _check(core, reader, arguments)
        print_findings(findings)
        problems = counted(len(findings.problems), "problem")
        if findings.problems and not arguments.skip_bad:
            warn(f"Nothing was imported because of {problems}. With --skip-bad the rest would be.")
            return 1
        if not arguments.dry_run:
            try:
                checked.store()
            except NotSaved as error:
                raise Failure(
                    f"the import stopped part of the way; running it again goes on from there. {error}"
                ) from None
    say(_summary(findings, is_dry_run=arguments.dry_run, is_pgn=isinstance(checked, PgnImport)))
    return 0


def _summary(findings: Findings, *, is_dry_run: bool, is_pgn: bool) -> str:
    counts, problems = findings.counts, counted(len(findings.problems), "problem")
    imported, updated = ("Would import", "update") if is_dry_run else ("Imported", "updated")
    added = f"{imported} {counted(counts['game'], 'game')} and {counted(counts['account'], 'account')}"
    if is_pgn:
        return f"{added}; {counts['already there']} already there, {problems} skipped."
    known = f"{counted(counts['already there'], 'game')} and {counted(counts['known account'], 'account')}"
    return f"{added}, and {updated} {counted(counts['updated'], 'game')}; {known} already there, {problems} skipped."


def _check(core: Core, reader: TextReader, arguments: argparse.Namespace) -> LegacyImport | PgnImport:
    def fit(contents: folder.Contents) -> LegacyImport:
        return LegacyImport(
            core, contents, reader.findings, progress, keep_both=arguments.keep_both, same_people=arguments.same_person
        )

    path: Path = arguments.path
    if not path.is_dir() and path.suffix.lower() != ".pgn":
        return fit(_read_one_board(core, reader, arguments))
    if arguments.white or arguments.black or arguments.id:
        raise Failure("--white, --black and --id are for a single board file")
    if not path.is_dir():
        return PgnImport(core, path, reader, progress, keep_legal=arguments.keep_legal)
    contents = folder.FolderReader(folder.locate(path), reader, arguments.quotes, progress).read()
    return fit(contents)


def _read_one_board(core: Core, reader: TextReader, arguments: argparse.Namespace) -> folder.Contents:
    path: Path = arguments.path
    if not (arguments.white and arguments.black):
        raise Failure(f"{path} is not a folder or a .pgn file; for a board file, name its --white and --black")
    contents = folder.Contents(chosen_players={arguments.white, arguments.black})
    for name in contents.chosen_players:
        if core.accounts.find(name) is None:
            names.check_name(name)
    game_id = arguments.id or path.stem
    names.check_game_id(game_id, "A game ID, which is the file's name unless --id gives one,")
    try:
        game = folder.read_board(reader, path, Row(game_id, arguments.white, arguments.black))
        contents.games.append(((path, None), game))
    except BadFile as error:
        reader.findings.problem(path, error.line, error)
    return contents
