"""The changes that only a returning legacy folder makes to a game."""

from dataclasses import replace

import chess

from chesssrv.core.play import draws
from chesssrv.core.play.change import Change, Jump
from chesssrv.core.play.game import Game
from chesssrv.rules import events
from chesssrv.rules.offers import NO_OFFERS
from chesssrv.rules.position import Position


def drop_fast_clock(game: Game) -> None:
    """Make it a correspondence game. Players who have gone on in a folder are not sitting at a clock."""
    with game.acting() as received:
        assert game.lineup is not None, "`acting` refuses a game that waits"
        if (lineup := game.lineup.as_correspondence()) != game.lineup:
            game.commit(received, Change((events.Resumed(),), lineup=lineup))


def jump_to(game: Game, position: Position, import_key: str) -> None:
    """Go on from a position that no known moves lead to. Those so far are set aside, and the game becomes casual."""
    with game.acting() as received:
        jump = Jump(position, game.clock_at(position), game.takebacks + 1, import_key)
        game.commit(received, Change((events.TakenBack(),), offers=NO_OFFERS, jump=jump))


def set_draw_offer(game: Game, color: chess.Color | None) -> None:
    """Make this side's draw offer stand, or with None nobody's."""
    with game.acting() as received:
        standing = game.offered_by
        if standing == color:
            return
        event: events.Event
        if color is None:
            event, draw = events.DrawDeclined(not standing), None
        else:
            event, draw = events.DrawOffered(color), draws.new_offer(game, color)
        game.commit(received, Change((event,), offers=replace(game.offers, draw=draw)))
