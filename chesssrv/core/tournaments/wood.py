"""Players and boards that are marked as wooden beforehand, so that no online game is started for them."""

from collections.abc import Collection

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as rows
from chesssrv.store.statements import Job

_MOST_BOARDS = limits.TOURNAMENT_PLAYERS // 2


def mark_player(snapshot: TournamentSnapshot, player: Account, *, is_wooden: bool) -> list[Job]:
    return [rows.change_entry(snapshot.tournament.id, snapshot.entry_of(player).account_id, is_wooden=is_wooden)]


def mark_boards(snapshot: TournamentSnapshot, numbers: Collection[int]) -> list[Job]:
    """Make these the wooden boards, and no others."""
    if not all(1 <= number <= _MOST_BOARDS for number in numbers):
        raise BadTournament(f"A board's number is from 1 to {_MOST_BOARDS}.")
    return rows.set_wooden_numbers(snapshot.tournament.id, set(numbers))


def has_marked_player(snapshot: TournamentSnapshot, *account_ids: int) -> bool:
    return any(snapshot.by_account[one].is_wooden for one in account_ids if one in snapshot.by_account)


def is_marked(snapshot: TournamentSnapshot, board_number: int, *account_ids: int) -> bool:
    """Whether a new pairing of these players on this board is wooden."""
    return board_number in snapshot.wooden_numbers or has_marked_player(snapshot, *account_ids)
