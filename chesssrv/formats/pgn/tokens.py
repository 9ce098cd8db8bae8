"""Cutting PGN into tokens, leaving nothing out.

python-chess's own reader skips whatever it does not know, so that prose is an empty game and the German
`Sf3` is the pawn move `f3`. Here every word becomes a token, and python-chess then judges each move.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from chesssrv import limits
from chesssrv.formats.pgn.move_spelling import FIGURINES
from chesssrv.formats.pgn.results import IN_MOVES

_QUOTES = '"\u201c\u201d\u201e'
_TOKEN = re.compile(
    rf"""
      (?P<tag>\[\s*(?P<name>\w[\w+\#=:-]*)\s*
        # The second form is for a value with bare quotes in it, curly ones round it, or a backslash at its end.
        (?:"(?P<value>(?:[^"\\]|\\.)*)"|[{_QUOTES}](?P<loose>.*?)[{_QUOTES}])\s*\])
    | (?P<bad_tag>\[.*)
    | (?P<comment>\{{)
    | (?P<remark>;.*)
    | (?P<ignored>\$\d+ | [!?]+ | (?:e\.\s?p\b\.?|\(e\.?p\.?\)|(?:ep|ch|mate|TN|RR)\b) | \.+ | \u2026)
    | (?P<open>\()
    | (?P<close>\))
    | (?P<result>{IN_MOVES}|\*)
    | (?P<black_number>[0-9]{{1,10}}(?=\.?\s?(?:\.\.|\u2026)))
    | (?P<number>(?!000?\b)[0-9]{{1,10}}(?=[.\s]|$))
    # Evaluations and Informant symbols, but not the null move.
    | (?P<sign>(?!--(?![-+]))(?:[^\w\s{{}}()\[\];$*,{_QUOTES}{FIGURINES}\ufffd]|[Δ\u2206])+(?![\w{FIGURINES}]))
    # No move is this long, and the matcher keeps half a kilobyte for each character.
    | (?P<word>(?:[{FIGURINES}]\s)?(?:(?<=[18=a-h])\([QRBNqrbn{FIGURINES}]\)|(?!e\.p\.)[^\s{{(\[);$!?*]){{1,200}}|\S)
    """,
    re.VERBOSE,
)
_ESCAPED = re.compile(r'\\(["\\])')
_NEXT_GAME = re.compile(rf"\[Event\s+[{_QUOTES}]", re.IGNORECASE)
_plain_start = re.compile(r"(?:(?:\d{1,10}\.\s?)?(?:[a-hKQRBNO][-\w=]*[1-8OQRBN][+#]?)(?:\s+|$))+", re.ASCII).match
_plain_tag = re.compile(r'\[(\w+) "([^"\\]*)"\]\s*').fullmatch


class Token(NamedTuple):
    kind: str
    line: int
    text: str
    value: str = ""


def tokenize(lines: Iterable[tuple[int, str]]) -> Iterator[Token]:
    """Yield every token. A line's opening run of ordinary moves stays one token, which `expand_plain_runs` cuts up."""
    comment: Token | None = None
    parts: list[str] = []
    comment_length = 0
    for number, line in lines:
        if comment is None and (tag := _plain_tag(line)):
            yield Token("tag", number, tag[1], tag[2])
            continue
        if comment is not None and _NEXT_GAME.match(line):
            yield comment._replace(kind="unclosed_comment")
            comment = None
        position = len(line) if comment is None and line.startswith("%") else 0
        if comment is None and (plain := _plain_start(line)):
            yield Token("plain", number, plain[0])
            position = plain.end()
        while position < len(line):
            if comment is not None:
                end = line.find("}", position)
                # Any more would only fill the memory, since its game is too long already.
                if comment_length <= limits.PGN_GAME_CHARACTERS:
                    parts.append(line[position:] if end < 0 else line[position:end])
                    comment_length += len(parts[-1]) + 1
                if end < 0:
                    break
                yield Token("comment", comment.line, " ".join(parts))
                comment, position = None, end + 1
            elif match := _TOKEN.search(line, position):
                kind, position = match.lastgroup or "", match.end()
                if kind == "comment":
                    comment, parts, comment_length = Token(kind, number, ""), [], 0
                elif kind == "tag":
                    yield Token(
                        kind, number, match["name"], _ESCAPED.sub(r"\1", match["value"] or match["loose"] or "")
                    )
                elif kind == "remark":
                    yield Token("comment", number, match[0][1:])
                elif kind != "ignored":
                    yield Token(kind, number, match[0].replace(" ", ""))
            else:
                break
    if comment is not None:
        yield comment._replace(kind="unclosed_comment")


def expand_plain_runs(tokens: Iterable[Token]) -> Iterator[Token]:
    for token in tokens:
        if token.kind == "plain":
            line, words = token.line, token.text.replace(".", " ").split()
            yield from [Token("number" if word[0].isdigit() else "word", line, word) for word in words]
        else:
            yield token
