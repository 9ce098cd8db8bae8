"""Reading and changing a player's preferences."""

from typing import NamedTuple

from peewee import SQL

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, Preference
from chesssrv.store.statements import Job, Prepared, arg, as_job


class Choices(NamedTuple):
    always_queen: bool = False
    confirm_moves: bool = False
    show_legal_moves: bool = True
    show_online: bool = True
    computer_level: int = 1


_OF_ACCOUNT = Prepared(
    Preference.select(*(Preference._meta.columns[name] for name in Choices._fields)).where(
        Preference.account == arg("account")
    )
)
_LISTED = Prepared(
    Account.select(Account.name)
    .where(
        Account.id.in_(SQL("(SELECT value FROM json_each(:ids) WHERE value IS NOT :viewer)")),
        SQL("NOT (is_guest OR is_bot OR is_spectator OR is_disabled)"),
        SQL("NOT EXISTS (SELECT 1 FROM preferences WHERE account_id = t1.id AND NOT show_online)"),
        SQL("NOT EXISTS (SELECT 1 FROM blocks WHERE account_id = t1.id AND blocked_id = :viewer)"),
        SQL("NOT EXISTS (SELECT 1 FROM blocks WHERE account_id = :viewer AND blocked_id = t1.id)"),
    )
    .order_by(Account.name.collate("NOCASE"))
)


def of_account(store: Reader, account_id: int) -> Choices:
    rows = _OF_ACCOUNT.rows(store.database, account=account_id)
    return Choices._make(rows[0]) if rows else Choices()


def change(account_id: int, **changes: int) -> Job:
    """Change only these, so that two pages that save at once do not undo each other."""
    query = Preference.insert(account=account_id, **Choices()._asdict() | changes)
    return as_job(query.on_conflict(conflict_target=[Preference.account], update=changes))


def listed_among(store: Reader, account_ids: list[int], viewer_id: int | None) -> list[str]:
    """Return the names of those of these people who may be shown to the viewer as online."""
    return [name for (name,) in _LISTED.rows(store.database, ids=str(account_ids), viewer=viewer_id)]
