"""Queries compiled once. Building SQL in peewee costs many times more than SQLite takes to run it."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from peewee import SQL, Model, Query, SqliteDatabase

Job = Callable[[SqliteDatabase], Any]
"""Part of a change. It runs on the writer's thread, so it touches nothing but the connection it is given."""

_DIALECT = SqliteDatabase(None)


def arg(name: str) -> SQL:
    """A placeholder in a `Prepared` query."""
    return SQL(f":{name}")


class Prepared:
    """A peewee query whose only values are `arg` placeholders and SQL literals."""

    def __init__(self, query: Query) -> None:
        self.sql, values = _DIALECT.get_sql_context().sql(query).query()
        assert not values, "positional values cannot be mixed with named ones"

    def rows(self, database: SqliteDatabase, **arguments: object) -> list[Any]:
        rows: list[Any] = database.execute_sql(self.sql, arguments).fetchall()
        return rows

    def job(self, **arguments: object) -> Job:
        """A job that runs the query and returns the ID of the row it inserted, if it did."""
        return lambda database: database.execute_sql(self.sql, arguments).lastrowid


def insert(model: type[Model], **columns: object) -> Job:
    return _insert(model, tuple(columns)).job(**columns)


def update(model: type[Model], key: int, **columns: object) -> Job:
    return _update(model, tuple(columns)).job(key=key, **columns)


def delete(model: type[Model], key: int) -> Job:
    return _delete(model).job(key=key)


def as_job(query: Query) -> Job:
    """For a change that is too rare to be worth preparing."""
    return lambda database: database.execute(query).rowcount


def insert_many(model: type[Model], columns: tuple[str, ...], rows: Sequence[Sequence[object]]) -> Job:
    """Insert rows in one step. `executemany` would fight the event loop for the GIL after every row."""
    if len(rows) == 1:
        return insert(model, **dict(zip(columns, rows[0], strict=True)))
    return _insert_many(model, columns).job(rows=json.dumps(rows))


@cache
def _insert(model: type[Model], columns: tuple[str, ...]) -> Prepared:
    return Prepared(model.insert({model._meta.columns[name]: arg(name) for name in columns}))


@cache
def _update(model: type[Model], columns: tuple[str, ...]) -> Prepared:
    values = {model._meta.columns[name]: arg(name) for name in columns}
    return Prepared(model.update(values).where(model._meta.primary_key == arg("key")))


@cache
def _delete(model: type[Model]) -> Prepared:
    return Prepared(model.delete().where(model._meta.primary_key == arg("key")))


@cache
def _insert_many(model: type[Model], columns: tuple[str, ...]) -> Prepared:
    values = ", ".join(f"json_extract(value, '$[{index}]')" for index in range(len(columns)))
    fields = [model._meta.columns[name] for name in columns]
    return Prepared(model.insert_from(SQL(f"SELECT {values} FROM json_each(:rows)"), fields))
