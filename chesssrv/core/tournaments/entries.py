"""Entering, withdrawing and sitting out a round. Each function returns its jobs, for `Tournaments.change`."""

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.tournaments.plan import check_players
from chesssrv.core.tournaments.schedules import schedule_of
from chesssrv.core.tournaments.snapshot import TournamentSnapshot
from chesssrv.errors import BadTournament
from chesssrv.store import rounds as rows
from chesssrv.store.rounds import ByeRow, EntryRow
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
    return [rows.enter(tournament.id, player.id, number, rating), *_fit_length(snapshot, count + 1)]


def withdraw(snapshot: TournamentSnapshot, player: Account) -> list[Job]:
    """Pair a player no more. A game in play goes on, and in a round robin the games to come are forfeited."""
    tournament, entry = snapshot.tournament, snapshot.entry_of(player)
    jobs = [rows.remove_bye(tournament.id, bye) for bye in snapshot.coming_byes(entry.account_id)]
    if tournament.round:
        return [*jobs, rows.change_entry(tournament.id, player.id, is_withdrawn=True)]
    return [*jobs, rows.remove_entry(tournament.id, player.id)]


def can_remove(snapshot: TournamentSnapshot, entry: EntryRow) -> bool:
    if snapshot.has_games(entry.account_id):
        return False
    if not (snapshot.tournament.round and schedule_of(snapshot.tournament).is_fixed):
        return True
    # Only the last of an even number can give way to a bye without changing anyone's table.
    return entry == snapshot.entries[-1] and len(snapshot.entries) % 2 == 0


def remove(snapshot: TournamentSnapshot, player: Account) -> list[Job]:
    """Take out a player who has no games, as if they had never entered."""
    tournament, entry = snapshot.tournament, snapshot.entry_of(player)
    if not can_remove(snapshot, entry):
        raise BadTournament(f"{player.name} is part of the pairings, and can only be withdrawn.")
    jobs = [rows.remove_bye(tournament.id, bye) for bye in snapshot.byes if bye.account_id == player.id]
    jobs += [rows.remove_entry(tournament.id, player.id), rows.clear_ranks(tournament.id)]
    others = [one for one in snapshot.entries if one != entry]
    for number, other in enumerate(others, 1):
        if other.number != number:
            jobs.append(rows.change_entry(tournament.id, other.account_id, number=number))
    return jobs + _fit_length(snapshot, len(others))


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
    if 0.5 not in others and bye.round != schedule_of(tournament).planned_rounds(snapshot):
        bye = bye._replace(points=0.5)
    jobs = [rows.remove_bye(tournament.id, bye)]
    if is_wanted:
        jobs.append(rows.add_bye(tournament.id, bye))
    return jobs


def fit_byes(snapshot: TournamentSnapshot, rounds: int) -> list[Job]:
    """Give the byes to come their worth by `set_bye`'s rule, since it was not yet known which round is the last."""
    key, paired = snapshot.tournament.id, snapshot.tournament.round
    jobs = [rows.remove_bye(key, bye) for bye in snapshot.byes if bye.round > rounds]
    with_a_half = {bye.account_id for bye in snapshot.byes if bye.points == 0.5 and bye.round < rounds}
    for bye in sorted(one for one in snapshot.byes if one.round > paired):
        if bye.round == rounds:
            jobs.append(rows.change_bye(key, bye._replace(points=0)))
        elif bye.round < rounds and bye.account_id not in with_a_half:
            jobs.append(rows.change_bye(key, bye._replace(points=0.5)))
            with_a_half.add(bye.account_id)
    return jobs


def _fit_length(snapshot: TournamentSnapshot, players: int) -> list[Job]:
    """During its first round, a Swiss whose length nobody chose still follows its number of players."""
    tournament, schedule = snapshot.tournament, schedule_of(snapshot.tournament)
    if tournament.round != 1 or schedule.is_fixed or tournament.is_length_chosen:
        return []
    rounds = schedule.count_rounds(players)
    return [*fit_byes(snapshot, rounds), rows.change(tournament.id, rounds=rounds)]


def _format_of(snapshot: TournamentSnapshot) -> str:
    return schedule_of(snapshot.tournament).title.lower()
