"""Compares a game in a legacy folder with the stored game of that ID: is it behind, ahead, or in conflict?"""

from collections.abc import Iterator

import chess

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.imports import ImportedGame
from chesssrv.core.legacy_folders import FOLDER_CLIENT, GameUpdate, StateRow
from chesssrv.errors import Failure
from chesssrv.formats.legacy import game_rows
from chesssrv.rules.board import make_board
from chesssrv.rules.move_search import LONGEST_SEQUENCE, could_lead_to, move_sequences_between
from chesssrv.rules.outcome import Outcome
from chesssrv.rules.position import PROMOTION_PIECES, Promotion
from chesssrv.rules.seat import Seat
from chesssrv.workers.pacing import paced


class Conflict(Failure):
    """The folder's game and the stored one cannot be made one without losing something."""


def different_game(game: ImportedGame) -> Conflict:
    return Conflict(f"the ID {game.id!r} belongs to a different game in the database")


def has_same_players(core: Core, record: GameRecord, white: str, black: str | None) -> bool:
    """Whether the folder names the game's players, or only its host."""

    def may_have_had(seat: Seat | None, name: str) -> bool:
        if not (account := seat and seat.account_id and core.accounts.with_id(seat.account_id)):
            return False
        # A guest's games against the computer go to the account that they log in to.
        guest = core.accounts.find(name) if record.row.computer_level is not None else None
        return account.was_renamed or (guest is not None and guest.is_guest and guest.is_erased)

    own_white, own_black = game_rows.values_of(record, ("white", "black"))
    if not black:
        return white in (own_white, record.terms.host.name) or may_have_had(record.terms.host, white)
    has_white = white == own_white or may_have_had(record.white, white)
    return has_white and (black == own_black or may_have_had(record.black, black))


def has_result(record: GameRecord, outcome: Outcome | None) -> bool:
    """Whether the folder's outcome is none, or the stored game's own."""
    return outcome is None or (record.outcome is not None and outcome.winner == record.outcome.winner)


def has_passed_through(
    core: Core, record: GameRecord, last: StateRow | None, board: chess.Board, promotion: Promotion | None, turn: int
) -> bool:
    """Whether the stored game had this position, at this move number or later."""
    meant = [board, *(promotion.completed_on(board, piece) for piece in PROMOTION_PIECES if promotion)]
    placements = {(one.board_fen(), one.turn) for one in meant}
    return any(
        known.fullmove_number >= turn and (known.board_fen(), known.turn) in placements
        for known in _positions(core, record, last)
    )


def _positions(core: Core, record: GameRecord, last: StateRow | None) -> Iterator[chess.Board]:
    yield record.shown
    # A move that had been taken back when the folder was written can be in it only by being played there.
    if last is None or last.takebacks != record.row.takebacks:
        yield from (make_board(fen) for _, _, fen in core.archive.taken_back(record))
    for fen, moves in [(record.row.start_fen, core.archive.replay(record).moves), *core.archive.earlier_moves(record)]:
        board = make_board(fen)
        yield board
        for uci in paced(moves, 20):
            board.push_uci(uci)
            yield board


def update_for(core: Core, record: GameRecord, game: ImportedGame, last: StateRow | None) -> GameUpdate:
    """Return what the folder has that the stored game lacks, which may be nothing. Raises `Conflict`."""
    if record.variant not in FOLDER_CLIENT.variants:
        # No folder was ever given it, so the two only share an ID.
        raise different_game(game)
    return _Comparison(core, record, game, last).update()


def describe(core: Core, game: ImportedGame, update: GameUpdate) -> str:
    """Say what an update does, for the person who imports."""
    record, parts = core.archive.get(game.id), []
    if update.joiner:
        parts.append(f"{update.joiner!r} has joined")
    if update.moves:
        parts.append(f"its moves go on with {' '.join(update.moves)}")
    if update.position:
        parts.append("no one short sequence of moves explains the folder's state, so it goes on from there, unrated")
    if update.position and record.plies:
        parts.append("its earlier moves are kept apart, and its page, `show` and PGN list them")
    if game.outcome:
        parts.append(f"it has ended {game.outcome.result}")
    elif game.offered_by != record.offered_by:
        parts.append("the draw offer is gone" if game.offered_by is None else "a draw is on offer")
    if record.terms.is_fast and not game.outcome:
        parts.append("it has no clock from now on")
    return f"the game {game.id!r} has gone on in the folder: {'; '.join(parts)}"


class _Comparison:
    def __init__(self, core: Core, record: GameRecord, game: ImportedGame, last: StateRow | None) -> None:
        self._core = core
        self._record = record
        self._game = game
        self._board = make_board(game.start_fen)
        self._last = last
        self._update = GameUpdate(record.id, record.plies, record.row.takebacks, offered_by=game.offered_by)

    def update(self) -> GameUpdate:
        record, game, update = self._record, self._game, self._update
        update.joiner = game.black if record.status == "waiting" else None
        if not has_same_players(self._core, record, game.white, None if update.joiner else game.black):
            raise different_game(game)
        if game.black and record.black and self._last and self._last.plies is None and not self._has_same_names():
            raise Conflict(f"{game.id!r} was joined by {game.black!r} in the folder, and by {record.black.name!r} here")
        if update.joiner and not self._may_join(update.joiner):
            raise Conflict(f"{update.joiner!r} has joined {game.id!r} in the folder, and could not have done so here")
        if update.joiner or not self._is_known():
            self._add_progress()
        elif game.has_flags and self._is_at_same_position() and record.status == "playing" and game.black:
            last_offer = self._last.offered_by if self._last else None
            offer = None if game.offered_by is None else chess.COLOR_NAMES[game.offered_by]
            update.changes_offer = offer != last_offer and game.offered_by != record.offered_by
        if game.has_flags:
            self._add_archive_flags()
        return update

    def _has_same_names(self) -> bool:
        """As `has_same_players`, but a renamed account does not stand for any name."""
        white, black = game_rows.values_of(self._record, ("white", "black"))
        is_host_known = self._game.white == white or self._last is not None
        return is_host_known and self._game.black == (black or self._update.joiner)

    def _may_join(self, name: str) -> bool:
        terms = self._record.terms
        return terms.is_playable_by(FOLDER_CLIENT) and (terms.guest is None or terms.guest.name == name)

    def _is_known(self) -> bool:
        record, game, board = self._record, self._game, self._board
        if record.row.import_key == game.key:
            return True
        return has_result(record, game.outcome) and has_passed_through(
            self._core, record, self._last, board, game.promotion, board.fullmove_number
        )

    def _is_at_same_position(self) -> bool:
        shown = self._record.shown
        return (shown.board_fen(), shown.ply()) == (self._board.board_fen(), self._board.ply())

    def _add_progress(self) -> None:
        record, game, update = self._record, self._game, self._update
        if not game.black or (self._last is None and not self._has_same_names()):
            raise different_game(game)
        if record.outcome is not None:
            ending = f"has ended here ({record.outcome})"
            raise Conflict(f"the game {game.id!r} {ending}, and has gone on otherwise in the folder")
        if game.outcome is not None:
            update.ending = game.outcome.termination.value, game.outcome.winner
        update.changes_offer = True
        if self._is_at_same_position():
            return
        was_taken_back = self._last is not None and self._last.takebacks != record.row.takebacks
        if was_taken_back or self._goal().ply() <= record.board.ply():
            raise self._gone_two_ways()
        # The folder went its way from where it last met the stored game.
        history = self._core.archive.replay(record).moves
        met_at = len(history) if self._last is None else self._last.plies or 0
        shared, played_here = history[:met_at], history[met_at:]
        sequences = self._sequences_from(shared)
        if len(sequences) == 1 and sequences[0][: len(played_here)] == played_here:
            self._add_moves(sequences[0][len(played_here) :])
        elif played_here or not (sequences or self._may_have_gone_far(shared)):
            raise self._gone_two_ways()
        else:
            self._add_position()

    def _may_have_gone_far(self, shared: list[str]) -> bool:
        """Whether the folder can have played on from here by more moves than are searched.

        If a short sequence leads there from an earlier position, the folder left the game before it was thought to.
        """
        earlier = range(max(0, len(shared) - LONGEST_SEQUENCE), len(shared))
        is_possible = could_lead_to(self._record.board, self._goal())
        return is_possible and not any(self._sequences_from(shared[:plies]) for plies in earlier)

    def _add_moves(self, moves: list[str]) -> None:
        game, pending, first = self._game, self._record.promotion, chess.Move.from_uci(moves[0])
        if pending not in (None, Promotion(first.from_square, first.to_square)):
            raise self._gone_two_ways()
        on_board = None if game.promotion else Outcome.on_board(self._board)
        if game.outcome and (game.promotion or (on_board and on_board.winner != game.outcome.winner)):
            # Playing them here would not end in the folder's position and result.
            self._add_position()
        else:
            self._update.moves = [*moves[:-1], moves[-1][:4]] if game.promotion else moves

    def _add_position(self) -> None:
        game = self._game
        square = chess.square_name(game.promotion.to_square) if game.promotion else None
        self._update.position = game.start_fen, square, game.key

    def _goal(self) -> chess.Board:
        """Return the folder's position, with a queen for any pawn that awaits promotion."""
        promotion = self._game.promotion
        return promotion.completed_on(self._board, chess.QUEEN) if promotion else self._board

    def _sequences_from(self, moves: list[str]) -> list[list[str]]:
        board = make_board(self._record.row.start_fen, moves)
        # A game that was imported in mid-promotion starts with a pawn on its last rank.
        sequences = move_sequences_between(board, self._goal()) if board.is_valid() else []
        if promotion := self._game.promotion:
            sequences = [
                sequence
                for sequence in sequences
                if sequence[-1].promotion and sequence[-1].to_square == promotion.to_square
            ]
        return [[move.uci() for move in sequence] for sequence in sequences]

    def _add_archive_flags(self) -> None:
        """Take only the flags that changed in the folder, or each import would undo what was archived here."""
        last = self._last
        before = (last.white_archived, last.black_archived) if last else (False, False)
        for side, there, was in zip(("white", "black"), self._game.archived, before, strict=True):
            if there != was:
                self._update.archived[side] = there

    def _gone_two_ways(self) -> Conflict:
        return Conflict(f"the game {self._game.id!r} has gone on both in the folder and in the database")
