"""Reading the audit log: who did what with an organiser's powers."""

from chesssrv.core.core import Core
from chesssrv.store import audit_log as rows
from chesssrv.store.audit_log import AuditRow


def newest_rows(core: Core, count: int, before_id: int | None = None) -> list[AuditRow]:
    return rows.page(core.store, count, before_id)
