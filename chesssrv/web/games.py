"""A game's page, and what its players do on it."""

from collections.abc import Callable

import chess
from flask import Blueprint, Response, abort, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core import errors
from chesssrv.core.play.game import Game
from chesssrv.formats.pgn.writer import to_pgn
from chesssrv.web import game_view, visitors
from chesssrv.web.display import game_url, status_of
from chesssrv.web.site import BROWSER, VIA, core

blueprint = Blueprint("games", __name__)

PGN_TYPE = "application/x-chess-pgn; charset=utf-8"


@blueprint.get("/games/<name>")
def page(name: str) -> ResponseReturnValue:
    if name.endswith(".pgn") and (record := core().records.find(name.removesuffix(".pgn"))):
        return Response(to_pgn(core(), record), content_type=PGN_TYPE)
    return _render(core().games.get(name))


@blueprint.get("/game")
def by_query() -> ResponseReturnValue:
    return _render(core().games.get(request.args.get("id", "")))


@blueprint.post("/game/join")
def join() -> ResponseReturnValue:
    seat, game = visitors.member().seat(BROWSER), _posted_game()
    core().open_games.join(game, seat)
    return redirect(game_url(game.id), 303)


@blueprint.post("/game/cancel")
def cancel() -> ResponseReturnValue:
    account, game = visitors.member(), _posted_game()
    game.cancel(account.id)
    return redirect(url_for("players.my_games"), 303)


@blueprint.post("/game/<action>")
def act(action: str) -> ResponseReturnValue:
    account, game = visitors.member(), _posted_game()
    if action not in _ACTIONS:
        abort(404)
    try:
        _ACTIONS[action](game, game.color_of(account.id))
    except errors.Refusal as refusal:
        # A mistyped move is part of playing, and no reason for the browser to report a failed request.
        status = status_of(refusal)
        return jsonify(error=str(refusal)), 200 if status == 400 else status
    return jsonify(error=None)


def _posted_game() -> Game:
    return core().games.get(request.form.get("game", ""))


def _render(game: Game) -> str:
    account = visitors.visitor()
    opponent_id = game_view.opponent_id(game, account)
    return render_template(
        "game.html",
        game=game,
        state=game_view.state(core(), game, account, known_plies=0),
        chat=core().chat.between(account.id, opponent_id) if account and opponent_id else [],
    )


def _move(game: Game, color: chess.Color) -> None:
    game.move(color, _parse_move(game.position.board, request.form.get("text", "").strip()))


def _parse_move(board: chess.Board, text: str) -> chess.Move:
    """Read SAN or UCI. What is neither becomes the null move, which the core refuses after its other checks."""
    try:
        return chess.Move.from_uci(text.lower())
    except ValueError:
        pass
    # Phones capitalise the first letter and people leave it small, but b4 and B4 are different things.
    for spelling in (text, text[:1].swapcase() + text[1:], text.upper()):
        try:
            return board.parse_san(spelling)
        except chess.AmbiguousMoveError:
            raise errors.IllegalMove("More than one piece can make that move. Say which, as in Nbd2.") from None
        except ValueError:
            continue
    return chess.Move.null()


def _promote(game: Game, color: chess.Color) -> None:
    letter = request.form.get("text", "")
    game.promote(color, chess.PIECE_SYMBOLS.index(letter) if letter in chess.PIECE_SYMBOLS else None)


def _rematch(game: Game, color: chess.Color) -> None:
    core().invitations.ask_for_rematch(game, visitors.member().seat(BROWSER))


def _chat(game: Game, color: chess.Color) -> None:
    if not game_view.can_chat(core(), game, color):
        raise errors.NotAvailable("Your opponent's program has no chat.")
    opponent = game.seat(not color)
    text = request.form.get("text", "").strip()
    # A browser shows what it missed on its next page; other programs would never see it.
    core().chat.send(visitors.member(), core().accounts.get(opponent.name), text, even_if_away=opponent.via == VIA)


_ACTIONS: dict[str, Callable[[Game, chess.Color], None]] = {
    "move": _move,
    "promote": _promote,
    "offer": Game.offer_draw,
    "accept": Game.accept_draw,
    "decline": Game.decline_draw,
    "resign": Game.resign,
    "abort": Game.abort,
    "offer-takeback": Game.offer_takeback,
    "accept-takeback": Game.accept_takeback,
    "decline-takeback": Game.decline_takeback,
    "claim-win": lambda game, color: core().attendance.claim(game, color, as_draw=False),
    "claim-draw": lambda game, color: core().attendance.claim(game, color, as_draw=True),
    "rematch": _rematch,
    "chat": _chat,
}
