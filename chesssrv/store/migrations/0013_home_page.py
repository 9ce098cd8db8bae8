"""The club's name and notice, and answers to challenges."""

from pathlib import Path

from peewee import SqliteDatabase


def up(migrator: object, database: SqliteDatabase) -> None:
    # One statement at a time, because `executescript` would commit the migration's transaction.
    for statement in Path(__file__).with_suffix(".sql").read_text(encoding="utf-8").split(";\n"):
        database.execute_sql(statement)
