"""Print a game's board and moves."""

import argparse
import textwrap

import chess

from chesssrv.cli.open_core import open_core
from chesssrv.cli.output import print_json, say
from chesssrv.core.archive.record import GameRecord
from chesssrv.formats import game_json
from chesssrv.formats.pgn.writer import earlier_moves_text
from chesssrv.rules.board import chess960_number, make_board
from chesssrv.rules.variant import Variant
from chesssrv.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("game", metavar="GAME", help="the game's ID")
    parser.add_argument("--json", action="store_true")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    with open_core(settings) as core:
        record = core.archive.get(arguments.game)
        correction = core.tournaments.correction_of(record.row.pairing_id, record.outcome)
        if arguments.json:
            details = game_json.details(core.archive, record)
            if correction is not None:
                details["correction"] = {"result": correction.result, "text": correction.sentence}
            print_json(details)
            return 0
        moves = list(map(chess.Move.from_uci, core.archive.replay(record).moves))
        earlier = earlier_moves_text(core, record)
    say(f"{record.id}: {record.white.name} against {record.black.name if record.black else 'nobody yet'}")
    if record.variant == Variant.CHESS960:
        number = chess960_number(record.row.start_fen)
        say("Chess960, from a set position" if number is None else f"Chess960, position {number}")
    say()
    for rank, pieces in zip(reversed(chess.RANK_NAMES), str(record.shown).splitlines(), strict=True):
        say(f"{rank}  {pieces}")
    say(f"   {' '.join(chess.FILE_NAMES)}")
    say()
    for text in (earlier, make_board(record.row.start_fen, variant=record.variant).variation_san(moves)):
        for line in textwrap.wrap(text, 78, break_on_hyphens=False):
            say(line)
    say(_state(record))
    if correction is not None:
        say(correction.sentence)
    say(f"FEN {record.board.fen()}")
    return 0


def _state(record: GameRecord) -> str:
    if record.outcome is not None:
        return f"{record.outcome} ({record.result})."
    if record.black is None:
        return "Waiting for an opponent."
    task = f"promote on {chess.square_name(record.promotion.to_square)}" if record.promotion else "move"
    offer = "" if record.offered_by is None else f" {chess.COLOR_NAMES[record.offered_by].title()} offers a draw."
    return f"{chess.COLOR_NAMES[record.board.turn].title()} to {task}.{offer}"
