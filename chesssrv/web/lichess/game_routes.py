"""The routes of a game in play, which are the same for bots and boards."""

from contextlib import suppress

import chess
from werkzeug.exceptions import NotFound

from chesssrv import errors
from chesssrv.core.play import draws, endings, moves, takebacks
from chesssrv.core.play.game import Game
from chesssrv.rules.outcome import Termination
from chesssrv.rules.position import parse_uci
from chesssrv.rules.variant import Variant
from chesssrv.web.lichess import game_json
from chesssrv.web.lichess.request import ApiRequest
from chesssrv.web.lichess.streams import GameStream
from chesssrv.web.lichess.users import Json
from chesssrv.web.live.game_view import reads_later
from chesssrv.web.request_context import IS_LIGHT

_KING_TO_ROOK = {"e1g1": "e1h1", "e1c1": "e1a1", "e8g8": "e8h8", "e8c8": "e8a8"}


def stream(request: ApiRequest, game_id: str) -> GameStream:
    return GameStream(request, *_seated(request, game_id))


def move(request: ApiRequest, game_id: str, uci: str) -> None:
    (game, color), is_offering = _seated(request, game_id), request.flag("offeringDraw")
    try:
        wanted = parse_uci(uci.lower())
    except ValueError:
        raise errors.IllegalMove("A move is written in UCI, as in e2e4 or e7e8q.") from None
    try:
        moves.make_move(game, color, wanted, accepts_draw=is_offering)
    except errors.Refusal:
        # A client that times out sends its move again, and stops playing if that is refused.
        plies_ago = takebacks.plies_to_undo(game, color)
        own_last = game.position.moves[-plies_ago] if plies_ago else ""
        other_spelling = _KING_TO_ROOK.get(own_last) if game.position.variant == Variant.STANDARD else None
        if wanted.uci() not in (own_last, other_spelling):
            raise
        return
    request.environ[IS_LIGHT] = True
    if is_offering:
        with suppress(errors.Refusal):
            draws.offer(game, color)


def chat(request: ApiRequest, game_id: str) -> None:
    game, color = _seated(request, game_id)
    opponent = game.seat(not color)
    # A client greets before its first move, and never makes it if the greeting fails.
    if request.text("room", "player") == "player" and opponent.account_id is not None:
        with suppress(errors.Refusal):
            recipient = request.core.accounts.get(opponent.name)
            request.core.chat.send(
                request.account, recipient, request.text("text"), game, even_if_away=reads_later(opponent)
            )


def chat_so_far(request: ApiRequest, game_id: str) -> list[Json]:
    game, _ = _seated(request, game_id)
    lines = request.core.chat.lines_of(game)
    return [{"text": line.text, "user": game_json.author(request.core, game, line)} for line in lines]


def abort(request: ApiRequest, game_id: str) -> None:
    game, color = _seated(request, game_id)
    if game.status != "aborted":
        endings.abort(game, color)


def resign(request: ApiRequest, game_id: str) -> None:
    game, color = _seated(request, game_id)
    if game.outcome is None or (game.outcome.termination, game.outcome.winner) != (Termination.RESIGNATION, not color):
        endings.resign(game, color)


def draw(request: ApiRequest, game_id: str, answer: str) -> None:
    game, color = _seated(request, game_id)
    if not _is_yes(answer):
        with suppress(errors.NoOffer):
            draws.decline(game, color)
    elif game.offered_by != color:
        draws.offer(game, color)


def takeback(request: ApiRequest, game_id: str, answer: str) -> None:
    game, color = _seated(request, game_id)
    if not _is_yes(answer):
        with suppress(errors.NoOffer):
            takebacks.decline(game, color)
    elif game.offers.takeback_by != color:
        takebacks.offer(game, color)


def claim_victory(request: ApiRequest, game_id: str) -> None:
    request.core.absences.claim(*_seated(request, game_id), as_draw=False)


def claim_draw(request: ApiRequest, game_id: str) -> None:
    game, color = _seated(request, game_id)
    if draws.claimable(game) is not None:
        draws.offer(game, color)
    else:
        request.core.absences.claim(game, color, as_draw=True)


def _seated(request: ApiRequest, game_id: str) -> tuple[Game, chess.Color]:
    account, game = request.account, request.core.games.get(game_id)
    if game.lineup is None or (color := game.lineup.color_of(account.id)) is None:
        raise NotFound("You are not playing a game with that ID.")
    return game, color


def _is_yes(answer: str) -> bool:
    if answer.lower() not in ("yes", "true", "no", "false"):
        raise errors.NotAllowed("The answer is yes or no.")
    return answer.lower() in ("yes", "true")
