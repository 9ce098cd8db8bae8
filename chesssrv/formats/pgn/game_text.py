"""Writes a game as PGN text, with no database at hand. Child processes run this."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import chess

from chesssrv.errors import DamagedGame
from chesssrv.formats.pgn.tags import CHESS960_TAG, ROSTER
from chesssrv.rules.board import make_board
from chesssrv.rules.position import push_as_san
from chesssrv.rules.variant import Variant

TimedMove = tuple[str, int | None]
"""A move, and its maker's milliseconds left."""
Pace = Callable[[list[TimedMove]], Iterable[TimedMove]]
"""Goes through the moves. A server passes one that lets other connections have their turns."""

_COLUMNS = 75


class Detail(NamedTuple):
    tags: bool = True
    moves: bool = True
    clocks: bool = True


EVERYTHING = Detail()


class GameData(NamedTuple):
    """All that writing a game needs from the database."""

    game_id: str
    tags: dict[str, str]
    start_fen: str
    moves: list[TimedMove]
    result: str
    opening_remark: str = ""
    closing_remark: str = ""
    variant: Variant = Variant.STANDARD


class GameText(NamedTuple):
    """A game's text, or else what is wrong with the game."""

    game_id: str
    text: str | None
    fault: str = ""

    @classmethod
    def of_fault(cls, game_id: str, error: Exception) -> "GameText":
        return cls(game_id, None, str(DamagedGame.of(game_id, error)))


def write_all(games_data: list[GameData | GameText]) -> list[GameText]:
    return [_write(game_data) if isinstance(game_data, GameData) else game_data for game_data in games_data]


def _write(game_data: GameData) -> GameText:
    try:
        return GameText(game_data.game_id, text_of(game_data, EVERYTHING, iter))
    except Exception as error:
        return GameText.of_fault(game_data.game_id, error)


def in_san(game_data: GameData, pace: Pace) -> list[TimedMove]:
    """Return the moves in SAN. Raises `DamagedGame` if one is illegal."""
    try:
        board = make_board(game_data.start_fen, variant=game_data.variant)
        return [(push_as_san(board, uci), reading) for uci, reading in pace(game_data.moves)]
    except ValueError as error:
        raise DamagedGame(game_data.game_id, error) from None


def text_of(game_data: GameData, detail: Detail, pace: Pace) -> str:
    moves, start = in_san(game_data, pace), make_board(game_data.start_fen, variant=game_data.variant)
    opening, closing = (
        [f"{{ {text}. }}"] if text else [] for text in (game_data.opening_remark, game_data.closing_remark)
    )
    # A long remark is wrapped like the moves.
    opening = opening[0].split() if len(game_data.opening_remark) > _COLUMNS else opening
    closing = closing[0].split() if closing and len(closing[0]) > _COLUMNS else closing
    words = [*opening, *move_words(start, moves, clocks=detail.clocks), *closing] if detail.moves else []
    fen = game_data.start_fen if game_data.start_fen == chess.STARTING_FEN else start.fen()
    head = _tag_section(game_data.tags, game_data.result, fen, game_data.variant) if detail.tags else ""
    return f"{head}{_wrapped([*words, game_data.result])}\n\n"


def move_words(start: chess.Board, moves: Iterable[TimedMove], *, clocks: bool) -> Iterator[str]:
    """Yield each move with its number, and its clock comment. Black's has a number only at the start or after one."""
    number, turn, needs_number = start.fullmove_number, start.turn, True
    for san, milliseconds in moves:
        if turn == chess.WHITE:
            yield f"{number}. {san}"
        else:
            yield f"{number}... {san}" if needs_number else san
            number += 1
        turn, needs_number = not turn, False
        if clocks and milliseconds is not None:
            minutes, rest = divmod(milliseconds, 60_000)
            seconds = f"{rest / 1000:06.3f}".rstrip("0").rstrip(".")
            yield f"{{ [%clk {minutes // 60}:{minutes % 60:02}:{seconds}] }}"
            needs_number = True


def _tag_section(tags: dict[str, str], result: str, fen: str, variant: Variant) -> str:
    """Write the standard's seven tags in its order, and then the rest in ASCII order."""
    others = {name: value for name, value in tags.items() if name not in ("FEN", "SetUp", *ROSTER)}
    if variant == Variant.CHESS960:
        others |= CHESS960_TAG
    if variant == Variant.CHESS960 or fen != chess.STARTING_FEN:
        others |= {"FEN": fen, "SetUp": "1"}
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
