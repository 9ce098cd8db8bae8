"""An organiser's rulings on a board: a result, a forfeit, or play on a wooden board."""

from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.snapshot import BoardRow, TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.rules.outcome import WINNERS
from chesssrv.store import rounds as rows
from chesssrv.store.statements import Job

WOODEN = "wooden"
RULINGS: dict[str, dict[str, object]] = {
    **{result: {"ruling": result} for result in WINNERS},
    "+-": {"ruling": "1-0", "is_forfeit": True},
    "-+": {"ruling": "0-1", "is_forfeit": True},
    "--": {"is_void": True},
    WOODEN: {"is_wooden": True},
}
"""The columns of the pairing that each ruling sets. White's score is first."""
_NO_RULING: dict[str, object] = {"ruling": None, "is_forfeit": False, "is_void": False}


def set_result(snapshot: TournamentSnapshot, number: int, player: Account, ruling: str) -> list[Job]:
    """Return the jobs that give or correct the result of a player's board in a round."""
    tournament = snapshot.tournament
    if ruling not in RULINGS:
        raise BadTournament(f"A result is one of {', '.join(RULINGS)}.")
    board = snapshot.board_of(player, number)
    if ruling == WOODEN and (number != tournament.round or tournament.status != "running"):
        raise BadTournament("Only a game of the present round can be moved to a wooden board.")
    return [rows.change_board(board.id, **_NO_RULING | RULINGS[ruling])]


def forfeit(board: BoardRow, *, white_is_out: bool, black_is_out: bool) -> Job:
    """Return the job that decides a board from which one player or both have withdrawn."""
    if white_is_out and black_is_out:
        return rows.change_board(board.id, **RULINGS["--"])
    return rows.change_board(board.id, **RULINGS["-+" if white_is_out else "+-"])
