"""Start positions for a tournament, from the final positions of a PGN file or the lines of an EPD file."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import chess

from chesssrv import limits
from chesssrv.formats.findings import BadFile, Findings
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.pgn.splitting import split_games
from chesssrv.formats.pgn.tags import tidy_fen
from chesssrv.formats.pgn.tokens import tokenize
from chesssrv.formats.positions import read_position, require_small_counters
from chesssrv.formats.text import TextReader
from chesssrv.rules.board import is_plainly_chess960, needs_chess960
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.variant import Variant

Boards = Generator[tuple[int, chess.Board], None, None]

_LONGEST_REASON = 200
"""python-chess quotes all that it was given."""
_POSITION = re.compile(r"(\S+\s+[wb]\s+\S+\s+(?:-|[a-h][36]))(?![\w-])(?:\s+(\d+)\s+(\d+)\b)?")


def read_openings(
    reader: TextReader, path: Path, most: int | None = None, variant: Variant = Variant.STANDARD
) -> list[str]:
    """Return FENs, adding any problems to the reader's findings. The file is read no further than `most` need."""
    fens: list[str] = []
    boards = _read_pgn(reader, path, variant) if _is_pgn(path) else _read_epd(reader, path, variant)
    with closing(boards):
        for line, board in boards:
            if variant == Variant.STANDARD and board.has_chess960_castling_rights():
                reader.findings.problem(
                    path, line, "only Chess960 allows these castling rights; add --variant chess960"
                )
                break
            if outcome := Outcome.on_board(board) or Outcome.claimable(board):
                reader.findings.note(path, line, f"this line is left out, since the game is over by {outcome.reason}")
                continue
            fens.append(board.fen())
            if len(fens) == most:
                break
    if not fens and not reader.findings.problems:
        reader.findings.problem(path, None, "the file holds no positions to play from")
    return fens


def has_more_openings(reader: TextReader, path: Path, most: int) -> bool:
    """Whether a book has more than `most` lines or games. They are only counted, which is far quicker than reading."""
    lines = replace(reader, findings=Findings()).lines(path)
    openings = split_games(tokenize(lines), is_book=True) if _is_pgn(path) else _without_comments(lines)
    # `read_openings` says what is wrong with the file.
    with suppress(BadFile):
        return any(islice(openings, most, None))
    return False


def _is_pgn(path: Path) -> bool:
    return path.suffix.lower() == ".pgn"


def _without_comments(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in lines if not line.startswith("#"))


def _read_pgn(reader: TextReader, path: Path, variant: Variant) -> Boards:
    with closing(read_games(reader, path, is_book=True)) as games:
        for game in games:
            board, fen = game.board, tidy_fen(game.tags.get("FEN", ""))
            try:
                require_small_counters(board, game.line, limits.MOVE_NUMBER)
                if variant == Variant.CHESS960 and not board.chess960 and fen and needs_chess960(fen):
                    raise BadFile('to keep its castling rights, add the tag [Variant "Chess960"]')
            except BadFile as error:
                reader.findings.problem(path, game.line, error)
            else:
                yield game.line, board


def _read_epd(reader: TextReader, path: Path, variant: Variant) -> Boards:
    try:
        for number, line in _without_comments(reader.lines(path)):
            yield number, _parse_position(line, number, partial(reader.findings.note, path), variant)
    except BadFile as error:
        reader.findings.problem(path, error.line, error)


def _parse_position(line: str, number: int, note: Callable[[int, str], None], variant: Variant) -> chess.Board:
    """Nothing after the position matters but the move counters, as FEN or EPD gives them."""
    if (match := _POSITION.match(line)) is None:
        raise BadFile("this is neither EPD nor FEN", number)
    operations = dict(re.findall(r"\b(hmvc|fmvn)\s+(\d+)\s*(?:;|$)", line[match.end() :]))
    counters = (match[2] or operations.get("hmvc", "0"), match[3] or operations.get("fmvn", "1"))
    fen = " ".join((*match[1].split(), *counters))
    try:
        if variant == Variant.STANDARD and needs_chess960(fen):
            if is_plainly_chess960(fen):
                return read_position(fen, number, note, Variant.CHESS960, most=limits.MOVE_NUMBER)
            note(number, "it is read as standard chess; if the book is for Chess960, add --variant chess960")
        return read_position(fen, number, note, variant, most=limits.MOVE_NUMBER)
    except ValueError as error:
        raise BadFile(f"this is neither EPD nor FEN: {str(error)[:_LONGEST_REASON]}", number) from None
