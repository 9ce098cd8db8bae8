"""What a player can do on a game's page, whichever way the page sends it."""

from collections.abc import Callable
from dataclasses import dataclass

import chess

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.play import draws, endings, joining, moves, takebacks
from chesssrv.core.play.game import Game, Moment
from chesssrv.rules.position import parse_uci
from chesssrv.web.live.game_view import can_chat, reads_later
from chesssrv.web.request_context import BROWSER


@dataclass(slots=True)
class Request:
    core: Core
    account: Account
    game: Game
    color: chess.Color
    text: str
    at: Moment | None
    """For a move: the game as its page had it, so that one that is sent again can never be made twice."""


def perform(core: Core, account: Account, game: Game, action: str, text: str, at: str) -> None:
    if action not in ACTIONS:
        raise errors.NotAllowed("There is no such action.")
    plies, _, takebacks = at.partition(".")
    moment = (int(plies), int(takebacks)) if plies.isdecimal() and takebacks.isdecimal() and len(at) < 20 else None
    ACTIONS[action](Request(core, account, game, game.color_of(account.id), text.strip(), moment))


def parse_move(board: chess.Board, text: str) -> chess.Move:
    """Read SAN or UCI. What is neither becomes the null move, which the core refuses after its other checks."""
    try:
        return parse_uci(text.lower())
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


def _move(request: Request) -> None:
    # SAN means different moves in different positions, and the opponent's may be on its way to the disk.
    request.game.await_commit()
    moves.make_move(request.game, request.color, parse_move(request.game.position.board, request.text), at=request.at)


def _promote(request: Request) -> None:
    letter = request.text
    moves.promote(
        request.game, request.color, chess.PIECE_SYMBOLS.index(letter) if letter in chess.PIECE_SYMBOLS else None
    )


def _rematch(request: Request) -> None:
    core, game, seat = request.core, request.game, request.account.seat(BROWSER)
    if game.terms.computer_level is None:
        core.invitations.ask_for_rematch(game, seat)
    else:
        core.computer.play_again(game, seat)


def _cancel_rematch(request: Request) -> None:
    if (rematch := request.core.invitations.rematch_of(request.game)) is None:
        raise errors.NoOffer("Nobody has asked for a rematch.")
    joining.cancel(rematch, request.account.id)


def _chat(request: Request) -> None:
    core = request.core
    # The core gives its own reason if chat is off or closed.
    if not core.chat.is_off and core.chat.is_open_in(request.game) and not can_chat(core, request.game, request.color):
        raise errors.NotAvailable("Your opponent's program has no chat.")
    opponent = request.game.seat(not request.color)
    recipient = core.accounts.get(opponent.name)
    core.chat.send(request.account, recipient, request.text, request.game, even_if_away=reads_later(opponent))


def _plain(action: Callable[[Game, chess.Color], None]) -> Callable[[Request], None]:
    return lambda request: action(request.game, request.color)


ACTIONS: dict[str, Callable[[Request], None]] = {
    "move": _move,
    "promote": _promote,
    "offer": _plain(draws.offer),
    "accept": _plain(draws.accept),
    "decline": _plain(draws.decline),
    "resign": _plain(endings.resign),
    "abort": _plain(endings.abort),
    "offer-takeback": _plain(takebacks.offer),
    "accept-takeback": _plain(takebacks.accept),
    "decline-takeback": _plain(takebacks.decline),
    "claim-win": lambda request: request.core.absences.claim(request.game, request.color, as_draw=False),
    "claim-draw": lambda request: request.core.absences.claim(request.game, request.color, as_draw=True),
    "rematch": _rematch,
    "cancel-rematch": _cancel_rematch,
    "chat": _chat,
}
