"""Reading the games of a PGN file, and saying where each note and problem is."""

from collections.abc import Callable, Generator, Iterator
from pathlib import Path

from chesssrv import limits
from chesssrv.formats.findings import BadFile, counted
from chesssrv.formats.pgn import reading_child
from chesssrv.formats.pgn.game import PgnGame
from chesssrv.formats.pgn.splitting import split_games
from chesssrv.formats.pgn.tokens import Token, tokenize
from chesssrv.formats.text import TextReader, ends_in_mid_line
from chesssrv.workers.children import map_in_children


def read_games(
    reader: TextReader,
    path: Path,
    *,
    is_book: bool = False,
    keep_legal: bool = False,
    on_stray_comment: Callable[[int], None] | None = None,
) -> Generator[PgnGame, None, None]:
    """Yield the good games of a file, and add a problem to the reader's findings for each bad one."""
    findings, problems = reader.findings, len(reader.findings.problems)
    number = variations = comments = 0

    def all_tokens() -> Iterator[Token]:
        yield from tokenize(reader.lines(path))
        if ends_in_mid_line(path):
            yield Token("cut", 0, "")

    def pieces() -> Iterator[list[reading_child.PlainToken]]:
        try:
            for tokens in split_games(all_tokens(), is_book=is_book, on_stray_comment=on_stray_comment):
                yield list(map(tuple, tokens))
        except BadFile as error:
            findings.problem(path, error.line, error)

    readings: Iterator[reading_child.Reading]
    if is_book:
        # A book is read only as far as it is needed, so nothing is worked out ahead.
        readings = (reading_child.read_one(tokens, is_book=True, keep_legal=keep_legal) for tokens in pieces())
    else:
        readings = map_in_children(reading_child.__name__, "read_all", pieces(), keep_legal)
    try:
        for reading in readings:
            if reading.is_game:
                number += 1
            where = f"game {number}{reading.players}" if reading.is_game else f"before game {number + 1}"
            for line, remark in reading.notes:
                findings.note(path, line, f"{where}: {remark}")
            if reading.problem is not None:
                findings.problem(path, reading.problem[0], f"{where}: {reading.problem[1]}")
            if (game := reading.game) is not None:
                variations, comments = variations + game.variations, comments + game.comments
                yield game
            # One problem refuses a whole book, so more would only make its maker wait.
            if is_book and len(findings.problems) - problems >= limits.BOOK_PROBLEMS:
                findings.note(path, None, f"the book is read no further than game {number}")
                break
        if not number and len(findings.problems) == problems:
            findings.problem(path, None, "the file holds no games")
    finally:
        counts = {"variation": variations, "comment": comments}
        if dropped := [counted(count, noun) for noun, count in counts.items() if count]:
            findings.note(path, None, f"only main lines are kept, so this is dropped: {' and '.join(dropped)}")
