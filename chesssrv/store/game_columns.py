"""Seats, terms, lineups and outcomes as columns of the `games` table."""

from dataclasses import replace

import chess

from chesssrv.rules.outcome import Outcome
from chesssrv.rules.seat import Ability, Seat
from chesssrv.rules.terms import COLOR_CHOICES, Lineup, Terms

Columns = dict[str, object]

_CHOICE_NAMES = {color: name for name, color in COLOR_CHOICES.items()}


def of_seat(seat: Seat, side: str) -> Columns:
    return {
        f"{side}_name": seat.name,
        f"{side}_account_id": seat.account_id,
        f"{side}_via": seat.via or None,
        f"{side}_can": " ".join(sorted(seat.client.abilities)),
        f"{side}_time": str(seat.time) if seat.time else None,
    }


def of_terms(terms: Terms) -> Columns:
    """Return the columns of a waiting game. Its host is stored as White, whatever colour that will get."""
    columns = of_seat(replace(terms.host, time=terms.time), "white")
    if terms.guest is not None:
        columns |= of_seat(replace(terms.guest, time=terms.time), "black")
    return columns | {
        "status": "waiting",
        "host_color": _CHOICE_NAMES[terms.color],
        "host_side": chess.COLOR_NAMES[terms.drawn_color],
        "variant": terms.variant.value,
        "start_fen": terms.start_fen,
        "fen": terms.start_fen,
        "is_rated": terms.is_rated,
        "is_open": terms.is_open,
        "is_invitation": terms.is_invitation,
        "is_transient": terms.is_live,
        "pairing_id": terms.pairing_id,
        "rematch_of": terms.rematch_of,
        "computer_level": terms.computer_level,
    }


def of_lineup(lineup: Lineup) -> Columns:
    return {
        **of_seat(lineup.white, "white"),
        **of_seat(lineup.black, "black"),
        "status": "playing",
        "host_side": chess.COLOR_NAMES[lineup.host_side],
        "first_move_seconds": lineup.first_move_seconds,
        "is_open": False,
        "is_transient": not lineup.both_can(Ability.RECONNECT),
    }


def of_outcome(outcome: Outcome) -> Columns:
    return {
        "status": "aborted" if outcome.is_aborted else "finished",
        "result": None if outcome.is_aborted else outcome.result,
        "termination": outcome.termination.value,
    }


def color_named(side: str | None) -> chess.Color:
    """Read a column that holds white or black."""
    return chess.BLACK if side == "black" else chess.WHITE
