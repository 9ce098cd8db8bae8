"""Writing stored games as PGN."""

import chess
import chess.pgn

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.rules.outcome import Termination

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


def to_pgn(core: Core, record: GameRecord) -> str:
    """One game, with the blank line that ends it. An imported game gets its own tags back."""
    moves, game = core.records.replay(record).moves, chess.pgn.Game()
    start, promotion = chess.Board(record.row.start_fen), record.promotion
    if promotion is not None and promotion.from_square is None:
        # No PGN reader would take a position with a pawn on its last rank.
        start = promotion.provisional(start)
        game.comments.append(f"The piece on {chess.square_name(promotion.to_square)} is a pawn yet to be promoted.")
    kept_tags = core.records.tags(record)
    is_from_pgn = record.row.import_key is not None and record.id == f"pgn-{record.row.import_key[:12]}"
    game.headers.update(kept_tags if is_from_pgn else _tags(core, record))
    game.headers["Result"] = record.result
    game.setup(start)

    node: chess.pgn.GameNode = game
    for uci, clock_ms in zip(moves, core.records.readings(record.number), strict=False):
        node = node.add_variation(chess.Move.from_uci(uci))
        if clock_ms is not None:
            node.set_clock(clock_ms / 1000)
    if record.outcome is not None and not is_from_pgn:
        node.comments.append(f"{record.outcome}.")
    return game.accept(chess.pgn.StringExporter(columns=75)) + "\n\n"


def _tags(core: Core, record: GameRecord) -> dict[str, str]:
    row = record.row
    event, number = core.tournaments.name_and_round(row.pairing_id) if row.pairing_id else ("Casual game", "-")
    tags = {"Event": event, "Site": "chesssrv", "Round": str(number), "GameId": record.id}
    tags |= {"White": row.white_name, "Black": record.black.name if record.black else "?"}
    if row.started_at is not None:
        day, _, time = row.started_at.partition(" ")
        tags |= {"Date": day.replace("-", "."), "UTCTime": time}
    white_time, black_time = row.white_time or "-", row.black_time or "-"
    if white_time == black_time or record.black is None:
        tags["TimeControl"] = white_time
    else:
        tags |= {"TimeControl": "?", "WhiteTimeControl": white_time, "BlackTimeControl": black_time}
    outcome = record.outcome
    tags["Termination"] = _TERMINATIONS.get(outcome.termination, "normal") if outcome else "unterminated"
    return tags
