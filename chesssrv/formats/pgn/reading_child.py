"""What a child process runs to turn each game's tokens into the game, its notes or its problem."""

from dataclasses import dataclass, field
from typing import Any

import chess

from chesssrv import limits
from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn.game import PgnGame, read_game
from chesssrv.formats.pgn.tokens import Token, expand_plain_runs

PlainToken = tuple[Any, ...]
"""A token as it travels to another process, several times faster than as itself."""


@dataclass
class Reading:
    """What came of one run of tokens."""

    is_game: bool
    players: str
    game: PgnGame | None = None
    problem: tuple[int | None, str] | None = None
    notes: list[tuple[int, str]] = field(default_factory=list)


def read_all(batch: list[list[PlainToken]], keep_legal: bool) -> list[Reading]:
    return [read_one(tokens, is_book=False, keep_legal=keep_legal) for tokens in batch]


def read_one(plain: list[PlainToken], *, is_book: bool, keep_legal: bool) -> Reading:
    tokens = list(expand_plain_runs(map(Token._make, plain)))
    reading = Reading(any(token.kind == "tag" for token in tokens) or _starts_like_moves(tokens[0]), _players(tokens))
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
    # This goes into each of the game's notes.
    players = [name[: limits.NAME_CHARACTERS] for name in players]
    return f" ({' - '.join(players)})" if players else ""
