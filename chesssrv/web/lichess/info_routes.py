"""The routes that only read: accounts, tournaments, and the export of a game."""

import json
from contextlib import suppress

from werkzeug.exceptions import NotFound
from werkzeug.wrappers import Response

from chesssrv.errors import NoSuchAccount
from chesssrv.formats.pgn.game_text import Detail
from chesssrv.formats.pgn.writer import san_moves, to_pgn
from chesssrv.rules.clock import TimeControl
from chesssrv.web.lichess import game_json, users
from chesssrv.web.lichess.request import ApiRequest
from chesssrv.web.lichess.users import Json
from chesssrv.workers.pacing import paced

_SCOPES = "bot:play,board:play,challenge:read,challenge:write"
_MOST_TOKENS = 20
_MOST_NAMES = 100
_MOST_BOTS = 512


def test_tokens(request: ApiRequest) -> Json:
    tokens = [token.strip() for token in request.get_data(as_text=True).split(",")[:_MOST_TOKENS]]
    bearers = {token: request.core.tokens.bearer(token) for token in tokens}
    if None in bearers.values():
        request.core.logins.count_bad_token(request.peer)
    return {
        token: bearer
        and {"userId": users.brief(request.core, bearer.account)["id"], "scopes": _SCOPES, "expires": None}
        for token, bearer in bearers.items()
    }


def account(request: ApiRequest) -> Json:
    return users.profile(request.core, request.account, request.site)


def upgrade(request: ApiRequest) -> None:
    request.core.accounts.set_roles(request.account, is_bot=True)


def user(request: ApiRequest, name: str) -> Json:
    return users.profile(request.core, users.find(request.core, name), request.site)


def statuses(request: ApiRequest) -> list[Json]:
    found = []
    for name in paced(request.text("ids").split(",")[:_MOST_NAMES]):
        with suppress(NoSuchAccount):
            one = users.find(request.core, name.strip())
            is_playing = request.core.archive.of_account.has_fast_game(one.id)
            flags = {"online": request.core.presence.is_present(one.id), "playing": is_playing}
            # A client may take a key for true, whatever its value.
            found.append(users.brief(request.core, one) | {flag: True for flag, is_set in flags.items() if is_set})
    return found


def tournament(request: ApiRequest, name: str) -> Json:
    """Describe a tournament. A client that is told a game's `tournamentId` asks for this at once."""
    row = request.core.tournaments.get(name)
    time = TimeControl.parse(row.time_control or "0")
    return {
        "id": row.name,
        "fullName": row.name,
        "rated": bool(row.is_rated),
        "clock": game_json.limit_and_increment(time),
        "nbPlayers": len(request.core.tournaments.entrants(row)),
        "startsAt": f"{row.created_at.replace(' ', 'T')}Z",
        "minutes": 0,
        "isFinished": row.status in ("finished", "cancelled"),
        "botsAllowed": True,
    }


def online_bots(request: ApiRequest) -> Response:
    bots = request.core.invitations.bots_online(min(int(request.number("nb") or _MOST_BOTS), _MOST_BOTS))
    lines = [json.dumps(users.profile(request.core, bot, request.site)) + "\n" for bot in paced(bots)]
    return Response("".join(lines), mimetype="application/x-ndjson")


def export(request: ApiRequest, game_id: str) -> Json | Response:
    record = request.core.archive.get(game_id)
    if record.lineup is None:
        raise NotFound("That game has not started.")
    detail = Detail(*(request.flag(name, True) for name in ("tags", "moves", "clocks")))
    if "json" not in request.headers.get("Accept", ""):
        return Response(to_pgn(request.core, record, detail), mimetype="application/x-chess-pgn")
    described = game_json.exported(request.core, request.core.games.get(game_id))
    readings = request.core.archive.readings(record.number)
    if detail.moves:
        described["moves"] = " ".join(san for san, _ in san_moves(request.core, record))
    if detail.clocks and readings and None not in readings:
        described["clocks"] = [(reading or 0) // 10 for reading in readings]
    if request.flag("pgnInJson"):
        described["pgn"] = to_pgn(request.core, record, detail)
    return described
