"""Pages about people: one's own games, a player's record, and the leaderboard."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from chesssrv.core.accounts.account import Account
from chesssrv.rules.variant import Variant
from chesssrv.web import access
from chesssrv.web.display import is_turn_of
from chesssrv.web.pages.rating_chart import RatingChart
from chesssrv.web.request_context import chosen_variant, core, cursor

blueprint = Blueprint("players", __name__)

_PAGE = 30
_BOARDS = 24
_CHART_GAMES = 300
_LEADERS = 100


@blueprint.get("/my-games")
def my_games() -> ResponseReturnValue:
    account = access.require_account(or_guest=True)
    own_turn, their_turn, received, sent, offered = [], [], [], [], []
    for record in core().archive.of_account.unfinished(account.id):
        if record.black is None and record.terms.guest is None:
            offered.append(record)
        elif record.black is None and record.white.account_id == account.id:
            sent.append(record)
        elif record.black is None:
            received.append(record)
        elif is_turn_of(record, account.id):
            own_turn.append(record)
        else:
            their_turn.append(record)
    groups = {"Your turn": own_turn, "Their turn": their_turn}
    waiting = {"received": received, "sent": sent, "offered": offered}
    return render_template("my_games.html", groups=groups, **waiting, **_past_games(account))


@blueprint.get("/players")
def overview() -> ResponseReturnValue:
    found = core().accounts.search(request.args.get("q", "").strip(), _PAGE + 1, request.args.get("after", ""))
    rows = [(account, core().ratings.standing(account.id)) for account in found[:_PAGE]]
    return render_template("players.html", rows=rows, has_more=len(found) > _PAGE)


@blueprint.get("/players/<name>")
def page(name: str) -> ResponseReturnValue:
    account, visitor = core().accounts.get(name), access.current_account()
    variant = chosen_variant()
    history = core().ratings.history(account.id, _CHART_GAMES, variant)
    return render_template(
        "player.html",
        player=account,
        is_blocked=visitor is not None and core().blocks.has_blocked(visitor.id, account.id),
        can_report=visitor is not None and core().chat.reports.can_report_chat(visitor, account.id),
        variant=variant,
        has_chess960=variant == Variant.CHESS960 or core().ratings.standing(account.id, Variant.CHESS960).games > 0,
        rating=core().ratings.standing(account.id, variant).rating if history else None,
        chart=RatingChart.of(history) if history else None,
        win_draw_loss=core().ratings.win_draw_loss(account.id),
        playing=core().archive.of_account.playing(account.id, _BOARDS)[-_BOARDS:],
        **_past_games(account),
    )


@blueprint.get("/player")
def by_query() -> ResponseReturnValue:
    return page(request.args.get("name", ""))


@blueprint.get("/leaderboard")
def leaderboard() -> ResponseReturnValue:
    variant = chosen_variant()
    return render_template("leaderboard.html", rows=core().ratings.leaderboard(_LEADERS, variant), variant=variant)


def _past_games(account: Account) -> dict[str, object]:
    records = core().archive.of_account.ended(account.id, _PAGE + 1, cursor())
    return {"past": records[:_PAGE], "older": records[_PAGE - 1].number if len(records) > _PAGE else None}
