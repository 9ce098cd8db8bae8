"""A tournament that is played in rounds, as it stood at one moment."""

from dataclasses import dataclass
from functools import cached_property

import chess

from chesssrv.core.accounts.account import Account
from chesssrv.errors import BadTournament
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import score_of
from chesssrv.rules.variant import Variant
from chesssrv.store import rounds as rows
from chesssrv.store.database import Reader
from chesssrv.store.rounds import BoardRow, ByeRow, EntryRow
from chesssrv.store.tournaments import TournamentRow

__all__ = ["BoardRow", "PlayerRound", "TournamentSnapshot"]


@dataclass(frozen=True, slots=True)
class PlayerRound:
    """One player's round. Without a board it was a bye, or was missed."""

    points: float | None = 0
    """None until it is decided."""
    board: BoardRow | None = None
    opponent: EntryRow | None = None
    color: chess.Color = chess.WHITE

    @property
    def is_forfeit(self) -> bool:
        return self.board is not None and bool(self.board.is_forfeit or self.board.is_void)


@dataclass(frozen=True)
class TournamentSnapshot:
    tournament: TournamentRow
    entries: list[EntryRow]
    boards: list[BoardRow]
    byes: list[ByeRow]
    """They include those asked for in rounds to come."""
    barred_ids: set[int]
    """The accounts that an organiser has taken out, and that cannot enter again by themselves."""
    wooden_numbers: set[int]
    """The boards that are wooden in each round to come, counted from 1."""

    @classmethod
    def read(cls, reader: Reader, tournament: TournamentRow) -> "TournamentSnapshot":
        key = tournament.id
        return cls(
            tournament,
            rows.entries(reader, key),
            rows.boards(reader, key),
            rows.byes(reader, key),
            rows.barred_ids(reader, key),
            rows.wooden_numbers(reader, key),
        )

    @property
    def time(self) -> TimeControl | None:
        return TimeControl.parse(self.tournament.time_control) if self.tournament.time_control else None

    @property
    def latest_start_fen(self) -> str:
        """The position from which all boards of the latest round start."""
        boards = self.boards_of(self.tournament.round)
        return boards[0].start_fen if boards else chess.STARTING_FEN

    @property
    def chess960_back_rank(self) -> str | None:
        """White's pieces from a1 to h1 in the latest round of a Chess960 tournament, for setting up a wooden board."""
        if self.tournament.variant != Variant.CHESS960 or not self.tournament.round:
            return None
        return self.latest_start_fen.split()[0].rpartition("/")[2]

    @property
    def is_between_rounds(self) -> bool:
        return all(board.is_decided for board in self.boards)

    @property
    def has_round_left(self) -> bool:
        return self.tournament.rounds is None or self.tournament.round < self.tournament.rounds

    @property
    def nobody_played(self) -> bool:
        """Whether the latest round has ended in forfeits alone, other than those of players who had withdrawn."""
        boards = self.boards_of(self.tournament.round)
        out = {entry.account_id for entry in self.entries if entry.is_out}
        were_expected = any(out.isdisjoint((board.white_id, board.black_id)) for board in boards)
        return were_expected and self.is_between_rounds and not any(board.was_played for board in boards)

    @property
    def starts_by_itself(self) -> bool:
        """Whether the next round follows after a pause. It does not after one was taken back, or nobody played."""
        return self.tournament.pause_seconds is not None and not self.tournament.is_held and not self.nobody_played

    @property
    def has_byes_in_next_round(self) -> bool:
        return any(bye.round == self.tournament.round + 1 for bye in self.byes)

    @property
    def too_many_sit_out(self) -> bool:
        """Whether byes leave fewer than two players for the next round."""
        return self.has_byes_in_next_round and len(self.expected_in_next_round()) < 2

    @cached_property
    def by_account(self) -> dict[int, EntryRow]:
        return {entry.account_id: entry for entry in self.entries}

    @cached_property
    def player_rounds(self) -> dict[int, list[PlayerRound]]:
        """For each account, what it did in every round that has been paired."""
        paired = self.tournament.round
        rounds = {entry.account_id: [PlayerRound()] * paired for entry in self.entries}
        for bye in self.byes:
            if bye.round <= paired:
                rounds[bye.account_id][bye.round - 1] = PlayerRound(bye.points)
        for board in self.boards:
            white, black = self.by_account[board.white_id], self.by_account[board.black_id]
            for player, opponent, color in ((white, black, chess.WHITE), (black, white, chess.BLACK)):
                rounds[player.account_id][board.round - 1] = PlayerRound(_points(board, color), board, opponent, color)
        return rounds

    def entry_of(self, player: Account) -> EntryRow:
        if player.id not in self.by_account:
            raise BadTournament(f"{player.name} is not in this tournament.")
        return self.by_account[player.id]

    def boards_of(self, number: int) -> list[BoardRow]:
        return [board for board in self.boards if board.round == number]

    def board_of(self, player: Account, number: int) -> BoardRow:
        board = next((one for one in self.boards_of(number) if player.id in (one.white_id, one.black_id)), None)
        if board is None:
            raise BadTournament(f"{player.name} has no game in round {number}.")
        return board

    def latest_boards_of(self, *players: Account) -> list[BoardRow]:
        """Return the boards of the latest round on which any of these play."""
        ids = {player.id for player in players}
        return [
            one for one in self.boards_of(self.tournament.round) if not ids.isdisjoint((one.white_id, one.black_id))
        ]

    def bye_of(self, account_id: int, number: int) -> ByeRow | None:
        return next((bye for bye in self.byes if (bye.account_id, bye.round) == (account_id, number)), None)

    @property
    def newest_pairing(self) -> int:
        return max((board.id for board in self.boards), default=0)

    def is_in_latest_round(self, account_id: int) -> bool:
        return account_id in self.by_account and self.player_rounds[account_id][-1].board is not None

    def has_points(self, account_id: int) -> bool:
        return any(one.points for one in self.player_rounds[account_id])

    def has_games(self, account_id: int) -> bool:
        return any(one.board for one in self.player_rounds[account_id])

    def expected_in_next_round(self) -> list[EntryRow]:
        number = self.tournament.round + 1
        excused = {bye.account_id for bye in self.byes if bye.round == number}
        return [entry for entry in self.entries if not entry.is_out and entry.account_id not in excused]

    def expected_online(self) -> list[EntryRow]:
        return [entry for entry in self.expected_in_next_round() if not entry.is_wooden]

    def board_number(self, board: BoardRow) -> int:
        return self.boards_of(board.round).index(board) + 1

    def coming_byes(self, account_id: int) -> list[ByeRow]:
        return [bye for bye in self.byes if bye.account_id == account_id and bye.round > self.tournament.round]


def _points(board: BoardRow, color: chess.Color) -> float | None:
    if board.result is None:
        return 0 if board.is_void else None
    return score_of(board.result, color)
