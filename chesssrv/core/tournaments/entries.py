"""Entering, withdrawing and sitting out a round. Each function returns its jobs, for `Tournaments.change`."""

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.plan import check_players
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as rows
from chesssrv.store.rounds import ByeRow
from chesssrv.store.statements import Job


def enter(snapshot: TournamentSnapshot, player: Account, rating: int | None) -> list[Job]:
    """Enter a player, even late or after withdrawing. Rounds that were missed score nothing."""
    check_players([player])
    tournament, count = snapshot.tournament, len(snapshot.entries)
    if player.id in snapshot.by_account:
        return [rows.change_entry(tournament.id, player.id, is_withdrawn=False)]
    if count >= limits.TOURNAMENT_PLAYERS:
        raise BadTournament(f"A tournament has at most {limits.TOURNAMENT_PLAYERS} players.")
    # With an odd number of players, a latecomer can take the place of the bye.
    if tournament.round and schedule_of(tournament).is_fixed and count % 2 == 0:
        raise BadTournament(f"This {_format_of(snapshot)} has begun, and has no free place.")
    number = snapshot.entries[-1].number + 1 if count else 1
    jobs = [rows.enter(tournament.id, player.id, number, rating)]
    schedule = schedule_of(tournament)
    if tournament.round == 1 and not schedule.is_fixed and not tournament.is_length_chosen:
        # Those who come during the first round still count towards its length.
        jobs.append(rows.change(tournament.id, rounds=max(tournament.rounds or 0, schedule.count_rounds(count + 1))))
    return jobs


def withdraw(snapshot: TournamentSnapshot, player: Account) -> list[Job]:
    """Pair a player no more. A game in play goes on, and in a round robin the games to come are forfeited."""
    tournament, entry = snapshot.tournament, snapshot.entry_of(player)
    jobs = [rows.remove_bye(tournament.id, bye) for bye in snapshot.coming_byes(entry.account_id)]
    if tournament.round:
        return [*jobs, rows.change_entry(tournament.id, player.id, is_withdrawn=True)]
    return [*jobs, rows.remove_entry(tournament.id, player.id)]


def remove(snapshot: TournamentSnapshot, player: Account) -> list[Job]:
    """Take out a player who has no games, as if they had never entered."""
    tournament, entry = snapshot.tournament, snapshot.entry_of(player)
    if snapshot.has_games(player.id):
        raise BadTournament(f"{player.name} has been paired, and can only be withdrawn.")
    # Only the last of an even number can give way to a bye without changing anyone's table.
    leaves_table_as_it_is = entry == snapshot.entries[-1] and len(snapshot.entries) % 2 == 0
    if tournament.round and schedule_of(tournament).is_fixed and not leaves_table_as_it_is:
        raise BadTournament(f"This {_format_of(snapshot)} has begun, so {player.name} can only be withdrawn.")
    jobs = [rows.remove_bye(tournament.id, bye) for bye in snapshot.byes if bye.account_id == player.id]
    jobs += [rows.remove_entry(tournament.id, player.id), rows.clear_ranks(tournament.id)]
    others = [one for one in snapshot.entries if one != entry]
    for number, other in enumerate(others, 1):
        if other.number != number:
            jobs.append(rows.change_entry(tournament.id, other.account_id, number=number))
    return jobs


def set_bye(snapshot: TournamentSnapshot, player: Account, number: int | None, *, is_wanted: bool) -> list[Job]:
    """Give or take back a bye in a round to come, by default the next.

    A player's first is worth half a point, unless it is in the last round. Others are worth nothing.
    """
    tournament = snapshot.tournament
    bye = ByeRow(player.id, number or tournament.round + 1, 0)
    if snapshot.entry_of(player).is_out or schedule_of(tournament).is_fixed:
        raise BadTournament("Only a player who is still in a Swiss can have a bye.")
    if not tournament.round < bye.round <= (tournament.rounds or limits.TOURNAMENT_ROUNDS):
        raise BadTournament(f"Round {bye.round} is not one that is still to come.")
    others = [one.points for one in snapshot.byes if one.account_id == player.id and one.round != bye.round]
    if 0.5 not in others and bye.round != tournament.rounds:
        bye = bye._replace(points=0.5)
    jobs = [rows.remove_bye(tournament.id, bye)]
    if is_wanted:
        jobs.append(rows.add_bye(tournament.id, bye))
    return jobs


def _format_of(snapshot: TournamentSnapshot) -> str:
    return schedule_of(snapshot.tournament).title.lower()
