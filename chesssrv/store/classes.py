"""Reading and changing classes, which are named groups of accounts."""

from peewee import fn

from chesssrv.store.database import Reader
from chesssrv.store.models import Account, ClassMember, SchoolClass
from chesssrv.store.statements import Job, as_job

_ADD_MEMBER = """
    INSERT OR IGNORE INTO class_members
    SELECT classes.id, accounts.id FROM classes, accounts WHERE classes.name = ? AND accounts.name = ?
"""


def sizes(store: Reader) -> dict[str, int]:
    """Return each class's number of members, in order of name. One that has none left is not among them."""
    query = SchoolClass.select(SchoolClass.name, fn.count(ClassMember.account)).join(ClassMember)
    return dict(store.rows(query.group_by(SchoolClass.name).order_by(SchoolClass.name)))


def member_ids(store: Reader, name: str) -> list[int]:
    query = Account.select(Account.id).join(ClassMember).join(SchoolClass).where(SchoolClass.name == name)
    return [account_id for (account_id,) in store.rows(query.order_by(Account.name))]


def memberships(store: Reader) -> list[tuple[str, int]]:
    """Return each class's name with each of its members' IDs, in order of class."""
    query = SchoolClass.select(SchoolClass.name, ClassMember.account).join(ClassMember)
    return store.rows(query.order_by(SchoolClass.name))


def add(name: str) -> Job:
    """Add a class, unless it exists."""
    return as_job(SchoolClass.insert(name=name).on_conflict_ignore())


def add_member(name: str, account_name: str) -> Job:
    """The account is given by name, since the same commit may be adding it."""
    return lambda database: database.execute_sql(_ADD_MEMBER, (name, account_name)).rowcount


def remove_member(name: str, account_id: int) -> Job:
    school_class = SchoolClass.select(SchoolClass.id).where(SchoolClass.name == name)
    return as_job(
        ClassMember.delete().where(ClassMember.school_class == school_class, ClassMember.account == account_id)
    )
