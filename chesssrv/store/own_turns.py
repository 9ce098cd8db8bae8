"""Counting the games that wait for an account's move."""

from chesssrv.store.database import Reader

# By the moves, since the stored FEN may trail them. A draw offer awaits its answer from the side that is not to move.
_FOR_ONE_COLOR = """
    SELECT count(*) FROM games
    WHERE {color}_account_id = :account AND status = 'playing' AND termination IS NULL AND id IS NOT :except_game
      AND ((coalesce((SELECT max(ply) FROM moves WHERE game_id = id), 0) + (instr(start_fen, ' b ') > 0)) % 2 = {parity}
           OR EXISTS (SELECT 1 FROM draw_offers WHERE game_id = id AND offered_by <> '{color}' AND lapses_at > :now))
"""
_AS_WHITE = _FOR_ONE_COLOR.format(color="white", parity=0)
_AS_BLACK = _FOR_ONE_COLOR.format(color="black", parity=1)
_COUNT = f"SELECT ({_AS_WHITE}) + ({_AS_BLACK})"


def count(store: Reader, account_id: int, except_game: int | None, now: str) -> int:
    arguments = {"account": account_id, "except_game": except_game, "now": now}
    return int(store.database.execute_sql(_COUNT, arguments).fetchall()[0][0])
