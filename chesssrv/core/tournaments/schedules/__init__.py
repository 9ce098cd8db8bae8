"""Who meets whom, with one short module for each format. To add one, subclass `Schedule` and list it here."""

from chesssrv.core.tournaments.schedule import Schedule
from chesssrv.core.tournaments.schedules.gauntlet import Gauntlet
from chesssrv.core.tournaments.schedules.match import Match
from chesssrv.core.tournaments.schedules.round_robin import RoundRobin
from chesssrv.core.tournaments.schedules.swiss import Swiss
from chesssrv.store.tournaments import TournamentRow

SCHEDULES: dict[str, Schedule] = {schedule.name: schedule for schedule in (Swiss(), RoundRobin(), Gauntlet(), Match())}


def schedule_of(tournament: TournamentRow) -> Schedule:
    return SCHEDULES[tournament.format]
