"""What the home page says of the club: its name, the organiser's notice, and the tournaments that are running."""

import unicodedata

from chesssrv import limits
from chesssrv.errors import BadMessage
from chesssrv.store import server_state, tournaments
from chesssrv.store.database import Store
from chesssrv.store.statements import Job
from chesssrv.store.tournaments import Kind, TournamentRow


class Noticeboard:
    def __init__(self, store: Store) -> None:
        self.club_name, self.notice = server_state.club_name_and_notice(store)
        self._store = store

    def running_tournaments(self, count: int) -> list[TournamentRow]:
        """Return the newest, with those for people before those for programs."""
        running = [one for kind in Kind for one in tournaments.running(self._store, kind)]
        return sorted(running, key=lambda one: (not one.has_rounds, -one.id))[:count]

    def change(self, club_name: str, notice: str, *extra_jobs: Job) -> None:
        if len(club_name) > limits.CLUB_NAME_CHARACTERS:
            raise BadMessage(f"The club's name has at most {limits.CLUB_NAME_CHARACTERS} characters.")
        if len(notice) > limits.NOTICE_CHARACTERS:
            raise BadMessage(f"The notice has at most {limits.NOTICE_CHARACTERS} characters.")
        if notice.count("\n") >= limits.NOTICE_LINES:
            raise BadMessage(f"The notice has at most {limits.NOTICE_LINES} lines.")
        if any(unicodedata.category(one) in ("Cc", "Cs") and one not in "\t\n" for one in club_name + notice):
            raise BadMessage("Neither the club's name nor the notice can hold a control character.")
        self._store.writer.write(server_state.change(club_name=club_name, notice=notice), *extra_jobs)
        self.club_name, self.notice = club_name, notice
