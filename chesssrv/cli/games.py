"""List games, oldest first."""

import argparse

from chesssrv.cli import options
from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import print_json, print_table
from chesssrv.core.archive.record import STATUSES, GameRecord
from chesssrv.core.archive.search import GameFilter
from chesssrv.formats import game_json
from chesssrv.settings import Settings, whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--player", metavar="NAME", help="only this player's games")
    parser.add_argument("--status", choices=STATUSES)
    parser.add_argument("--limit", type=options.checked(whole_number(1)), metavar="N", help="only the newest N")
    parser.add_argument("--json", action="store_true")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    wanted = GameFilter(player=arguments.player, status=arguments.status)
    with open_core(settings) as core, core.archive.snapshot():
        records = (
            reversed(core.archive.search.page(wanted, arguments.limit))
            if arguments.limit
            else core.archive.search.stream(wanted)
        )
        if arguments.json:
            print_json([game_json.summary(record) for record in records])
        else:
            rows = map(_row, records)
            print_table(("Game", "White", "Black", "Status", "Result", "Plies", "Ending"), rows)
    return 0


def _row(record: GameRecord) -> tuple[object, ...]:
    black = record.black.name if record.black else None
    ending = str(record.outcome) if record.outcome else None
    return record.id, record.white.name, black, record.status, record.result, record.plies, ending
