"""Taking back a round, or changing its boards. Each function returns its jobs, for `Tournaments.change`.

A pairing is never edited or deleted. It is marked as taken back, in the commit that adds any new one. Its game then
no longer counts, and the `RoundRunner` aborts that if it is in play. So a kill cannot leave an undo half done.
"""

from collections.abc import Sequence

import chess

from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments import entries, wood
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as rows
from chesssrv.store.rounds import BoardRow, ByeRow, EntryRow
from chesssrv.store.statements import Job


def unpair(snapshot: TournamentSnapshot) -> list[Job]:
    """Take back the latest round. Byes that were asked for stay, and the round waits to be started again."""
    tournament = snapshot.tournament
    jobs = _jobs_for_any_undo(snapshot)
    jobs += map(rows.take_back_board, snapshot.boards_of(tournament.round))
    if (bye := _odd_players_bye(snapshot)) is not None:
        jobs.append(rows.remove_bye(tournament.id, bye))
    jobs.append(rows.change(tournament.id, round=tournament.round - 1, is_held=True))
    if tournament.round == 1:
        # It is as before the start, when the entries settle the length and withdrawing leaves no trace.
        withdrawn = {entry.account_id for entry in snapshot.entries if entry.is_withdrawn}
        jobs += [rows.remove_bye(tournament.id, bye) for bye in snapshot.byes if bye.account_id in withdrawn]
        jobs += [rows.remove_entry(tournament.id, account_id) for account_id in withdrawn]
        if not tournament.is_length_chosen:
            jobs.append(rows.change(tournament.id, rounds=None))
    return jobs


def replay(snapshot: TournamentSnapshot, player: Account) -> list[Job]:
    """Have a player's board in the latest round played again. A wooden one that has no result comes back online."""
    jobs = _jobs_for_any_undo(snapshot)
    board = snapshot.board_of(player, snapshot.tournament.round)
    is_marked = wood.is_marked(snapshot, snapshot.board_number(board), board.white_id, board.black_id)
    is_wooden = is_marked and (board.is_decided or not board.is_wooden)
    return jobs + _replace(snapshot, board, board.white_id, board.black_id, is_wooden=is_wooden)


def swap(snapshot: TournamentSnapshot, one: Account, other: Account) -> list[Job]:
    """Have two players change places in the latest round. Two on one board change colours."""
    tournament, jobs = snapshot.tournament, _jobs_for_any_undo(snapshot)
    if one.id == other.id:
        raise BadTournament("Name two different players.")
    bye, swapped = _odd_players_bye(snapshot), {one.id: other.id, other.id: one.id}
    boards = set()
    for player in (one, other):
        _require_still_in(snapshot.entry_of(player))
        if bye is not None and bye.account_id == player.id:
            _require_first_bye(snapshot, swapped[player.id], bye)
            jobs.append(rows.remove_bye(tournament.id, bye))
            jobs.append(rows.add_bye(tournament.id, bye._replace(account_id=swapped[player.id])))
        else:
            boards.add(snapshot.board_of(player, tournament.round))
    for board in sorted(boards):
        white_id, black_id = (swapped.get(account_id, account_id) for account_id in (board.white_id, board.black_id))
        if board.was_played:
            raise BadTournament(
                f"{_names(snapshot, board.white_id, board.black_id)} have a result. Replay their board first."
            )
        if {white_id, black_id} != {board.white_id, board.black_id}:
            if schedule_of(tournament).is_fixed:
                raise BadTournament("In a round robin everyone meets everyone, so only colours can be swapped.")
            _require_new_opponents(snapshot, white_id, black_id)
        jobs += _replace(
            snapshot, board, white_id, black_id, is_wooden=_is_wooden_after_swap(snapshot, board, white_id, black_id)
        )
    return jobs


def pair_late(snapshot: TournamentSnapshot, player: Account, opponent: Account | None, rating: int | None) -> list[Job]:
    """Give a board in the latest round to a player who has none, entering them if need be.

    The opponent has none either, and by default is whoever has the bye.
    """
    tournament, jobs = snapshot.tournament, _jobs_for_any_undo(snapshot)
    rival = snapshot.entry_of(opponent) if opponent else free_opponent(snapshot, player.id)
    if rival is None:
        raise BadTournament(f"Nobody else is without a game in round {tournament.round}.")
    if rival.account_id == player.id:
        raise BadTournament("Name two different players.")
    _require_still_in(rival)
    for account_id, name in ((player.id, player.name), (rival.account_id, rival.name)):
        if snapshot.is_in_latest_round(account_id):
            raise BadTournament(f"{name} has a game in round {tournament.round} already.")
        if (bye := snapshot.bye_of(account_id, tournament.round)) is not None:
            jobs.append(rows.remove_bye(tournament.id, bye))
    if not schedule_of(tournament).is_fixed:
        _require_new_opponents(snapshot, player.id, rival.account_id)
    colors = [one.color for one in snapshot.player_rounds[rival.account_id] if one.board and not one.is_forfeit]
    is_due_black = colors.count(chess.WHITE) > colors.count(chess.BLACK)
    pair = (player.id, rival.account_id) if is_due_black else (rival.account_id, player.id)
    jobs += entries.enter(snapshot, player, rating)
    is_wooden = wood.is_marked(snapshot, len(snapshot.boards_of(tournament.round)) + 1, *pair)
    return [*jobs, rows.add_boards(tournament.id, tournament.round, [(*pair, is_wooden)], snapshot.latest_start_fen)]


def free_opponent(snapshot: TournamentSnapshot, account_id: int) -> EntryRow | None:
    """Return whom a latecomer could play in the latest round: whoever has the bye, or else another latecomer."""
    bye, number = _odd_players_bye(snapshot), snapshot.tournament.round
    free = [
        entry
        for entry in snapshot.entries
        if entry.account_id != account_id and not entry.is_out and not snapshot.is_in_latest_round(entry.account_id)
    ]
    with_bye = [entry for entry in free if bye is not None and entry.account_id == bye.account_id]
    latecomers = [entry for entry in free if snapshot.bye_of(entry.account_id, number) is None]
    return next(iter(with_bye + latecomers), None)


def reopen(snapshot: TournamentSnapshot) -> list[Job]:
    """Go on with a tournament that was cancelled, or finished early."""
    tournament = snapshot.tournament
    if tournament.status == "running":
        raise BadTournament(f"The tournament {tournament.name} is running already.")
    if tournament.status == "finished" and not snapshot.has_round_left:
        raise BadTournament("It has played all its rounds. Give it more, or take the last one back.")
    return [rows.change(tournament.id, status="running", is_held=True)]


def keep_running(snapshot: TournamentSnapshot) -> list[Job]:
    """Return the jobs that make a finished tournament go on. A cancelled one has to be reopened first."""
    tournament = snapshot.tournament
    if tournament.status == "cancelled":
        raise BadTournament(f"The tournament {tournament.name} is cancelled. Reopen it first.")
    return [rows.change(tournament.id, status="running", is_held=True)] if tournament.status == "finished" else []


def what_is_lost(boards: Sequence[BoardRow]) -> str:
    """Say what taking these boards back would cost, for asking first. It is empty if that is nothing."""
    losses = {
        "Games in play that will be aborted": sum(board.is_in_play for board in boards),
        "Results that will no longer count": sum(board.is_decided for board in boards),
    }
    return " ".join(f"{what}: {count}." for what, count in losses.items() if count)


def what_late_pairing_does(snapshot: TournamentSnapshot) -> str:
    """Say what is surprising about `pair_late` now, for asking first. It is empty while the round is in play."""
    if not snapshot.is_between_rounds:
        return ""
    number = snapshot.tournament.round
    return f"Round {number} is over. This adds a game to it, in place of any bye, which starts at once."


def _jobs_for_any_undo(snapshot: TournamentSnapshot) -> list[Job]:
    """Return the jobs that reopen a finished tournament and clear its places. There must be a round to change."""
    if not snapshot.tournament.round:
        raise BadTournament("No round has been paired.")
    # Until they are worked out again, no places are better than wrong ones.
    return [*keep_running(snapshot), rows.clear_ranks(snapshot.tournament.id)]


def _odd_players_bye(snapshot: TournamentSnapshot) -> ByeRow | None:
    """Return the latest round's bye that the pairing gave, and that nobody asked for."""
    tournament = snapshot.tournament
    points = schedule_of(tournament).bye_points
    return next((bye for bye in snapshot.byes if bye.round == tournament.round and bye.points == points), None)


def _is_wooden_after_swap(snapshot: TournamentSnapshot, board: BoardRow, white_id: int, black_id: int) -> bool:
    """A board stays as it is, unless a player who is marked as wooden comes to it or leaves it."""
    is_waiting_on_wood = board.is_wooden and not board.is_decided
    if {white_id, black_id} == {board.white_id, board.black_id} and not board.is_decided:
        return is_waiting_on_wood
    was_for_a_player = wood.has_marked_player(snapshot, board.white_id, board.black_id)
    is_marked = wood.is_marked(snapshot, snapshot.board_number(board), white_id, black_id)
    return is_marked or (is_waiting_on_wood and not was_for_a_player)


def _replace(
    snapshot: TournamentSnapshot, board: BoardRow, white_id: int, black_id: int, *, is_wooden: bool
) -> list[Job]:
    for account_id in (white_id, black_id):
        _require_still_in(snapshot.by_account[account_id])
    return rows.replace_board(snapshot.tournament.id, board, (white_id, black_id), is_wooden=is_wooden)


def _require_first_bye(snapshot: TournamentSnapshot, account_id: int, bye: ByeRow) -> None:
    if bye.points and any((one.account_id, one.points) == (account_id, bye.points) for one in snapshot.byes):
        raise BadTournament(f"{snapshot.by_account[account_id].name} has had a point for a bye already.")


def _require_still_in(entry: EntryRow) -> None:
    if entry.is_out:
        raise BadTournament(f"{entry.name} has withdrawn.")


def _require_new_opponents(snapshot: TournamentSnapshot, one_id: int, other_id: int) -> None:
    for board in snapshot.boards:
        if board.was_played and {board.white_id, board.black_id} == {one_id, other_id}:
            raise BadTournament(f"{_names(snapshot, one_id, other_id)} have played each other, in round {board.round}.")


def _names(snapshot: TournamentSnapshot, one_id: int, other_id: int) -> str:
    return f"{snapshot.by_account[one_id].name} and {snapshot.by_account[other_id].name}"
