"""Start positions for a tournament, from the final positions of a PGN file or the lines of an EPD file."""

from collections.abc import Iterator
from pathlib import Path

import chess

from chesssrv.core.rules.outcome import Outcome
from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn.reader import read_games
from chesssrv.formats.positions import require_possible
from chesssrv.formats.text import TextReader


def read_openings(reader: TextReader, path: Path) -> list[str]:
    """Return FENs, adding any problems to the reader's findings."""
    if path.suffix.lower() == ".pgn":
        boards = ((game.line, game.board) for game in read_games(reader, path))
    else:
        boards = (pair for pair in _read_epd(reader, path))
    fens = []
    for line, board in boards:
        if outcome := Outcome.on_board(board) or Outcome.claimable(board):
            reader.findings.problem(path, line, f"the game is over in this position, by {outcome.reason}")
        fens.append(board.fen())
    if not fens and not reader.findings.problems:
        reader.findings.problem(path, None, "the file holds no positions")
    return fens


def _read_epd(reader: TextReader, path: Path) -> Iterator[tuple[int, chess.Board]]:
    try:
        for number, line in reader.lines(path):
            if not line.startswith("#"):
                yield number, _parse_position(line, number)
    except BadFile as error:
        reader.findings.problem(path, error.line, error)


def _parse_position(line: str, number: int) -> chess.Board:
    fields = line.split()
    is_fen = len(fields) >= 6 and fields[4].isdigit() and fields[5].rstrip(";").isdigit()
    try:
        board = chess.Board(" ".join(fields[:6]).rstrip(";")) if is_fen else chess.Board.from_epd(line)[0]
    except ValueError as error:
        raise BadFile(f"this is neither EPD nor FEN: {error}", number) from None
    require_possible(board, number)
    return board
