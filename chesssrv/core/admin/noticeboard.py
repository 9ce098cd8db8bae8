"""What an organiser can put on the home page: the club's name and a notice."""

from chesssrv.core.admin.base import Admin


class NoticeboardAdmin(Admin):
    def change(self, club_name: str, notice: str) -> None:
        """Set both. An empty one is taken off the page."""
        board = self._core.noticeboard
        club_name, notice = " ".join(club_name.split()), "\n".join(notice.strip().splitlines())
        audits = []
        if club_name != board.club_name:
            audits.append(self._audit("set club name" if club_name else "remove club name", detail=club_name))
        if notice != board.notice:
            audits.append(self._audit("set notice" if notice else "remove notice", detail=" ".join(notice.split())))
        if audits:
            board.change(club_name, notice, *audits)
