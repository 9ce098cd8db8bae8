"""The table `orders`, which holds commands on their way to the running server, and their answers."""

from peewee import SQL

from chesssrv.store.database import Reader
from chesssrv.store.models import QueuedCommand
from chesssrv.store.statements import Job, Prepared, arg, delete, insert, update

# Whoever gave an older one has stopped waiting, and would be surprised to see it done.
_IS_FRESH = SQL("created_at > datetime('now', '-1 minute')")
_OPEN = Prepared(
    QueuedCommand.select(QueuedCommand.id, QueuedCommand.action, QueuedCommand.arguments).where(
        SQL("answer IS NULL"), _IS_FRESH
    )
)
_ANSWER = Prepared(
    QueuedCommand.select(QueuedCommand.answer, QueuedCommand.result).where(
        QueuedCommand.id == arg("id"), SQL("answer IS NOT NULL")
    )
)
_CLEAR_STALE = Prepared(QueuedCommand.delete().where(~_IS_FRESH))


def unanswered(store: Reader) -> list[tuple[int, str, str]]:
    return _OPEN.rows(store.database)


def answer_to(store: Reader, command_id: int) -> tuple[str, str] | None:
    """Return the refusal, which may be empty, and the result; or None until the server has answered."""
    return next(iter(_ANSWER.rows(store.database, id=command_id)), None)


def add(action: str, arguments: str) -> list[Job]:
    return [_CLEAR_STALE.job(), insert(QueuedCommand, action=action, arguments=arguments)]


def answer(command_id: int, refusal: str, result: str) -> Job:
    return update(QueuedCommand, command_id, answer=refusal, result=result)


def remove(command_id: int) -> Job:
    return delete(QueuedCommand, command_id)
