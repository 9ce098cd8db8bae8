"""What all groups of an organiser's actions share: who is acting, and writing that in the audit log."""

from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.store import audit_log
from chesssrv.store.statements import Job


class Admin:
    """The base of each group of actions. An action puts `_audit(...)` among the jobs of its own commit."""

    def __init__(self, core: Core, organiser: Account | None = None) -> None:
        """Without an organiser, the actions are the command line's."""
        self._core = core
        self._organiser = organiser

    def _audit(self, act: str, player: Account | str | None = None, detail: str = "") -> Job:
        """Return the job that stores one row. A player whom the same commit adds is given by name."""
        return audit_log.add(
            organiser_id=self._organiser.id if self._organiser else None,
            act=act,
            player=player.id if isinstance(player, Account) else player,
            detail=detail,
            done_at=self._core.time.stamp(),
        )
