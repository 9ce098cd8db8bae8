"""Reads one PGN game from its tokens. It is read whole and right, or reported; any guess gets a note."""

import re
from dataclasses import dataclass, field

import chess

from chesssrv import limits
from chesssrv.formats.findings import BadFile
from chesssrv.formats.pgn import move_spelling, remarks
from chesssrv.formats.pgn.results import NO_WINNER, result_of
from chesssrv.formats.pgn.tags import (
    CHESS960_TAG,
    PLAYED_RESULT,
    Note,
    read_tags,
    read_variant,
    start_position,
    start_time,
)
from chesssrv.formats.pgn.tokens import Token
from chesssrv.rules.board import make_board
from chesssrv.rules.outcome import WINNERS, Outcome, Termination
from chesssrv.rules.variant import Variant

_CLOCK = re.compile(r"\[%clk\s+(?:(\d{1,4}):)?(\d{1,4}):(\d\d?(?:[.,]\d+)?)\s*\]", re.IGNORECASE | re.ASCII)
_TERMINATIONS = {
    "time forfeit": Termination.TIMEOUT,
    "abandoned": Termination.ABANDONMENT,
    "rules infraction": Termination.INFRACTION,
}
_BEYOND_DOUBT = (Termination.CHECKMATE, Termination.STALEMATE)
_NOT_A_MOVE = "is not a move in English notation, whose piece letters are K, Q, R, B and N"


@dataclass
class PgnGame:
    line: int
    tags: dict[str, str]
    tags_as_written: dict[str, str]
    variant: Variant
    start_fen: str
    started_at: str | None
    fen: str = ""
    """The final position."""
    moves: list[str] = field(default_factory=list)
    clocks: list[int | None] = field(default_factory=list)
    outcome: Outcome = field(default_factory=lambda: Outcome(Termination.UNFINISHED))
    variations: int = 0
    comments: int = 0
    """Other than those that our export writes."""

    @property
    def board(self) -> chess.Board:
        """The final position, with the whole game on its stack."""
        return make_board(self.start_fen, self.moves, self.variant)

    @property
    def is_annotated(self) -> bool:
        return bool(self.variations or self.comments)


class _IllegalMove(BadFile):
    pass


def read_game(tokens: list[Token], note: Note, *, is_book: bool, keep_legal: bool) -> PgnGame:
    if any(token.kind == "too_long" for token in tokens):
        raise BadFile(f"a game has at most about {limits.PGN_GAME_CHARACTERS:,} characters", tokens[0].line)
    ends_in_mid_line = tokens[-1].kind == "cut"
    tokens = tokens[:-1] if ends_in_mid_line else tokens
    written = [token for token in tokens if token.kind in ("tag", "bad_tag")]
    tags = read_tags(written, note)
    variant = read_variant(tags, note)
    start = start_position(tags, variant, note, most=limits.MOVE_NUMBER if is_book else limits.STORED_MOVE_NUMBER)
    game = PgnGame(
        line=tokens[0].line,
        tags={name: tag.value for name, tag in tags.items()},
        tags_as_written={tag.text: tag.value for tag in written},
        variant=variant,
        start_fen=start.fen() if start else chess.STARTING_FEN,
        started_at=start_time(tags, note),
    )
    if variant == Variant.CHESS960:
        # With one spelling, a game is known again whichever program has saved it.
        game.tags |= CHESS960_TAG
    board, line = start or make_board(variant=variant), _main_line(tokens, game, note)
    if not written and tokens[0].line < tokens[-1].line and all(token.kind == "word" for token in line):
        doubt = "lines of moves with no numbers and no result could be one game or several"
        if is_book:
            raise BadFile(f"{doubt}; number the moves, or end each game with *", game.line)
        note(game.line, f"{doubt}, and are read as one")
    last = _take_ending(line, tags.get("Result")) or tokens[-1]
    try:
        _play(board, game.clocks, line, note, has_own_numbers=start is not None)
    except _IllegalMove as fault:
        if not keep_legal:
            advice = "" if is_book else "; --keep-legal keeps the moves before it"
            raise BadFile(f"{fault}{advice}", fault.line) from None
        note(fault.line or game.line, f"{fault}, so only the moves before it are kept")
    game.moves, game.fen = [move.uci() for move in board.move_stack], board.fen()
    looks_cut = ends_in_mid_line or _stops_short(game, line)
    note_on_result = _no_note if is_book else note
    game.outcome = _outcome(game, board, tags.get("Result"), last, note_on_result, looks_cut=looks_cut)
    return game


def _main_line(tokens: list[Token], game: PgnGame, note: Note) -> list[Token]:
    line, open_lines = [], []
    for token in tokens:
        kind = token.kind
        if kind == "open":
            open_lines.append(token.line)
            game.variations += 1
        elif kind == "close":
            if not open_lines:
                raise BadFile("a ) closes no variation", token.line)
            open_lines.pop()
        elif kind == "unclosed_comment":
            raise BadFile("a comment opened with { is never closed", token.line)
        elif kind == "comment":
            if _is_annotation(token.text):
                game.comments += 1
            if "{" in token.text:
                note(token.line, "a comment has a { inside it; if a } is missing, the moves in between are lost")
        if not open_lines and kind not in ("tag", "close"):
            line.append(token)
    if open_lines:
        raise BadFile("a variation opened with ( is never closed", open_lines[0])
    return line


def _take_ending(line: list[Token], tag: Token | None) -> Token | None:
    """Remove and return the result that ends the moves. `0-0` or `+/-` is one only if the tag says the same."""
    at = next((at for at in reversed(range(len(line))) if line[at].kind != "comment"), None)
    if at is None:
        return None
    # A game tagged 1-0 whose moves stop at the evaluation +- has been cut short.
    is_tag_unusual = tag is not None and tag.value.strip() not in WINNERS and result_of(tag.value) not in (None, "*")
    if line[at].kind == "result" or (tag and is_tag_unusual and result_of(tag.value) == result_of(line[at].text)):
        return line.pop(at)._replace(kind="result")
    return None


def _play(
    board: chess.Board, clocks: list[int | None], line: list[Token], note: Note, *, has_own_numbers: bool
) -> None:
    for at, (kind, number, text, _) in enumerate(line):
        if kind == "word":
            if text != "N" or not _is_novelty_mark(board, line, at):
                board.push(_parse_move(board, text, number))
                clocks.append(None)
            if len(clocks) > limits.PGN_GAME_PLIES:
                raise BadFile(f"a game has at most {limits.PGN_GAME_PLIES // 2:,} moves", number)
        elif kind.endswith("number") and not has_own_numbers and int(text) != board.fullmove_number:
            raise BadFile(f"move number {text} stands where {board.fullmove_number} is due", number)
        elif kind == "comment" and clocks and "%clk" in text.lower():
            if (milliseconds := _clock_reading(text)) is not None:
                clocks[-1] = milliseconds
            else:
                note(number, "a clock reading cannot be read, and is dropped")


def _clock_reading(comment: str) -> int | None:
    if (clock := _CLOCK.search(comment.replace("\u00a0", " "))) is None:
        return None
    seconds = int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    milliseconds = round(seconds * 1000)
    return milliseconds if milliseconds // 3_600_000 <= limits.PGN_CLOCK_HOURS else None


def _is_novelty_mark(board: chess.Board, line: list[Token], at: int) -> bool:
    """Whether a lone N after a move marks a novelty, and cannot be the start of a knight's move."""
    following = line[at + 1].text if at + 1 < len(line) else ""
    return at > 0 and line[at - 1].kind in ("word", "sign") and not move_spelling.is_legal(board, f"N{following}")


def _parse_move(board: chess.Board, text: str, line: int) -> chess.Move:
    def fault(cause: str) -> str:
        return f"{text[:40]!r}, {chess.COLOR_NAMES[board.turn].title()}'s move {board.fullmove_number}, {cause}"

    try:
        move = move_spelling.parse_move(board, text)
    except chess.IllegalMoveError:
        raise _IllegalMove(fault("is illegal"), line) from None
    except chess.AmbiguousMoveError:
        raise BadFile(fault("is ambiguous"), line) from None
    except ValueError:
        raise BadFile(fault(_NOT_A_MOVE), line) from None
    if not move:
        raise BadFile(fault("is a null move"), line)
    return move


def _is_annotation(comment: str) -> bool:
    """Whether a comment holds more than a clock reading and a remark of our own export."""
    text = " ".join(_CLOCK.sub("", comment, count=1).split())
    return bool(text) and not remarks.is_own(text)


def _no_note(line: int, remark: str) -> None:
    """A book's results do not matter, so nothing is said of them."""


def _stops_short(game: PgnGame, line: list[Token]) -> bool:
    """Whether a move number or the PlyCount tag promises a move that is not there."""
    plies = game.tags.get("PlyCount", "")
    lacks_plies = plies.isascii() and plies.isdigit() and int(plies[:9]) > len(game.moves)
    return lacks_plies or (bool(line) and line[-1].kind.endswith("number"))


def _outcome(
    game: PgnGame, board: chess.Board, tag: Token | None, last: Token, note: Note, *, looks_cut: bool
) -> Outcome:
    tagged, marked = tag.value.strip() if tag else "*", last.text if last.kind == "result" else "*"
    results, on_board = {result_of(tagged), result_of(marked)} - {"*"}, Outcome.on_board(board)
    if on_board is not None and game.tags.get(PLAYED_RESULT) == on_board.result and on_board.result not in results:
        # The file knows how the game ended, and says that an arbiter has overruled that.
        on_board = None
    if not results and on_board is not None:
        note(last.line, f"it has no result, but the position decides it: {on_board}")
    if not results:
        return on_board or Outcome(Termination.UNFINISHED)
    if len(results) > 1 or (result := results.pop()) is None:
        raise BadFile(f"the Result tag says {tagged[:20]!r}, but the moves end with {marked}", last.line)
    if result == NO_WINNER:
        note(last.line, f"the result {tagged if tag else marked} is no win or draw, so the game is stored without one")
        return Outcome(Termination.UNFINISHED)
    if on_board is not None and on_board.winner == WINNERS[result]:
        return on_board
    if on_board is not None and on_board.termination in _BEYOND_DOUBT:
        raise BadFile(
            f"the result is {result}, but on the board it is {on_board.result} by {on_board.reason}", last.line
        )
    if last.kind != "result" and (game.clocks or last.kind.endswith("number")):
        if looks_cut:
            cause = f"the moves do not end with the result {tagged}, and may be cut short; if they are whole, add it"
            raise BadFile(cause, last.line)
        note(last.line, f"the moves end without a result, and the Result tag's {result} is taken")
    if last.text == "*":
        note(last.line, f"the moves end with *, and the Result tag's {result} is taken")
    termination = _TERMINATIONS.get(game.tags.get("Termination", "").casefold(), Termination.RECORDED)
    return Outcome(termination, WINNERS[result])
