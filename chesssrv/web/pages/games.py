"""The list of games, a game's page, and joining or leaving one that waits."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import chess
from flask import Blueprint, Response, abort, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv.core.archive.search import GameFilter, end_of_day
from chesssrv.core.core import Core
from chesssrv.core.play import joining
from chesssrv.core.play.game import Game
from chesssrv.errors import DamagedGame, NoSuchGame
from chesssrv.formats.pgn.game_text import GameData, in_san, move_words
from chesssrv.formats.pgn.writer import to_pgn, with_pauses
from chesssrv.rules.board import make_board
from chesssrv.web import access
from chesssrv.web.display import game_url
from chesssrv.web.live.game_view import GameView
from chesssrv.web.request_context import BROWSER, core, cursor

blueprint = Blueprint("games", __name__)

_PGN_TYPE = "application/x-chess-pgn; charset=utf-8"
_PAGE = 50


@blueprint.get("/games")
def overview() -> ResponseReturnValue:
    wanted = _wanted()
    exact_name, names = wanted.player, []
    if exact_name is not None:
        names = core().archive.search.player_names(request.args["player"].strip())
        # What was typed may also be a whole name without its accents.
        if exact_name not in names and core().accounts.find(exact_name) is not None:
            names.append(exact_name)
        wanted = replace(wanted, player=None, any_of_players=tuple(names))
    records = core().archive.search.page(wanted, _PAGE + 1, cursor())
    older = records[_PAGE - 1].number if len(records) > _PAGE else None
    # A download is of one player's games.
    pgn_of = names[0] if len(names) == 1 else exact_name if exact_name in names else None
    return render_template("games.html", records=records[:_PAGE], older=older, pgn_of=pgn_of, names=names)


@blueprint.get("/games.pgn")
def pgn() -> ResponseReturnValue:
    if (wanted := _wanted()).player is None:
        abort(400, "Name a player whose games you want.")
    return pgn_download(wanted)


@blueprint.get("/games/<name>")
def page(name: str) -> ResponseReturnValue:
    if name.endswith(".pgn") and (record := core().archive.find(name.removesuffix(".pgn"))):
        return Response(to_pgn(core(), record), content_type=_PGN_TYPE)
    return _render(_game(name))


@blueprint.get("/game")
def by_query() -> ResponseReturnValue:
    return _render(_game(request.args.get("id", "")))


@blueprint.post("/game/join")
def join() -> ResponseReturnValue:
    seat, game = access.require_account().seat(BROWSER), _posted_game()
    core().open_games.join(game, seat)
    return redirect(game_url(game.id), 303)


@blueprint.post("/game/cancel")
def cancel() -> ResponseReturnValue:
    account, game = access.require_account(), _posted_game()
    joining.cancel(game, account.id)
    return access.go_on(url_for("lobby.home"))


@blueprint.post("/game/seen")
def dismiss_answer() -> ResponseReturnValue:
    core().answers.take(access.require_account().id, request.form.get("game", ""))
    return access.go_on(url_for("lobby.home"))


def pgn_download(wanted: GameFilter) -> Response:
    return Response(_pgn_games(core(), wanted), content_type=_PGN_TYPE)


def _pgn_games(source: Core, wanted: GameFilter) -> Iterator[str]:
    for record in source.archive.search.stream_in_server(wanted):
        try:
            yield to_pgn(source, record)
        except Exception as error:
            source.archive.faults.note(record.id, error)
            yield f"% {' '.join(str(DamagedGame.of(record.id, error)).split())}\n\n"


def _wanted() -> GameFilter:
    player, status, since, until = (
        request.args.get(name, "").strip() for name in ("player", "status", "since", "until")
    )
    try:
        first, last = (date.fromisoformat(day) if day else None for day in (since, until))
    except ValueError:
        abort(400, "Write a date as 2026-12-31.")
    return GameFilter(
        player=core().accounts.resolve_name(player) if player else None,
        status=status or None,
        since=str(first) if first else None,
        before=end_of_day(last) if last else None,
        only_started=True,
    )


def _posted_game() -> Game:
    return _game(request.form.get("game", ""))


def _game(game_id: str) -> Game:
    try:
        return core().games.get(game_id)
    except NoSuchGame:
        if not access.wants_json() and core().archive.history.was_called_off(game_id):
            abort(_called_off(game_id))
        raise


def _called_off(game_id: str) -> Response:
    """Return the page that says that a game was withdrawn or declined, and by whom if that is still known."""
    account = access.current_account()
    answer = core().answers.take(account.id, game_id) if account else None
    game, cancelled = core().invitations.lately_cancelled.get(game_id, (None, None))
    page = render_template("called_off.html", answer=answer, terms=game and game.terms, cancelled=cancelled)
    return make_response(page, 404 if request.method == "POST" else 200)


def page_for_short_link() -> str | None:
    """Return the game's page for `/ID`, `/ID/white` or `/ID/black`, to which Lichess's clients link."""
    game_id, _, side = request.path[1:].partition("/")
    is_short_link = request.endpoint is None and request.method != "POST" and side in ("", *chess.COLOR_NAMES)
    return game_url(game_id) if is_short_link and core().archive.find(game_id) else None


def _render(game: Game) -> str:
    account = access.current_account()
    if account is not None and game.terms.host.account_id == account.id:
        core().answers.take(account.id, game.id)
    view = GameView(core(), game, account)
    chat = core().chat.lines_of(game) if account and view.opponent_id else []
    return render_template(
        "game.html",
        game=game,
        state=view.whole(),
        chat=chat,
        move_text=_move_text(game),
        event=view.tournament,
        earlier_moves=_earlier_moves(game),
    )


def _earlier_moves(game: Game) -> list[str]:
    """Return each stretch of moves from before the game went on from a legacy folder's position, in SAN."""
    if not game.takebacks:
        return []
    stretches = core().archive.earlier_moves(core().archive.get(game.id))
    try:
        return [make_board(fen).variation_san(map(chess.Move.from_uci, moves)) for fen, moves in stretches if moves]
    except ValueError:
        # The game can be played without them.
        return ["These moves are damaged, and cannot be shown."]


def _move_text(game: Game) -> str:
    """Return the moves as text, for a browser that runs no scripts."""
    fen, variant = game.position.start_fen, game.position.variant
    game_data = GameData(game.id, {}, fen, [(uci, None) for uci in game.position.moves], "*", variant=variant)
    return " ".join(move_words(make_board(fen, variant=variant), in_san(game_data, with_pauses), clocks=False))
