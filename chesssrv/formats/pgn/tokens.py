"""Cutting PGN into tokens, leaving nothing out.

python-chess's own reader skips whatever it does not know, so that prose is an empty game and the German
`Sf3` is the pawn move `f3`. Here every word becomes a token, and python-chess then judges each move.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""
      (?P<tag>\[\s*(?P<name>\w[\w+\#=:-]*)\s*"(?P<value>(?:[^\\]|\\.)*?)"\s*\])
    | (?P<bad_tag>\[.*)
    | (?P<comment>\{)
    | (?P<ignored>;.* | \$\d+ | [!?]+ | e\.p\. | \.+ | \u2026
        # Evaluations such as +- and =, but not the null move.
        | (?:[-+=]/?[-+=] | [=+\#\u00b1\u2213\u221e\u2a71\u2a72]) (?<!--) (?=[\s)]|$))
    | (?P<open>\()
    | (?P<close>\))
    | (?P<result>(?:1[-\u2013]0|0[-\u2013]1|1/2[-\u2013]1/2|\u00bd[-\u2013]\u00bd)(?![\w-])|\*)
    | (?P<number>[0-9]{1,6}(?=[.\s\u2026]|$))
    | (?P<word>(?:(?!e\.p\.)[^\s{(\[);$!?*])+|\S)
    """,
    re.VERBOSE,
)
_ESCAPED = re.compile(r'\\(["\\])')
_NEXT_GAME = re.compile(r'\[Event\s+"')


class Token(NamedTuple):
    kind: str
    line: int
    text: str
    value: str = ""


def tokenize(lines: Iterable[tuple[int, str]]) -> Iterator[Token]:
    comment: Token | None = None
    parts: list[str] = []
    for number, line in lines:
        if comment is not None and _NEXT_GAME.match(line):
            yield comment._replace(kind="unclosed_comment")
            comment = None
        position = len(line) if comment is None and line.startswith("%") else 0
        while position < len(line):
            if comment is not None:
                end = line.find("}", position)
                parts.append(line[position:] if end < 0 else line[position:end])
                if end < 0:
                    break
                yield comment._replace(text=" ".join(parts))
                comment, position = None, end + 1
            elif match := _TOKEN.search(line, position):
                kind, position = match.lastgroup or "", match.end()
                if kind == "comment":
                    comment, parts = Token(kind, number, ""), []
                elif kind == "tag":
                    yield Token(kind, number, match["name"], _ESCAPED.sub(r"\1", match["value"]))
                elif kind != "ignored":
                    yield Token(kind, number, match[0])
            else:
                break
    if comment is not None:
        yield comment._replace(kind="unclosed_comment")


def split_games(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """A game ends at its result, or where the next one's tags begin. Blank lines mean nothing."""
    game: list[Token] = []
    tag_names: set[str] = set()
    in_moves, depth = False, 0
    for token in tokens:
        is_tag = token.kind in ("tag", "bad_tag")
        if is_tag and (in_moves or (token.text == "Event" and token.text in tag_names)):
            yield game
            game, tag_names, in_moves, depth = [], set(), False, 0
        if is_tag:
            tag_names.add(token.text)
        elif token.kind != "comment":
            in_moves = True
        elif not game:
            continue
        game.append(token)
        depth += (token.kind == "open") - (token.kind == "close")
        if token.kind == "result" and depth <= 0:
            yield game
            game, tag_names, in_moves, depth = [], set(), False, 0
    if game:
        yield game
