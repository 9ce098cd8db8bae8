"""How a game in a legacy folder stands to the stored game with its ID: behind it, ahead of it, or apart from it."""

from collections.abc import Iterator

import chess

from chesssrv.core.archive.record import GameRecord
from chesssrv.core.core import Core
from chesssrv.core.imports import ImportedGame
from chesssrv.core.legacy_folders import FOLDER_CLIENT, GameUpdate
from chesssrv.core.rules.links import LONGEST_LINK, links_between
from chesssrv.core.rules.outcome import Outcome
from chesssrv.core.rules.position import PROMOTION_PIECES, Promotion
from chesssrv.core.rules.seat import Seat
from chesssrv.core.timekeeper import paced
from chesssrv.failure import Failure
from chesssrv.formats.legacy import rows


class Conflict(Failure):
    """The folder's game and the stored one cannot be made one without losing something."""


def has_same_players(core: Core, record: GameRecord, white: str, black: str | None) -> bool:
    """Whether the folder names the game's players, or only its host."""

    def was_renamed(seat: Seat | None) -> bool:
        account = seat and seat.account_id and core.accounts.with_id(seat.account_id)
        return bool(account and account.was_renamed)

    own_white, own_black = rows.values_of(record, ("white", "black"))
    if not black:
        return white in (own_white, record.terms.host.name) or was_renamed(record.terms.host)
    return (white == own_white or was_renamed(record.white)) and (black == own_black or was_renamed(record.black))


def has_result(record: GameRecord, outcome: Outcome | None) -> bool:
    """Whether the folder's outcome is none, or the stored game's own."""
    return outcome is None or (record.outcome is not None and outcome.winner == record.outcome.winner)


def has_passed_through(
    core: Core, record: GameRecord, board: chess.Board, promotion: Promotion | None, turn: int
) -> bool:
    """Whether the stored game had this position, at this move number or later."""
    meant = [board, *(promotion.completed_on(board, piece) for piece in PROMOTION_PIECES if promotion)]
    placements = {(one.board_fen(), one.turn) for one in meant}
    return any(
        known.fullmove_number >= turn and (known.board_fen(), known.turn) in placements
        for known in _positions(core, record)
    )


def _positions(core: Core, record: GameRecord) -> Iterator[chess.Board]:
    yield record.shown
    yield from (chess.Board(fen) for _, _, fen in core.records.taken_back(record))
    for fen, moves in [(record.row.start_fen, core.records.replay(record).moves), *core.records.earlier_moves(record)]:
        board = chess.Board(fen)
        yield board
        for uci in paced(moves, 20):
            board.push_uci(uci)
            yield board


def update_for(core: Core, record: GameRecord, game: ImportedGame) -> GameUpdate:
    """What the folder has that the stored game lacks, which may be nothing. Raises `Conflict`."""
    return _Comparison(core, record, game).update()


def describe(core: Core, game: ImportedGame, update: GameUpdate) -> str:
    """What an update does, for the person who imports."""
    record, parts = core.records.get(game.id), []
    if update.joiner:
        parts.append(f"{update.joiner!r} has joined")
    if update.moves:
        parts.append(f"its moves go on with {' '.join(update.moves)}")
    if update.position:
        parts.append("no one short sequence of moves leads to the folder's position, so it goes on from there, unrated")
    if update.position and record.plies:
        parts.append(f"its moves up to ply {record.plies} are kept apart, and `show` and PGN list them")
    if game.outcome:
        parts.append(f"it has ended {game.outcome.result}")
    elif game.offered_by != record.offered_by:
        parts.append("the draw offer is gone" if game.offered_by is None else "a draw is on offer")
    if record.terms.is_fast and not game.outcome:
        parts.append("it has no clock from now on")
    return f"the game {game.id!r} has gone on in the folder: {'; '.join(parts)}"


class _Comparison:
    def __init__(self, core: Core, record: GameRecord, game: ImportedGame) -> None:
        self._core = core
        self._record = record
        self._game = game
        self._board = chess.Board(game.start_fen)
        self._last = core.legacy_folders.last_state(record)
        self._update = GameUpdate(record.id, record.plies, record.row.takebacks, offered_by=game.offered_by)

    def update(self) -> GameUpdate:
        record, game, update = self._record, self._game, self._update
        update.joiner = game.black if record.status == "waiting" else None
        if not has_same_players(self._core, record, game.white, None if update.joiner else game.black):
            raise Conflict(f"the ID {game.id!r} belongs to a different game in the database")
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

    def _may_join(self, name: str) -> bool:
        terms = self._record.terms
        return terms.suit(FOLDER_CLIENT) and (terms.guest is None or terms.guest.name == name)

    def _is_known(self) -> bool:
        record, game, board = self._record, self._game, self._board
        if record.row.import_key == game.key:
            return True
        return has_result(record, game.outcome) and has_passed_through(
            self._core, record, board, game.promotion, board.fullmove_number
        )

    def _is_at_same_position(self) -> bool:
        shown = self._record.shown
        return (shown.board_fen(), shown.ply()) == (self._board.board_fen(), self._board.ply())

    def _add_progress(self) -> None:
        game, update = self._game, self._update
        if self._record.outcome is not None or not game.black:
            raise self._gone_two_ways()
        if game.outcome is not None:
            update.ending = game.outcome.termination.value, game.outcome.winner
        update.changes_offer = True
        if self._is_at_same_position():
            return
        if (moves := self._linking_moves()) is not None:
            update.moves = moves
        else:
            square = chess.square_name(game.promotion.to_square) if game.promotion else None
            update.position = game.start_fen, square, game.key

    def _linking_moves(self) -> list[str] | None:
        """The one short way on to the folder's position, or None if there are several or it is too far."""
        record, last = self._record, self._last
        history = self._core.records.replay(record).moves
        if self._goal().ply() <= record.board.ply() or (last and last.takebacks != record.row.takebacks):
            raise self._gone_two_ways()
        # The folder went its way from where it last met the stored game.
        shared = last.plies if last else len(history)
        links, played_here = self._links_from(history[:shared]), history[shared:]
        if len(links) == 1 and links[0][: len(played_here)] == played_here:
            moves = links[0][len(played_here) :]
            if not self._completes_pending_promotion(moves[0]):
                raise self._gone_two_ways()
            return self._as_the_folder_has_them(moves)
        # That meeting may have been with another folder, or unrecorded. A way from an earlier position shows it.
        earlier = range(max(0, shared - LONGEST_LINK), shared)
        if played_here or (not links and any(self._links_from(history[:plies]) for plies in earlier)):
            raise self._gone_two_ways()
        return None

    def _goal(self) -> chess.Board:
        """The folder's position, with a queen for any pawn that awaits promotion."""
        promotion = self._game.promotion
        return promotion.completed_on(self._board, chess.QUEEN) if promotion else self._board

    def _links_from(self, moves: list[str]) -> list[list[str]]:
        board = chess.Board(self._record.row.start_fen)
        for uci in moves:
            board.push_uci(uci)
        # A game that was imported in mid-promotion starts with a pawn on its last rank.
        links = links_between(board, self._goal()) if board.is_valid() else []
        if promotion := self._game.promotion:
            links = [link for link in links if link[-1].promotion and link[-1].to_square == promotion.to_square]
        return [[move.uci() for move in link] for link in links]

    def _completes_pending_promotion(self, uci: str) -> bool:
        pending, move = self._record.promotion, chess.Move.from_uci(uci)
        return pending is None or pending == Promotion(move.from_square, move.to_square)

    def _as_the_folder_has_them(self, moves: list[str]) -> list[str] | None:
        """None if playing them here would not end in the folder's position and result."""
        game = self._game
        if game.promotion is not None:
            return None if game.outcome else [*moves[:-1], moves[-1][:4]]
        on_board = Outcome.on_board(self._board)
        return None if on_board and game.outcome and on_board.winner != game.outcome.winner else moves

    def _add_archive_flags(self) -> None:
        """Only a flag that has changed in the folder counts, or each import would undo what was archived here."""
        last = self._last
        before = (last.white_archived, last.black_archived) if last else (False, False)
        for side, there, was in zip(("white", "black"), self._game.archived, before, strict=True):
            if there != was:
                self._update.archived[side] = there

    def _gone_two_ways(self) -> Conflict:
        return Conflict(f"the game {self._game.id!r} has gone on both in the folder and in the database")
