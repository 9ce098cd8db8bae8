"""A game's page, and joining or leaving one that waits."""

import chess
from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.play.game import Game
from chesssrv.core.timekeeper import paced
from chesssrv.formats.pgn.writer import to_pgn
from chesssrv.web import visitors
from chesssrv.web.display import game_url
from chesssrv.web.live.game_view import GameView
from chesssrv.web.site import BROWSER, core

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
    return visitors.go_on(url_for("lobby.home"))


def _posted_game() -> Game:
    return core().games.get(request.form.get("game", ""))


def _render(game: Game) -> str:
    account = visitors.visitor()
    view = GameView(core(), game, account)
    chat = core().chat.between(account.id, view.opponent_id) if account and view.opponent_id else []
    return render_template("game.html", game=game, state=view.whole(), chat=chat, move_text=_move_text(game))


def _move_text(game: Game) -> str:
    """For a reader that runs no scripts."""
    board, words = chess.Board(game.position.start_fen), []
    for uci in paced(game.position.moves.copy(), 50):
        number = f"{board.fullmove_number}. " if board.turn else ""
        words.append(number + board.san_and_push(chess.Move.from_uci(uci)))
    return " ".join(words)
