"""Start positions for a tournament, from the final positions of a PGN file or the lines of an EPD file."""

import re
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from pathlib import Path

import chess

from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.positions import read_position
from chesssrv.formats.text import TextReader
from chesssrv.rules.outcome import Outcome

Boards = Generator[tuple[int, chess.Board], None, None]

_POSITION = re.compile(r"(\S+\s+[wb]\s+\S+\s+(?:-|[a-h][36]))(?![\w-])(?:\s+(\d+)\s+(\d+)\b)?")


def read_openings(reader: TextReader, path: Path, most: int | None = None) -> list[str]:
    """Return FENs, adding any problems to the reader's findings. The file is read no further than `most` need."""
    fens: list[str] = []
    with closing(_read_pgn(reader, path) if path.suffix.lower() == ".pgn" else _read_epd(reader, path)) as boards:
        for line, board in boards:
            if outcome := Outcome.on_board(board) or Outcome.claimable(board):
                reader.findings.note(path, line, f"this line is left out, since the game is over by {outcome.reason}")
                continue
            fens.append(board.fen())
            if len(fens) == most:
                break
    if not fens and not reader.findings.problems:
        reader.findings.problem(path, None, "the file holds no positions to play from")
    return fens


def _read_pgn(reader: TextReader, path: Path) -> Boards:
    with closing(read_games(reader, path, is_book=True)) as games:
        yield from ((game.line, game.board) for game in games)


def _read_epd(reader: TextReader, path: Path) -> Boards:
    try:
        for number, line in reader.lines(path):
            if not line.startswith("#"):
                yield number, _parse_position(line, number, partial(reader.findings.note, path))
    except BadFile as error:
        reader.findings.problem(path, error.line, error)


def _parse_position(line: str, number: int, note: Callable[[int, str], None]) -> chess.Board:
    """Nothing after the position matters but the move counters, as FEN or EPD gives them."""
    if (match := _POSITION.match(line)) is None:
        raise BadFile("this is neither EPD nor FEN", number)
    operations = dict(re.findall(r"\b(hmvc|fmvn)\s+(\d+)\s*(?:;|$)", line[match.end() :]))
    counters = (match[2] or operations.get("hmvc", "0"), match[3] or operations.get("fmvn", "1"))
    try:
        return read_position(" ".join((match[1], *counters)), number, note)
    except ValueError as error:
        raise BadFile(f"this is neither EPD nor FEN: {error}", number) from None
