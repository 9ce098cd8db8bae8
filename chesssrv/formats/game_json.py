"""A game as JSON, the same on the command line and on the web."""

from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord


def summary(record: GameRecord) -> dict[str, object]:
    row = record.row
    return {
        "id": record.id,
        "white": record.white.name,
        "black": record.black.name if record.black else None,
        "status": record.status,
        "result": record.result,
        "termination": row.termination,
        "fen": record.board.fen() if record.has_board else row.fen,
        "plies": record.plies,
        "white_time": row.white_time,
        "black_time": row.black_time,
        "variant": row.variant,
        "rated": bool(row.is_rated),
        "host_color": row.host_color,
        "created_at": _iso(row.created_at),
        "started_at": _iso(row.started_at),
        "ended_at": _iso(row.ended_at),
    }


def details(archive: GameArchive, record: GameRecord) -> dict[str, object]:
    offer, row = record.offered_by, record.row
    return summary(record) | {
        "start_fen": row.start_fen,
        "moves": archive.replay(record).moves,
        "pending_promotion": row.to_square and {"from": row.from_square, "to": row.to_square},
        "draw_offered_by": None if offer is None else row.offered_by,
        "tags": archive.tags(record),
    }


def _iso(stamp: str | None) -> str | None:
    return stamp and stamp.replace(" ", "T") + "Z"
