"""A game as a row of `active_games.csv`, which is also its record on the wire."""

import hashlib
from dataclasses import dataclass

import chess

from chesssrv import limits
from chesssrv.core.accounts import names
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.imports import ImportedGame
from chesssrv.formats.findings import BadFile
from chesssrv.formats.legacy import csv_table
from chesssrv.formats.legacy.accounts_file import NAME_BYTES
from chesssrv.rules.offers import acting_color
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import Promotion
from chesssrv.rules.seat import Seat

CLASSIC_COLUMNS = (
    "id",
    "white",
    "black",
    "side to move",
    "turn",
    "white in check",
    "white mated",
    "black in check",
    "black mated",
    "promotion needed",
)
ANDROID_COLUMNS = (
    "id",
    "white",
    "black",
    "open",
    "state",
    "turn",
    "white archived",
    "black archived",
    "draw offered",
    "drawn",
    "winner",
    "forfeit",
    "white in check",
    "black in check",
    "promotion needed",
)
LAYOUTS = {
    10: CLASSIC_COLUMNS,
    13: tuple(name for name in ANDROID_COLUMNS if name not in ("open", "forfeit")),
    14: tuple(name for name in ANDROID_COLUMNS if name != "forfeit"),
    15: ANDROID_COLUMNS,
}
_TEXT_COLUMNS = ("id", "white", "black", "winner")
_LONGEST_FILE_NAME = 255


def is_file_name(game_id: str) -> bool:
    return not any(one in game_id for one in "/\\,\r\n\0") and len(f"{game_id}.txt".encode()) <= _LONGEST_FILE_NAME


def require_short_cells(cells: list[str]) -> None:
    """Refuse what no export could write, or no client be sent. Later messages may then quote any cell."""
    if len(f"{cells[0]}.txt".encode()) > _LONGEST_FILE_NAME:
        raise BadFile(f"the ID is too long: with .txt, a file name has up to {_LONGEST_FILE_NAME} bytes")
    for number, cell in enumerate(cells, 1):
        if len(cell.encode()) > NAME_BYTES:
            raise BadFile(f"column {number} is longer than {NAME_BYTES} bytes, which no name or number can be")


def require_turn_in_bounds(turn: int) -> None:
    """For a game that is to be imported. One that is stored may be played past the limit, and exported."""
    if turn > limits.STORED_MOVE_NUMBER:
        raise _bad_turn(str(turn))


def _bad_turn(turn: str) -> BadFile:
    return BadFile(f"the turn is a whole number from 1 to {limits.STORED_MOVE_NUMBER:,}, not {turn[:20]!r}")


def values_of(record: GameRecord, columns: tuple[str, ...]) -> list[int | str]:
    """Return the record as a correspondence client is sent it."""
    values = _values(record)
    return [values[name] for name in columns]


def cells_of(record: GameRecord, columns: tuple[str, ...]) -> list[str]:
    """Return the record as a file has it, with only what the original server can play on from."""
    values, offered_by = _values(record), offer_in_folder(record)
    values["state"] = int(acting_color(record.board, offered_by) == chess.BLACK)
    values["draw offered"] = int(offered_by is not None)
    if columns != CLASSIC_COLUMNS:
        # It never clears these. The board shows both a check and a pawn that awaits promotion.
        values |= dict.fromkeys(("white in check", "black in check", "promotion needed"), 0)
    return [str(values[name]) for name in columns]


def offer_in_folder(record: GameRecord) -> chess.Color | None:
    """Return whose draw offer a folder can show.

    The original server knows only offers made in turn. Any other would have each side move the other's pieces.
    """
    return record.offered_by if record.offered_by == record.board.turn else None


def _values(record: GameRecord) -> dict[str, int | str]:
    board, outcome = record.shown, record.outcome
    players = {chess.WHITE: _name(record.white, chess.WHITE), chess.BLACK: _name(record.black, chess.BLACK)}
    winner = outcome.winner if outcome else None
    termination = outcome.termination if outcome else None
    values: dict[str, int | str] = {
        "id": record.id,
        "open": record.row.is_open,
        "side to move": int(board.turn == chess.BLACK),
        "state": int(record.acting == chess.BLACK),
        "turn": board.fullmove_number,
        "white archived": record.row.white_archived,
        "black archived": record.row.black_archived,
        "draw offered": int(record.offered_by is not None),
        "drawn": int(outcome is not None and winner is None),
        "winner": "" if winner is None else players[winner],
        "forfeit": int(winner is not None and termination not in (Termination.CHECKMATE, Termination.RECORDED)),
        "promotion needed": int(record.promotion is not None and outcome is None),
    }
    for color, side in ((chess.WHITE, "white"), (chess.BLACK, "black")):
        king = board.king(color)
        values[side] = players[color]
        values[f"{side} in check"] = int(king is not None and board.is_attacked_by(not color, king))
        values[f"{side} mated"] = int(termination is Termination.CHECKMATE and winner != color)
    return values


def _name(seat: Seat | None, color: chess.Color) -> str:
    # A bare name might hold a comma, or be somebody else's account.
    if seat is None:
        return ""
    return names.GUEST_NAMES[color] if seat.account_id is None else seat.name


@dataclass(frozen=True)
class Row:
    id: str
    white: str
    black: str
    winner: str = ""
    turn: int = 1
    flags: frozenset[str] = frozenset()
    """The columns that hold 1."""
    has_flags: bool = False

    @classmethod
    def parse(cls, cells: list[str]) -> "Row":
        if csv_table.has_quoted_comma(cells) and any(cell.count('"') == 1 for cell in cells):
            raise BadFile("a name or an ID in quotes holds a comma, which none can")
        if len(cells) not in LAYOUTS:
            raise BadFile(f"a game has 10, 13, 14 or 15 columns, and this has {len(cells)}")
        values = dict(zip(LAYOUTS[len(cells)], cells, strict=True))
        if not (turn := csv_table.whole_number(values["turn"])):
            raise _bad_turn(values["turn"])
        game_id, white, black, winner, _ = (values.pop(name, "") for name in (*_TEXT_COLUMNS, "turn"))
        flags = {name: csv_table.whole_number(value) for name, value in values.items()}
        for name, flag in flags.items():
            if flag not in (0, 1):
                raise BadFile(f"the column “{name}” is 0 or 1, not {values[name][:20]!r}")
        ones = frozenset(name for name, flag in flags.items() if flag)
        return cls(game_id, white, black, winner, turn, ones, has_flags="draw offered" in flags)

    def __post_init__(self) -> None:
        if not self.id or not self.white:
            raise BadFile("White's name is empty" if self.id else "the game's ID is empty")
        if any(character in self.id for character in "/\\,"):
            raise BadFile(f"the ID {self.id!r} holds a slash, a backslash or a comma")
        if "," in self.white + self.black:
            raise BadFile("a player's name holds a comma")
        if self.white == self.black:
            raise BadFile(f"{self.white!r} is both White and Black")
        if self.winner not in ("", self.white, self.black):
            raise BadFile(f"the winner {self.winner!r} is neither of the players")
        results = self.flags & {"drawn", "white mated", "black mated"}
        if len(results) > 1 or (results and self.winner):
            raise BadFile("the game has two different results")

    def to_game(self, board: chess.Board, promotion: Promotion | None) -> ImportedGame:
        on_board = None if promotion else Outcome.on_board(board)
        outcome = self.recorded_outcome(on_board) or on_board
        if outcome is not None and not self.black:
            raise BadFile("the game is over, but nobody has joined it")
        names_black = bool(self.flags & {"state", "side to move"})
        # When a move ends the game, the original server leaves state and turn at the mover.
        stopped_early = on_board is not None and names_black and board.turn == chess.WHITE
        board.fullmove_number = self.turn + 1 if stopped_early else self.turn
        require_turn_in_bounds(board.fullmove_number)
        has_offer = "draw offered" in self.flags and outcome is None and bool(self.black)
        # The state names whoever is to answer.
        offered_by = chess.WHITE if names_black else chess.BLACK
        game = ImportedGame(
            id=self.id,
            key="",
            white=self.white,
            black=self.black or None,
            start_fen=board.fen(en_passant="fen"),
            fen=board.fen(),
            outcome=outcome,
            promotion=promotion,
            offered_by=offered_by if has_offer else None,
            is_open="open" in self.flags and not self.black,
            archived=("white archived" in self.flags, "black archived" in self.flags),
            has_flags=self.has_flags,
        )
        source = (self.id, self.white, self.black, game.start_fen, outcome and outcome.result, game.offered_by)
        game.key = hashlib.sha256("\n".join(map(str, source)).encode()).hexdigest()
        return game

    def recorded_outcome(self, on_board: Outcome | None = None) -> Outcome | None:
        if mated := self.flags & {"white mated", "black mated"}:
            return Outcome(Termination.CHECKMATE, chess.WHITE if "black mated" in mated else chess.BLACK)
        if "drawn" in self.flags:
            recorded = Outcome(Termination.AGREEMENT)
        elif self.winner:
            termination = Termination.RESIGNATION if "forfeit" in self.flags else Termination.RECORDED
            recorded = Outcome(termination, chess.WHITE if self.winner == self.white else chess.BLACK)
        else:
            return None
        return on_board if on_board is not None and on_board.winner == recorded.winner else recorded
