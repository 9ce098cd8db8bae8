"""Check the database's integrity, and replay every game."""

import argparse

from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import progress, say, warn
from chesssrv.core.archive.replay_check import check_games
from chesssrv.core.archive.search import GameFilter
from chesssrv.formats.findings import counted
from chesssrv.settings import Settings
from chesssrv.store import integrity


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """This command has none of its own."""


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings) as core, core.archive.snapshot():
        problems = integrity.problems(core.store)
        total = core.archive.search.count(GameFilter())
        verdicts = progress(check_games(core.store), "Replaying games", total)
        problems += [f"game {game_id!r}: {problem}" for game_id, problem in verdicts if problem]
    for problem in problems:
        warn(f"problem: {problem}")
    say(f"Checked {counted(total, 'game')}: {counted(len(problems), 'problem') if problems else 'all is well'}.")
    return int(bool(problems))
