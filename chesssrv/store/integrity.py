"""What is wrong with a database as a whole."""

from collections import Counter

from chesssrv.store.database import Reader

_SEATS_OF_OTHERS = """
    SELECT public_id, {side}_name, accounts.name FROM games JOIN accounts ON accounts.id = {side}_account_id
    WHERE {side}_name <> accounts.name
"""


def problems(store: Reader) -> list[str]:
    run = store.database.connection().execute
    found = [line for (line,) in run("PRAGMA integrity_check") if line != "ok"]
    others: Counter[tuple[str, str]] = Counter()
    for table, row_id, parent, _ in run("PRAGMA foreign_key_check").fetchall():
        if table == "games":
            (game_id,) = run("SELECT public_id FROM games WHERE id = ?", (row_id,)).fetchone()
            found.append(f"game {game_id!r} refers to a missing row of {parent}")
        else:
            others[table, parent] += 1
    found += [
        f"{table} refers to a missing row of {parent}, in {count} rows" for (table, parent), count in others.items()
    ]
    for side in ("white", "black"):
        for game_id, seated, existing in run(_SEATS_OF_OTHERS.format(side=side)):
            found.append(f"game {game_id!r}: the seat of {seated!r} refers to the account {existing!r}")
    return list(dict.fromkeys(found))
