"""A game as its page sees it. The browser knows no chess: positions, notation and legal moves come from here."""

import chess
from cachetools import LRUCache

from chesssrv.core.accounts.identity import Account
from chesssrv.core.core import Core
from chesssrv.core.errors import NotAPlayer
from chesssrv.core.play.game import Game
from chesssrv.core.rules.outcome import Termination
from chesssrv.core.rules.position import Position
from chesssrv.core.timekeeper import rest
from chesssrv.web.site import VIA

_BETWEEN_PAUSES = 20


class _Scoresheet:
    """The start and every position since, worked out once however many are watching."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self._board = chess.Board(position.start_fen)
        self.entries = [_entry(self._board)]

    def catch_up(self) -> None:
        while len(self.entries) <= len(self.position.moves):
            uci, number = self.position.moves[len(self.entries) - 1], self._board.fullmove_number
            san = self._board.san_and_push(chess.Move.from_uci(uci))
            self._board.clear_stack()
            self.entries.append(_entry(self._board) | {"uci": uci, "san": san, "number": number})
            if len(self.entries) % _BETWEEN_PAUSES == 0:
                rest()


_scoresheets: LRUCache[str, _Scoresheet] = LRUCache(300)


def color_of(game: Game, account: Account | None) -> chess.Color | None:
    try:
        return game.color_of(account.id) if account else None
    except NotAPlayer:
        return None


def opponent_id(game: Game, account: Account | None) -> int | None:
    """The account that this one plays against here, if it plays here and against an account."""
    color = color_of(game, account)
    return None if color is None or game.lineup is None else game.seat(not color).account_id


def can_chat(core: Core, game: Game, color: chess.Color) -> bool:
    opponent = game.lineup[not color] if game.lineup else None
    if opponent is None or opponent.account_id is None:
        return False
    return opponent.via == VIA or core.presence.is_listening(opponent.account_id)


def state(core: Core, game: Game, account: Account | None, known_plies: int) -> dict[str, object]:
    """Everything on the page that can change, leaving out the first `known_plies` positions."""
    sheet = _scoresheets.get(game.id)
    if sheet is None or sheet.position is not game.position:
        sheet = _scoresheets[game.id] = _Scoresheet(game.position)
    sheet.catch_up()
    position, color = game.position, color_of(game, account)
    is_playing = game.status == "playing"
    is_own_turn = is_playing and color == position.board.turn
    promotion = position.promotion if is_playing else None
    return {
        "status": "cancelled" if game.is_cancelled else game.status,
        "headline": _headline(game, color),
        "result": game.outcome.result if game.outcome else None,
        "you": _side(color),
        "knownPlies": known_plies,
        "positions": sheet.entries[known_plies:],
        "promotion": promotion and {"square": chess.square_name(promotion.to_square), "fen": position.shown().fen()},
        "mustPromote": is_own_turn and promotion is not None,
        "legal": [move.uci() for move in position.board.legal_moves] if is_own_turn and not promotion else [],
        "clocks": {_side(side): _seconds_left(game, side) for side in chess.COLORS},
        "running": _side(position.board.turn) if is_playing and not game.is_paused else None,
        "offeredBy": _side(game.offered_by),
        "canClaim": is_playing and color is not None and game.claimable_draw() is not None,
        "canChat": color is not None and can_chat(core, game, color),
    }


def _entry(board: chess.Board) -> dict[str, object]:
    return {"fen": board.fen(), "turn": _side(board.turn), "check": board.is_check()}


def _side(color: chess.Color | None) -> str | None:
    return None if color is None else chess.COLOR_NAMES[color]


def _seconds_left(game: Game, color: chess.Color) -> float | None:
    has_fallen = game.outcome and game.outcome.termination is Termination.TIMEOUT and color == game.position.board.turn
    left = game.time_left(color)
    return 0 if has_fallen and left is not None else left


def _headline(game: Game, color: chess.Color | None) -> str:
    if game.is_cancelled:
        return "This game was declined or withdrawn"
    if game.outcome is not None:
        return str(game.outcome)
    if game.lineup is None:
        return f"Waiting for {game.terms.guest.name if game.terms.guest else 'an opponent'}"
    turn = game.position.board.turn
    task = "promote" if game.position.promotion else "move"
    headline = f"Your turn to {task}" if color == turn else f"{chess.COLOR_NAMES[turn].title()} to {task}"
    return f"{headline}. The clocks wait until both players are back" if game.is_paused else headline
