"""The routes about accounts, and the export of a game."""

import json
from contextlib import suppress

from werkzeug.exceptions import NotFound
from werkzeug.wrappers import Response

from chesssrv.errors import NoSuchAccount
from chesssrv.formats.pgn.notation import Detail
from chesssrv.formats.pgn.writer import san_moves, to_pgn
from chesssrv.rules.clock import TimeControl
from chesssrv.web.lichess import people, shapes
from chesssrv.web.lichess.call import Call
from chesssrv.web.lichess.people import Json
from chesssrv.workers.pacing import paced

_SCOPES = "bot:play,board:play,challenge:read,challenge:write"
_MOST_TOKENS = 20
_MOST_NAMES = 100
_MOST_BOTS = 512


def test_tokens(call: Call) -> Json:
    tokens = [token.strip() for token in call.get_data(as_text=True).split(",")[:_MOST_TOKENS]]
    bearers = {token: call.core.tokens.bearer(token) for token in tokens}
    if None in bearers.values():
        call.core.logins.count_bad_token(call.peer)
    return {
        token: bearer and {"userId": people.brief(call.core, bearer.account)["id"], "scopes": _SCOPES, "expires": None}
        for token, bearer in bearers.items()
    }


def account(call: Call) -> Json:
    return people.profile(call.core, call.account, call.site)


def upgrade(call: Call) -> None:
    call.core.accounts.set_roles(call.account, is_bot=True)


def user(call: Call, name: str) -> Json:
    return people.profile(call.core, people.find(call.core, name), call.site)


def statuses(call: Call) -> list[Json]:
    found = []
    for name in paced(call.text("ids").split(",")[:_MOST_NAMES]):
        with suppress(NoSuchAccount):
            one = people.find(call.core, name.strip())
            is_playing = call.core.records.has_fast_game(one.id)
            flags = {"online": call.core.presence.is_present(one.id), "playing": is_playing}
            # A client may take a key for true, whatever its value.
            found.append(people.brief(call.core, one) | {flag: True for flag, is_set in flags.items() if is_set})
    return found


def tournament(call: Call, name: str) -> Json:
    """A client that is told a game's `tournamentId` asks for this at once."""
    row = call.core.tournaments.get(name)
    time = TimeControl.parse(row.time_control or "0")
    return {
        "id": row.name,
        "fullName": row.name,
        "rated": bool(row.is_rated),
        "clock": {"limit": round(time.seconds), "increment": round(time.increment)},
        "nbPlayers": len(call.core.tournaments.entrants(row)),
        "startsAt": f"{row.created_at.replace(' ', 'T')}Z",
        "minutes": 0,
        "isFinished": row.status in ("finished", "cancelled"),
        "botsAllowed": True,
    }


def online_bots(call: Call) -> Response:
    bots = call.core.invitations.bots_online(min(int(call.number("nb") or _MOST_BOTS), _MOST_BOTS))
    lines = [json.dumps(people.profile(call.core, bot, call.site)) + "\n" for bot in paced(bots)]
    return Response("".join(lines), mimetype="application/x-ndjson")


def export(call: Call, game_id: str) -> Json | Response:
    record = call.core.records.get(game_id)
    if record.lineup is None:
        raise NotFound("That game has not started.")
    detail = Detail(*(call.flag(name, True) for name in ("tags", "moves", "clocks")))
    if "json" not in call.headers.get("Accept", ""):
        return Response(to_pgn(call.core, record, detail), mimetype="application/x-chess-pgn")
    described = shapes.exported(call.core, call.core.games.get(game_id))
    readings = call.core.records.readings(record.number)
    if detail.moves:
        described["moves"] = " ".join(san for san, _ in san_moves(call.core, record))
    if detail.clocks and readings and None not in readings:
        described["clocks"] = [(reading or 0) // 10 for reading in readings]
    if call.flag("pgnInJson"):
        described["pgn"] = to_pgn(call.core, record, detail)
    return described
