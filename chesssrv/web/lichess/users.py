"""Accounts as the API names them.

Lichess's IDs ignore case, and our names do not. The oldest account whose name has a given lower case is known by
its name. Any other, and any whose name holds a tilde, is known by its name, a tilde and its number.
"""

import math
from datetime import UTC, datetime

from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.ratings.glicko import Rating
from chesssrv.errors import NoSuchAccount
from chesssrv.rules.seat import API_BOT, API_PERSON, Seat
from chesssrv.rules.variant import Variant
from chesssrv.web.display import player_url

Json = dict[str, object]

VIA = API_PERSON.via
SPEEDS = ("ultraBullet", "bullet", "blitz", "rapid", "classical", "correspondence")

VARIANTS = API_PERSON.variants
# Typed clients need a rating for every opponent, the computer too. This is a newcomer's.
_UNRATED = {"rating": round(Rating().rating), "provisional": True}


def seat_of(account: Account) -> Seat:
    return account.seat(API_BOT if account.is_bot else API_PERSON)


def username(core: Core, account: Account) -> str:
    is_first = "~" not in account.name and all(one.id >= account.id for one in core.accounts.in_any_case(account.name))
    return account.name if is_first else f"{account.name}~{account.id}"


def find(core: Core, text: str) -> Account:
    name = text.rpartition("~")[0] or text
    for account in core.accounts.in_any_case(name):
        if username(core, account).lower() == text.lower():
            return core.accounts.get(account.name)
    raise NoSuchAccount


def player(core: Core, seat: Seat, variant: Variant = Variant.STANDARD) -> Json:
    account = None if seat.account_id is None else core.accounts.with_id(seat.account_id)
    if account is None:
        # No account's ID ends in a tilde.
        return {"id": f"{seat.name.lower()}~", "name": f"{seat.name}~", "username": f"{seat.name}~", **_UNRATED}
    rating = core.ratings.standing(account.id, variant).rating
    return brief(core, account) | {"rating": round(rating.rating), "provisional": rating.is_provisional}


def brief(core: Core, account: Account) -> Json:
    name = username(core, account)
    return {"id": name.lower(), "name": name, "username": name, **({"title": "BOT"} if account.is_bot else {})}


def profile(core: Core, account: Account, site: str) -> Json:
    perfs = dict.fromkeys(SPEEDS, _perf(core, account, Variant.STANDARD))
    perfs["chess960"] = _perf(core, account, Variant.CHESS960)
    created, away = milliseconds(account.created_at), core.presence.seconds_away(account.id)
    return {
        **brief(core, account),
        **({"disabled": True} if account.is_disabled else {}),
        "perfs": perfs,
        "url": site + player_url(account.name),
        "createdAt": created,
        "seenAt": created if away == math.inf else milliseconds(core.time.stamp(-away)),
        "playTime": {"total": 0, "tv": 0},
    }


def _perf(core: Core, account: Account, variant: Variant) -> Json:
    rating, games = core.ratings.standing(account.id, variant)
    return {
        "rating": round(rating.rating),
        "rd": round(rating.deviation),
        # A bot that looks for opponents passes over any with no game, so on a new server it would find none.
        "games": max(1, games),
        "prog": 0,
        "prov": rating.is_provisional,
    }


def milliseconds(stamp: str) -> int:
    return round(datetime.fromisoformat(stamp).replace(tzinfo=UTC).timestamp() * 1000)
