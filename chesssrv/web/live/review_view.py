"""A game's review as its page sees it."""

from chesssrv.core.computer.reviews import EngineAnswer, judgement
from chesssrv.core.core import Core
from chesssrv.core.play.game import Game
from chesssrv.rules.board import make_board


def review_of(core: Core, game: Game) -> dict[str, object]:
    progress = core.reviews.progress(game)
    plies = _describe(game, core.reviews.stored(game))
    return {"isPossible": core.reviews.is_possible(game), "progress": progress, "plies": plies}


def _describe(game: Game, stored: list[EngineAnswer]) -> list[dict[str, object]]:
    """Return each position's score, and what the engine makes of the move that led to it."""
    plies: list[dict[str, object]] = []
    first = make_board(game.position.start_fen, variant=game.position.variant).turn
    for ply, verdict in enumerate(stored):
        plies.append({"whiteShare": verdict.white_share, "centipawns": verdict.centipawns, "mate": verdict.mate})
        before, mover = stored[ply - 1], first if ply % 2 else not first
        if ply and before.move and (name := judgement(before, verdict, mover, game.position.moves[ply - 1])):
            plies[-1] |= {"judgement": name, "better": before.move}
    return plies
