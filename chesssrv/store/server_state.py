"""The one row of the server's own state: total play time, whether chat is off, and the club's name and notice."""

from chesssrv.store.database import Reader
from chesssrv.store.models import ServerState
from chesssrv.store.statements import Job, update


def play_seconds(store: Reader) -> float:
    return float(store.rows(ServerState.select(ServerState.play_seconds))[0][0])


def is_chat_off(store: Reader) -> bool:
    return bool(store.rows(ServerState.select(ServerState.is_chat_off))[0][0])


def club_name_and_notice(store: Reader) -> tuple[str, str]:
    club_name, notice = store.rows(ServerState.select(ServerState.club_name, ServerState.notice))[0]
    return club_name, notice


def change(**columns: object) -> Job:
    return update(ServerState, 1, **columns)
