"""Reading the main lines of PGN games. A game is read whole and right, or reported."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import chess

from chesssrv.core.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn.tokens import Token, split_games, tokenize
from chesssrv.formats.positions import require_possible
from chesssrv.formats.text import TextReader

_CLOCK = re.compile(r"\[%clk\s+(\d{1,4}):(\d\d?):(\d\d?(?:\.\d+)?)\s*\]")
_OWN_REMARK = r"(White won|Black won|Drawn)( by [\w -]+)?|Aborted[\w ]*|Unfinished|The piece on .*"
_OWN_COMMENT = re.compile(rf"\s*({_CLOCK.pattern})?\s*(({_OWN_REMARK})\.)?\s*")
_TYPESET = str.maketrans({"\u2013": "-", "\u00bd": "1/2"})
_STANDARD_VARIANTS = ("", "?", "standard", "chess", "normal", "from position")
_TERMINATIONS = {
    "time forfeit": Termination.TIMEOUT,
    "abandoned": Termination.ABANDONMENT,
    "rules infraction": Termination.INFRACTION,
}


@dataclass
class PgnGame:
    line: int
    tags: dict[str, str]
    board: chess.Board
    """The final position, with the whole game on its stack."""
    clocks: list[int | None] = field(default_factory=list)
    outcome: Outcome = field(default_factory=lambda: Outcome(Termination.UNFINISHED))
    is_annotated: bool = False
    """It has variations, or comments other than those that our export writes."""


def read_games(reader: TextReader, path: Path) -> Iterator[PgnGame]:
    """Yield the good games of a file, and add a problem to the reader's findings for each bad one."""
    number, is_empty = 0, True
    try:
        for tokens in split_games(tokenize(reader.lines(path))):
            is_game = any(token.kind == "tag" for token in tokens) or _starts_like_moves(tokens[0])
            number, is_empty = number + is_game, False
            try:
                if not is_game:
                    raise BadFile(f"this is not PGN: {tokens[0].text[:40]!r}", tokens[0].line)
                yield _read_game(tokens)
            except BadFile as error:
                where = f"game {number}{_players(tokens)}" if is_game else f"before game {number + 1}"
                reader.findings.problem(path, error.line, f"{where}: {error}")
        if is_empty:
            raise BadFile("the file holds no games")
    except BadFile as error:
        reader.findings.problem(path, error.line, error)


def _starts_like_moves(token: Token) -> bool:
    return token.kind in ("number", "bad_tag") or bool(chess.SAN_REGEX.match(token.text))


def _players(tokens: list[Token]) -> str:
    players = [token.value.strip() for token in tokens if token.kind == "tag" and token.text in ("White", "Black")]
    return f" ({' - '.join(players)})" if players else ""


def _read_game(tokens: list[Token]) -> PgnGame:
    tags: dict[str, Token] = {}
    for token in tokens:
        if token.kind == "bad_tag" or (token.kind == "tag" and not token.text.isascii()):
            raise BadFile(f'a tag is written [Name "value"], not {token.text[:40]!r}', token.line)
        if token.kind == "tag" and tags.setdefault(token.text, token).value != token.value:
            raise BadFile(f"the tag {token.text} has two different values", token.line)
    game = PgnGame(tokens[0].line, {name: tag.value for name, tag in tags.items()}, _start_position(tags))
    for token in _main_line(tokens):
        if token.kind == "word":
            _play(game, token)
        elif token.kind == "number" and "FEN" not in tags and int(token.text) != game.board.fullmove_number:
            raise BadFile(f"move number {token.text} stands where {game.board.fullmove_number} is due", token.line)
        elif token.kind == "comment" and game.clocks and (clock := _CLOCK.search(token.text)):
            game.clocks[-1] = round((int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])) * 1000)
    game.outcome = _outcome(game, tags.get("Result"), tokens[-1])
    game.is_annotated = any(
        token.kind == "open" or (token.kind == "comment" and not _OWN_COMMENT.fullmatch(token.text)) for token in tokens
    )
    return game


def _start_position(tags: dict[str, Token]) -> chess.Board:
    if (variant := tags.get("Variant")) and variant.value.strip().casefold() not in _STANDARD_VARIANTS:
        raise BadFile(f"only standard chess can be imported, not {variant.value[:40]!r}", variant.line)
    if (fen := tags.get("FEN")) is None:
        return chess.Board()
    try:
        board = chess.Board(fen.value)
    except ValueError as error:
        raise BadFile(f"the FEN tag cannot be read: {error}", fen.line) from None
    require_possible(board, fen.line)
    return board


def _main_line(tokens: list[Token]) -> Iterator[Token]:
    open_lines: list[int] = []
    for token in tokens:
        if token.kind == "unclosed_comment":
            raise BadFile("a comment opened with { is never closed", token.line)
        if token.kind == "open":
            open_lines.append(token.line)
        elif token.kind == "close":
            if not open_lines:
                raise BadFile("a ) closes no variation", token.line)
            open_lines.pop()
        elif not open_lines:
            yield token
    if open_lines:
        raise BadFile("a variation opened with ( is never closed", open_lines[0])


def _play(game: PgnGame, token: Token) -> None:
    board = game.board
    try:
        move = board.parse_san(token.text.translate(_TYPESET))
    except chess.AmbiguousMoveError:
        cause = "is ambiguous"
    except chess.IllegalMoveError:
        cause = "is illegal"
    except ValueError:
        cause = "is not a move in English notation, whose piece letters are K, Q, R, B and N"
    else:
        if move:
            board.push(move)
            game.clocks.append(None)
            return
        cause = "is a null move"
    side = chess.COLOR_NAMES[board.turn].title()
    raise BadFile(f"{token.text[:40]!r}, {side}'s move {board.fullmove_number}, {cause}", token.line)


def _outcome(game: PgnGame, tag: Token | None, last: Token) -> Outcome:
    tagged = tag.value.strip().translate(_TYPESET) if tag else "*"
    marked = last.text.translate(_TYPESET) if last.kind == "result" else "*"
    on_board = Outcome.on_board(game.board)
    results = {tagged, marked} - {"*", "?", ""}
    if not results:
        return Outcome(Termination.UNFINISHED)
    if len(results) > 1 or not results <= WINNERS.keys():
        raise BadFile(f"the Result tag says {tagged[:20]!r}, but the moves end with {marked}", last.line)
    winner = WINNERS[results.pop()]
    if on_board is not None and on_board.winner == winner:
        return on_board
    if last.kind != "result" and game.clocks:
        raise BadFile(f"the moves do not end with the result {tagged}, so they may be cut short", last.line)
    return Outcome(_TERMINATIONS.get(game.tags.get("Termination", "").casefold(), Termination.RECORDED), winner)
