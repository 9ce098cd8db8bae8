"""Answers to challenges, each kept until its challenger has seen it."""

from typing import NamedTuple

from peewee import SQL

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, ChallengeAnswer
from chesssrv.store.statements import Job, Prepared, arg, insert


class AnswerRow(NamedTuple):
    public_id: str
    guest_name: str
    is_accepted: bool


_OWN = ChallengeAnswer.host == arg("host")
_NEWEST = (
    ChallengeAnswer.select(ChallengeAnswer.public_id, Account.name, ChallengeAnswer.is_accepted)
    .join(Account, on=ChallengeAnswer.guest == Account.id)
    .where(_OWN)
    .order_by(ChallengeAnswer.id.desc())
)
_UNSEEN = Prepared(_NEWEST)
_REMOVE = Prepared(ChallengeAnswer.delete().where(_OWN, ChallengeAnswer.public_id == arg("game")))
_REMOVE_DECLINES = Prepared(
    ChallengeAnswer.delete().where(_OWN, ChallengeAnswer.guest == arg("guest"), ~ChallengeAnswer.is_accepted)
)
_NEWEST_KEPT = SQL("(SELECT id FROM challenge_answers WHERE host_id = :host ORDER BY id DESC LIMIT 20)")
_TRIM = Prepared(ChallengeAnswer.delete().where(_OWN, ChallengeAnswer.id.not_in(_NEWEST_KEPT)))


def unseen(store: Reader, host_id: int) -> list[AnswerRow]:
    """Return the newest first."""
    return [AnswerRow._make(row) for row in _UNSEEN.rows(store.database, host=host_id)]


def add(host_id: int, guest_id: int, public_id: str, *, is_accepted: bool) -> tuple[Job, ...]:
    """An earlier decline by the same guest is no longer news."""
    adding = insert(ChallengeAnswer, host_id=host_id, guest_id=guest_id, public_id=public_id, is_accepted=is_accepted)
    return _REMOVE_DECLINES.job(host=host_id, guest=guest_id), adding, _TRIM.job(host=host_id)


def remove(host_id: int, public_id: str) -> Job:
    return _REMOVE.job(host=host_id, game=public_id)
