"""The routes of a game in play, which are the same for bots and boards."""

from contextlib import suppress

import chess
from werkzeug.exceptions import NotFound

from chesssrv import errors
from chesssrv.core.play.game import Game
from chesssrv.rules.outcome import Termination
from chesssrv.rules.position import parse_uci
from chesssrv.web.lichess import shapes
from chesssrv.web.lichess.call import Call
from chesssrv.web.lichess.people import Json
from chesssrv.web.lichess.streams import GameStream
from chesssrv.web.live.game_view import reads_later
from chesssrv.web.site import IS_LIGHT

_KING_TO_ROOK = {"e1g1": "e1h1", "e1c1": "e1a1", "e8g8": "e8h8", "e8c8": "e8a8"}


def stream(call: Call, game_id: str) -> GameStream:
    return GameStream(call, *_seated(call, game_id))


def move(call: Call, game_id: str, uci: str) -> None:
    (game, color), is_offering = _seated(call, game_id), call.flag("offeringDraw")
    try:
        wanted = parse_uci(uci.lower())
    except ValueError:
        raise errors.IllegalMove("A move is written in UCI, as in e2e4 or e7e8q.") from None
    try:
        game.move(color, wanted, agreeing=is_offering)
    except errors.Refusal:
        # A client that times out sends its move again, and stops playing if that is refused.
        own_last = game.position.moves[-game.plies_to_take_back(color)] if game.plies_to_take_back(color) else ""
        if wanted.uci() not in (own_last, _KING_TO_ROOK.get(own_last)):
            raise
        return
    call.environ[IS_LIGHT] = True
    if is_offering:
        with suppress(errors.Refusal):
            game.offer_draw(color)


def chat(call: Call, game_id: str) -> None:
    game, color = _seated(call, game_id)
    opponent = game.seat(not color)
    # A client greets before its first move, and never makes it if the greeting fails.
    if call.text("room", "player") == "player" and opponent.account_id is not None:
        with suppress(errors.Refusal):
            recipient = call.core.accounts.get(opponent.name)
            call.core.chat.send(call.account, recipient, call.text("text"), game, even_if_away=reads_later(opponent))


def chat_so_far(call: Call, game_id: str) -> list[Json]:
    game, _ = _seated(call, game_id)
    lines = call.core.chat.lines_of(game)
    return [{"text": line.text, "user": shapes.author(call.core, game, line)} for line in lines]


def abort(call: Call, game_id: str) -> None:
    game, color = _seated(call, game_id)
    if game.status != "aborted":
        game.abort(color)


def resign(call: Call, game_id: str) -> None:
    game, color = _seated(call, game_id)
    if game.outcome is None or (game.outcome.termination, game.outcome.winner) != (Termination.RESIGNATION, not color):
        game.resign(color)


def draw(call: Call, game_id: str, answer: str) -> None:
    game, color = _seated(call, game_id)
    if not _is_yes(answer):
        with suppress(errors.NoOffer):
            game.decline_draw(color)
    elif game.offered_by != color:
        game.offer_draw(color)


def takeback(call: Call, game_id: str, answer: str) -> None:
    game, color = _seated(call, game_id)
    if not _is_yes(answer):
        with suppress(errors.NoOffer):
            game.decline_takeback(color)
    elif game.offers.takeback_by != color:
        game.offer_takeback(color)


def claim_victory(call: Call, game_id: str) -> None:
    call.core.attendance.claim(*_seated(call, game_id), as_draw=False)


def claim_draw(call: Call, game_id: str) -> None:
    game, color = _seated(call, game_id)
    if game.claimable_draw() is not None:
        game.offer_draw(color)
    else:
        call.core.attendance.claim(game, color, as_draw=True)


def _seated(call: Call, game_id: str) -> tuple[Game, chess.Color]:
    account, game = call.account, call.core.games.get(game_id)
    if game.lineup is None or (color := game.lineup.color_of(account.id)) is None:
        raise NotFound("You are not playing a game with that ID.")
    return game, color


def _is_yes(answer: str) -> bool:
    if answer.lower() not in ("yes", "true", "no", "false"):
        raise errors.NotAllowed("The answer is yes or no.")
    return answer.lower() in ("yes", "true")
