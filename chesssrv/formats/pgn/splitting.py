"""Finding where one game ends and the next begins."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from chesssrv import limits
from chesssrv.formats.pgn.tags import ROSTER
from chesssrv.formats.pgn.tokens import Token, expand_plain_runs

_ROSTER = {name.lower() for name in ROSTER}
_PLAYERS = {"white", "black"}


def split_games(
    tokens: Iterable[Token], *, is_book: bool = False, on_stray_comment: Callable[[int], None] | None = None
) -> Iterator[list[Token]]:
    """Yield each game's tokens. It ends at its result or the next one's tags; in a book, also at a new first move.

    A comment between games is left out, and its line is passed to `on_stray_comment`. Of a game that is too
    long, most tokens give way to one of the kind `too_long`.
    """
    game: list[Token] = []
    roster: set[str] = set()
    in_moves, depth, size = False, 0, 0
    for token in expand_plain_runs(tokens) if is_book else tokens:
        if size > limits.PGN_GAME_CHARACTERS:
            game, roster, size = [game[0], Token("too_long", game[-1].line, "")], {_roster_name(game[0])}, 0
        kind = token.kind
        if kind in ("word", "plain"):
            game.append(token)
            size += _size(token)
            in_moves = True
            continue
        is_tag = kind in ("tag", "bad_tag")
        starts_over = is_book and kind == "number" and token.text == "1" and not depth and in_moves
        if (is_tag and in_moves) or (starts_over and token.line > game[-1].line):
            yield game
            game, roster, in_moves, depth, size = [], set(), False, 0, 0
        if not game and kind in ("comment", "sign", "cut"):
            if kind == "comment" and on_stray_comment:
                on_stray_comment(token.line)
            continue
        if not is_tag and kind != "comment":
            in_moves = True
        game.append(token)
        size += _size(token)
        if is_tag and (name := _roster_name(token)):
            if name in roster and (start := _start_of_next(game)) is not None:
                yield game[:start]
                game = game[start:]
                roster, size = set(map(_roster_name, game)), sum(map(_size, game))
            roster.add(name)
        if kind == "open":
            depth += 1
        elif kind == "close":
            depth -= 1
        if kind == "result" and depth <= 0:
            yield game
            game, roster, in_moves, depth, size = [], set(), False, 0, 0
    if game:
        yield game


def _size(token: Token) -> int:
    """Its characters, and a few for what stands round it, so that empty comments add up too."""
    return len(token.text) + len(token.value) + 4


def _roster_name(token: Token) -> str:
    name = token.text.lower()
    return name if name in _ROSTER and token.kind == "tag" else ""


def _start_of_next(tags: list[Token]) -> int | None:
    """Return where a second game begins in a run of tags whose last is a repeat, or None if it may be a slip."""
    names = list(map(_roster_name, tags))
    repeats = [at for at, name in enumerate(names) if name and names.index(name) < at]
    if names[-1] == "event":
        return repeats[-1]
    gaps = {at: after.line - before.line for at, (before, after) in enumerate(pairwise(tags), 1)}
    widest = max(range(repeats[0], names.index(names[repeats[0]]), -1), key=gaps.__getitem__)
    # A blank line counts only if the file does not have one after every line.
    usual_gap = min(gaps.values()) if len(gaps) > 1 else 1
    is_after_blank_line = gaps[widest] > max(1, usual_gap)
    repeated_players = sum(names[at] in _PLAYERS for at in repeats)
    # Any tag may be written twice by a slip, but hardly the players. A list of results may name none.
    if repeated_players > 1 or len(repeats) > len(_ROSTER):
        return widest if is_after_blank_line else repeats[0]
    return widest if is_after_blank_line and (repeated_players or _PLAYERS.isdisjoint(names)) else None
