"""What each legacy folder was last given, and applying the moves that it brings back."""

import hmac
import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import chess

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.accounts import Accounts
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.core.archive.game_archive import GameArchive
from chesssrv.core.archive.record import GameRecord
from chesssrv.core.play import endings, joining, legacy_updates, moves
from chesssrv.core.play.game import Game
from chesssrv.core.play.registry import GameRegistry
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.position import Position, Promotion
from chesssrv.rules.seat import Ability, Client
from chesssrv.store import game_writes
from chesssrv.store import legacy_folders as rows
from chesssrv.store.database import Store
from chesssrv.store.legacy_folders import StateRow
from chesssrv.timekeeper import Timekeeper

__all__ = ["FOLDER_CLIENT", "GameUpdate", "LegacyFolders", "StateRow", "state_in_folder"]

log = logging.getLogger(__name__)

FOLDER_CLIENT = Client(
    "import", frozenset({Ability.ANSWER_OFFER, Ability.RECONNECT, Ability.START_POSITION, Ability.DAYS})
)
"""For a seat that was taken in a file."""

_STATES_PER_COMMIT = 2000


@dataclass
class GameUpdate:
    """What has happened to a stored game in a folder. All of it fits JSON, since a running server is sent it."""

    game_id: str
    plies: int
    takebacks: int
    """With `plies`, the stored game that this was worked out for."""
    joiner: str | None = None
    moves: list[str] = field(default_factory=list)
    """In UCI. A last one to the last rank without a piece is a pawn that awaits promotion."""
    position: tuple[str, str | None, str] | None = None
    """In place of moves: a FEN, the square of any pawn that awaits promotion, and the import's key."""
    ending: tuple[str, chess.Color | None] | None = None
    changes_offer: bool = False
    offered_by: chess.Color | None = None
    archived: dict[str, bool] = field(default_factory=dict)
    """By side, the flags that change."""

    @property
    def has_play(self) -> bool:
        return bool(self.joiner or self.moves or self.position or self.ending or self.changes_offer)


def state_in_folder(record: GameRecord, offered_by: chess.Color | None) -> StateRow:
    row, side = record.row, None if offered_by is None else chess.COLOR_NAMES[offered_by]
    plies = None if record.status == "waiting" else record.plies
    return StateRow(record.number, plies, row.takebacks, side, row.white_archived, row.black_archived)


class LegacyFolders:
    def __init__(
        self,
        store: Store,
        time: Timekeeper,
        key: SecretKey,
        accounts: Accounts,
        archive: GameArchive,
        games: GameRegistry,
    ) -> None:
        self._store = store
        self._time = time
        self._password_key = key.derive("exported passwords")
        self._accounts = accounts
        self._archive = archive
        self._games = games
        self._names: list[tuple[int, str]] = []
        self._names_version: int | None = None

    @property
    def can_note(self) -> bool:
        return not self._store.writer.is_stalled()

    def find(self, path: Path) -> int | None:
        return rows.with_path(self._store, _stored_path(path))

    def find_or_latest(self, path: Path) -> int | None:
        """Return the folder's ID. One at a new path is taken for the last that was exported, moved."""
        return self.find(path) or rows.latest(self._store)

    def register(self, path: Path, *, is_followed: bool = False, copy_of: int | None = None) -> int:
        used_at = None if is_followed else self._time.stamp()
        self._store.writer.write(rows.add_folder(_stored_path(path), used_at, copy_of), even_if_stopping=True)
        folder_id = self.find(path)
        assert folder_id is not None, "it has just been stored"
        return folder_id

    def last_state(self, folder_id: int | None, record: GameRecord) -> StateRow | None:
        """Return the game as the folder last had it. From there on, it can have gone two ways."""
        return None if folder_id is None else rows.state_of(self._store, folder_id, record.number)

    def note_states(self, folder_id: int, states: Mapping[int, StateRow | None]) -> None:
        """Remember each game's state in the folder, by game number. None forgets an earlier one."""
        source = iter(states.items())
        while some := list(islice(source, _STATES_PER_COMMIT)):
            saved = rows.save_states(folder_id, [state for _, state in some if state])
            forgotten = rows.forget_states(folder_id, [number for number, state in some if not state])
            # A stopping server exports its last moves, and an import must know that the folder has them.
            self._store.writer.write(saved, forgotten, even_if_stopping=True)

    def note_passwords(self, passwords: Mapping[Account, str]) -> None:
        """Remember the passwords that accounts were given in a folder, by which an import knows them again."""
        if digests := [(self._digest(password), account.id) for account, password in passwords.items()]:
            self._store.writer.write(rows.add_passwords(digests))

    def owner_of(self, password: str) -> Account | None:
        """Return the account that an export gave this password, whatever its name is by now."""
        account_id = rows.owner_of_password(self._store, self._digest(password))
        return None if account_id is None else self._accounts.with_id(account_id)

    def account_names(self) -> list[tuple[int, str]]:
        """Return the ID and name of each account that a folder should have."""
        if (version := self._store.data_version()) != self._names_version:
            self._names, self._names_version = self._store.read_in_thread(rows.account_names), version
        return self._names

    def note_missing(self, path: Path, account_ids: Sequence[int]) -> None:
        """Remember that the folder lacks these accounts, so that a stranger may take their names there."""
        folder_id = self.find(path) or self.register(path, is_followed=True)
        self._store.writer.write(rows.add_missing(folder_id, account_ids))

    def update_games(self, folder_id: int, updates: list[dict[str, Any]]) -> list[str]:
        """Carry out `GameUpdate`s, each given as its fields. Return why any failed, which does not stop the others."""
        failures = []
        for update in (GameUpdate(**fields) for fields in updates):
            try:
                self._update(folder_id, update)
            except errors.NotSaved:
                raise
            except errors.Failure as failure:
                failures.append(f"{update.game_id!r}: {failure}")
            except Exception:
                log.exception("game %r could not be brought up to date", update.game_id)
                failures.append(f"{update.game_id!r}: It failed; see the log.")
        self._games.fen_updater.flush()
        return failures

    def _update(self, folder_id: int, update: GameUpdate) -> None:
        if update.has_play:
            self._play(self._games.get(update.game_id), update)
            log.debug("game %r has gone on in a legacy folder", update.game_id)
        if flags := {f"{side}_archived": is_set for side, is_set in update.archived.items()}:
            self._store.writer.write(game_writes.change(self._archive.get(update.game_id).number, **flags))
        record = self._archive.get(update.game_id)
        state = self.last_state(folder_id, record) or StateRow(record.number, record.plies, record.row.takebacks, None)
        # A folder that is behind the game has not caught up by changing a flag.
        if update.has_play:
            played = state_in_folder(record, update.offered_by)
            state = state._replace(plies=played.plies, takebacks=played.takebacks, offered_by=played.offered_by)
        white = update.archived.get("white", state.white_archived)
        black = update.archived.get("black", state.black_archived)
        self.note_states(folder_id, {record.number: state._replace(white_archived=white, black_archived=black)})

    def _play(self, game: Game, update: GameUpdate) -> None:
        """Apply an update, a commit for each step. After a kill, the next import finds the rest still to do."""
        game.await_commit()
        if game.moment != (update.plies, update.takebacks):
            raise errors.NotAllowed("It has just gone on here.")
        if update.joiner is not None:
            joining.join(game, self._accounts.get(update.joiner).seat(FOLDER_CLIENT))
        legacy_updates.drop_fast_clock(game)
        for move in map(chess.Move.from_uci, update.moves):
            play = moves.make_move if move.promotion else moves.move_piece
            play(game, game.position.turn, move)
        if update.position is not None:
            fen, square, key = update.position
            promotion = Promotion(None, chess.parse_square(square)) if square else None
            legacy_updates.jump_to(game, Position(fen, promotion=promotion), key)
        if game.outcome is None and update.ending is not None:
            endings.decide(game, Outcome(Termination(update.ending[0]), update.ending[1]))
        if game.outcome is None and update.changes_offer:
            legacy_updates.set_draw_offer(game, update.offered_by)

    def _digest(self, password: str) -> str:
        return hmac.digest(self._password_key, password.encode(), "sha256").hex()


def _stored_path(path: Path) -> str:
    """Return the absolute path as text, without touching the folder, which may hang."""
    return os.fsencode(os.path.normpath(path.absolute())).decode(errors="replace")
