"""Writing stored games as PGN."""

import re
from collections.abc import Iterable, Iterator

import chess

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.errors import DamagedGame
from chesssrv.formats.pgn import game_text, remarks
from chesssrv.formats.pgn.game_text import Detail, GameData, GameText, TimedMove
from chesssrv.formats.pgn.tags import PLAYED_RESULT
from chesssrv.rules.board import make_board
from chesssrv.rules.correction import Correction
from chesssrv.rules.outcome import Termination
from chesssrv.workers.children import map_in_children
from chesssrv.workers.pacing import paced

# PGN allows only a few words for this tag, so the exact reason goes into a closing comment.
_TERMINATIONS = {
    Termination.TIMEOUT: "time forfeit",
    Termination.ABANDONMENT: "abandoned",
    Termination.NO_SHOW: "abandoned",
    Termination.INFRACTION: "rules infraction",
    Termination.INTERRUPTED: "unterminated",
    Termination.ABORTED: "unterminated",
    Termination.NO_START: "unterminated",
    Termination.ADJUDICATION: "adjudication",
}
_MOVES_BETWEEN_PAUSES = 150
# A game's clock may have fractions, as engine matches are usually tagged.
_STANDARD_TIME = re.compile(r"-|\d+/\d+|[\d.]+(\+[\d.]+)?").fullmatch


def to_pgn(core: Core, record: GameRecord, detail: Detail = game_text.EVERYTHING) -> str:
    """Return one game, with the blank line that ends it. An imported game gets its own tags back."""
    return game_text.text_of(game_data_of(core, record), detail, with_pauses)


def all_to_pgn(core: Core, records: Iterable[GameRecord]) -> Iterator[GameText]:
    """For a command: yield each game's ID with its text, or else with what is wrong with it."""

    def games_data() -> Iterator[GameData | GameText]:
        for record in records:
            try:
                yield game_data_of(core, record)
            except Exception as error:
                yield GameText.of_fault(record.id, error)

    return map_in_children(game_text.__name__, "write_all", games_data())


def game_data_of(core: Core, record: GameRecord) -> GameData:
    moves, fen, promotion = core.archive.all_moves(record), record.row.start_fen, record.promotion
    is_from_pgn = record.is_imported and record.white.account_id is None
    correction = core.tournaments.correction_of(record.row.pairing_id, record.outcome)
    tags = core.archive.tags(record) if is_from_pgn else _tags(core, record, correction)
    result = correction.result if correction else record.result
    game_data = GameData(record.id, tags, fen, moves, result, variant=record.variant)
    if promotion is not None and promotion.from_square is None:
        # No PGN reader would take a position with a pawn on its last rank.
        remark = remarks.on_pending_promotion(promotion.to_square)
        game_data = game_data._replace(start_fen=promotion.provisional(record.board).fen(), opening_remark=remark)
    elif earlier := earlier_moves_text(core, record):
        game_data = game_data._replace(opening_remark=earlier)
    return (
        game_data
        if record.outcome is None or is_from_pgn
        else game_data._replace(closing_remark=remarks.on_ending(record.outcome, correction))
    )


def earlier_moves_text(core: Core, record: GameRecord) -> str:
    """Describe the moves from before a jump to a legacy folder's position. It is empty if there are none."""
    try:
        stretches = [
            make_board(fen).variation_san(map(chess.Move.from_uci, moves))
            for fen, moves in core.archive.earlier_moves(record)
            if moves
        ]
    except ValueError as error:
        raise DamagedGame(record.id, error) from None
    return remarks.EARLIER_MOVES + remarks.AND_LATER.join(stretches) if stretches else ""


def san_moves(core: Core, record: GameRecord) -> list[TimedMove]:
    return game_text.in_san(game_data_of(core, record), with_pauses)


def with_pauses(moves: list[TimedMove]) -> Iterator[TimedMove]:
    return paced(moves, _MOVES_BETWEEN_PAUSES)


def _tags(core: Core, record: GameRecord, correction: Correction | None) -> dict[str, str]:
    row = record.row
    is_rated = record.terms.counts_for_ratings(record.outcome, record.plies) if record.outcome else row.is_rated
    event, number = "Rated game" if is_rated else "Casual game", "-"
    if row.pairing_id is not None:
        event, number = map(str, core.tournaments.name_and_round(row.pairing_id))
    tags = {"Event": event, "Site": "chesssrv", "Round": number, "GameId": record.id}
    tags |= {"White": row.white_name, "Black": record.black.name if record.black else "?"}
    if row.started_at is not None:
        day, _, time = row.started_at.partition(" ")
        tags |= dict.fromkeys(("Date", "UTCDate"), day.replace("-", ".")) | {"UTCTime": time}
    white_time, black_time = row.white_time or "-", row.black_time or "-"
    if (white_time == black_time or record.black is None) and _STANDARD_TIME(white_time):
        tags["TimeControl"] = white_time
    else:
        tags |= {"TimeControl": "?", "WhiteTimeControl": white_time, "BlackTimeControl": black_time}
    outcome = record.outcome
    tags["Termination"] = _TERMINATIONS.get(outcome.termination, "normal") if outcome else "unterminated"
    if correction is not None and record.result != "*":
        tags |= {"Termination": "adjudication", PLAYED_RESULT: record.result}
    return tags
