"""Writing stored games as PGN."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import chess

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.errors import DamagedGame
from chesssrv.core.rules.outcome import Termination
from chesssrv.core.rules.position import push_as_san
from chesssrv.core.timekeeper import paced
from chesssrv.formats.pgn.tags import ROSTER
from chesssrv.parallel import on_all_cores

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
_COLUMNS = 75
_MOVES_BETWEEN_PAUSES = 150
_STANDARD_TIME = re.compile(r"-|\d+(/\d+|\+\d+)?").fullmatch


class Detail(NamedTuple):
    tags: bool = True
    moves: bool = True
    clocks: bool = True


_EVERYTHING = Detail()


class Draft(NamedTuple):
    """All that writing a game needs from the database."""

    game_id: str
    tags: dict[str, str]
    start_fen: str
    moves: list[tuple[str, int | None]]
    result: str
    opening_remark: str = ""
    closing_remark: str = ""


def to_pgn(core: Core, record: GameRecord, detail: Detail = _EVERYTHING) -> str:
    """One game, with the blank line that ends it. An imported game gets its own tags back."""
    return _text(draft_of(core, record), detail, pace=True)


def all_to_pgn(core: Core, records: Iterable[GameRecord]) -> Iterator[tuple[str, str | None, str]]:
    """For a command: each game's ID with its text, or else with what is wrong with it."""

    def drafts() -> Iterator[Draft | tuple[str, None, str]]:
        for record in records:
            try:
                yield draft_of(core, record)
            except DamagedGame as damage:
                yield record.id, None, str(damage)

    return on_all_cores(_text_or_fault, drafts())


def draft_of(core: Core, record: GameRecord) -> Draft:
    moves, fen, promotion = core.records.all_moves(record), record.row.start_fen, record.promotion
    is_from_pgn = record.is_imported and record.white.account_id is None
    tags = core.records.tags(record) if is_from_pgn else _tags(core, record)
    draft = Draft(record.id, tags, fen, moves, record.result)
    if promotion is not None and promotion.from_square is None:
        # No PGN reader would take a position with a pawn on its last rank.
        remark = f"The piece on {chess.square_name(promotion.to_square)} is a pawn yet to be promoted"
        draft = draft._replace(start_fen=promotion.provisional(record.board).fen(), opening_remark=remark)
    return draft if record.outcome is None or is_from_pgn else draft._replace(closing_remark=str(record.outcome))


def in_san(draft: Draft, *, pace: bool = True) -> list[tuple[str, int | None]]:
    """The draft's moves, which this proves legal."""
    try:
        board = chess.Board(draft.start_fen)
        moves = paced(draft.moves, _MOVES_BETWEEN_PAUSES) if pace else draft.moves
        return [(push_as_san(board, uci), reading) for uci, reading in moves]
    except ValueError as error:
        raise DamagedGame(draft.game_id, error) from None


def _text_or_fault(draft: Draft | tuple[str, None, str]) -> tuple[str, str | None, str]:
    if not isinstance(draft, Draft):
        return draft
    try:
        return draft.game_id, _text(draft, _EVERYTHING, pace=False), ""
    except DamagedGame as damage:
        return draft.game_id, None, str(damage)


def _text(draft: Draft, detail: Detail, *, pace: bool) -> str:
    moves, start = in_san(draft, pace=pace), chess.Board(draft.start_fen)
    opening, closing = ([f"{{ {text}. }}"] if text else [] for text in (draft.opening_remark, draft.closing_remark))
    words = [*opening, *move_words(start, moves, clocks=detail.clocks), *closing] if detail.moves else []
    fen = draft.start_fen if draft.start_fen == chess.STARTING_FEN else start.fen()
    head = _tag_section(draft.tags, draft.result, fen) if detail.tags else ""
    return f"{head}{_wrapped([*words, draft.result])}\n\n"


def move_words(start: chess.Board, moves: Iterable[tuple[str, int | None]], *, clocks: bool) -> Iterator[str]:
    needs_number = True
    for ply, (san, milliseconds) in enumerate(moves, 2 * start.fullmove_number + (not start.turn)):
        yield f"{ply // 2}. {san}" if ply % 2 == 0 else f"{ply // 2}... {san}" if needs_number else san
        needs_number = clocks and milliseconds is not None
        if clocks and milliseconds is not None:
            minutes, rest = divmod(milliseconds, 60_000)
            seconds = f"{rest / 1000:06.3f}".rstrip("0").rstrip(".")
            yield f"{{ [%clk {minutes // 60}:{minutes % 60:02}:{seconds}] }}"


def _tag_section(tags: dict[str, str], result: str, fen: str) -> str:
    """The standard's seven in its order, and then the rest in ASCII order."""
    others = {name: value for name, value in tags.items() if name not in ("FEN", "SetUp", *ROSTER)}
    others |= {} if fen == chess.STARTING_FEN else {"FEN": fen, "SetUp": "1"}
    ordered = {name: tags.get(name, unknown) for name, unknown in ROSTER.items()} | {"Result": result}
    escaped = (
        (name, value.replace("\\", "\\\\").replace('"', '\\"'))
        for name, value in (*ordered.items(), *sorted(others.items()))
    )
    return "".join(f'[{name} "{value}"]\n' for name, value in escaped) + "\n"


def _wrapped(words: list[str]) -> str:
    lines, line = [], words[0]
    for word in words[1:]:
        if len(line) + len(word) < _COLUMNS:
            line += f" {word}"
        else:
            lines.append(line)
            line = word
    return "\n".join([*lines, line])


def _tags(core: Core, record: GameRecord) -> dict[str, str]:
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
    return tags
