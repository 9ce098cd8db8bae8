"""Reading the games of a PGN file, and saying where each note and problem is."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import chess

from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn.game import PgnGame, read_game
from chesssrv.formats.pgn.tokens import Token, spelt_out, split_games, tokenize
from chesssrv.formats.text import TextReader
from chesssrv.parallel import on_all_cores

_Plain = tuple[Any, ...]
"""A token as it travels to another process, several times faster than as itself."""


@dataclass
class _Reading:
    """What came of one run of tokens."""

    is_game: bool
    players: str
    game: PgnGame | None = None
    problem: tuple[int | None, str] | None = None
    notes: list[tuple[int, str]] = field(default_factory=list)


def read_games(
    reader: TextReader, path: Path, *, is_book: bool = False, keep_legal: bool = False
) -> Generator[PgnGame, None, None]:
    """Yield the good games of a file, and add a problem to the reader's findings for each bad one."""
    findings, problems = reader.findings, len(reader.findings.problems)
    number = variations = comments = 0

    def pieces() -> Iterator[list[_Plain]]:
        try:
            for tokens in split_games(tokenize(reader.lines(path)), is_book=is_book):
                yield list(map(tuple, tokens))
        except BadFile as error:
            findings.problem(path, error.line, error)

    # A book is read only as far as it is needed, so nothing is worked out ahead.
    share = map if is_book else on_all_cores
    try:
        for reading in share(partial(_read, is_book=is_book, keep_legal=keep_legal), pieces()):
            number += reading.is_game
            where = f"game {number}{reading.players}" if reading.is_game else f"before game {number + 1}"
            for line, remark in reading.notes:
                findings.note(path, line, f"{where}: {remark}")
            if reading.problem is not None:
                findings.problem(path, reading.problem[0], f"{where}: {reading.problem[1]}")
            if (game := reading.game) is not None:
                variations, comments = variations + game.variations, comments + game.comments
                yield game
        if not number and len(findings.problems) == problems:
            findings.problem(path, None, "the file holds no games")
    finally:
        if dropped := [
            f"{count} {kind}" + "s" * (count > 1)
            for kind, count in (("variation", variations), ("comment", comments))
            if count
        ]:
            findings.note(path, None, f"only main lines are kept, so this is dropped: {' and '.join(dropped)}")


def _read(plain: list[_Plain], *, is_book: bool, keep_legal: bool) -> _Reading:
    tokens = list(spelt_out(map(Token._make, plain)))
    reading = _Reading(any(token.kind == "tag" for token in tokens) or _starts_like_moves(tokens[0]), _players(tokens))
    try:
        if not reading.is_game:
            raise BadFile(f"this is not PGN: {tokens[0].text[:40]!r}", tokens[0].line)
        reading.game = read_game(
            tokens, lambda line, remark: reading.notes.append((line, remark)), is_book=is_book, keep_legal=keep_legal
        )
    except BadFile as error:
        reading.problem = error.line, str(error)
    return reading


def _starts_like_moves(token: Token) -> bool:
    return token.kind in ("number", "black_number", "bad_tag") or bool(chess.SAN_REGEX.match(token.text))


def _players(tokens: list[Token]) -> str:
    players = [one.value.strip() for one in tokens if one.kind == "tag" and one.text.lower() in ("white", "black")]
    return f" ({' - '.join(players)})" if players else ""
