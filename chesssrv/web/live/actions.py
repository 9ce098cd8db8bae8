"""What a player can do on a game's page, whichever way the page sends it.

A page that gets no answer sends its action again. So that nothing is done twice, a move names its position, and any
other action has a random key, by which a repeat gets the first one's answer.
"""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import NamedTuple

import chess
from cachetools import LRUCache
from gevent.event import AsyncResult

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.core import Core
from chesssrv.core.play import draws, endings, joining, moves, takebacks
from chesssrv.core.play.game import Game, Moment
from chesssrv.rules.position import parse_uci
from chesssrv.web.display import status_of
from chesssrv.web.live.game_view import reads_later, would_read
from chesssrv.web.request_context import BROWSER

log = logging.getLogger(__name__)

_ACCOUNTS_KEPT = 2000
_ANSWERS_KEPT = 50
_LONGEST_KEY = 40
_ALREADY_SO = (errors.GameOver, errors.NoOffer, errors.AlreadyOffered, errors.NothingToPromote)


class Answer(NamedTuple):
    error: str | None = None
    status: int = HTTPStatus.OK


class Sent(NamedTuple):
    """An action as the page sends it."""

    action: str
    text: str
    at: Moment | None
    """The game as the page had it."""
    key: str
    is_repeat: bool

    @classmethod
    def read(cls, action: str, fields: Mapping[str, object]) -> "Sent":
        text, at, key = (str(fields.get(name, "")) for name in ("text", "at", "key"))
        plies, _, takebacks = at.partition(".")
        moment = (int(plies), int(takebacks)) if plies.isdecimal() and takebacks.isdecimal() and len(at) < 20 else None
        return cls(action, text.strip(), moment, key, "again" in fields)


@dataclass(slots=True)
class Request:
    core: Core
    account: Account
    game: Game
    color: chess.Color
    text: str
    at: Moment | None


class PageActions:
    def __init__(self, core: Core) -> None:
        self._core = core
        # By account, so that one who sends many cannot push out another's.
        self._answers: LRUCache[int, LRUCache[str, AsyncResult[Answer]]] = LRUCache(_ACCOUNTS_KEPT)

    def answer(self, account: Account, game: Game, sent: Sent) -> Answer:
        if not sent.key:
            return self._perform(account, game, sent)
        if len(sent.key) > _LONGEST_KEY:
            return Answer(f"An action's key has at most {_LONGEST_KEY} characters.", HTTPStatus.BAD_REQUEST)
        answers = self._answers.setdefault(account.id, LRUCache(_ANSWERS_KEPT))
        if (first := answers.get(sent.key)) is None:
            first = answers[sent.key] = AsyncResult()
            first.set(self._perform(account, game, sent))
        answer = first.get()
        assert answer is not None
        return answer

    def _perform(self, account: Account, game: Game, sent: Sent) -> Answer:
        try:
            if sent.action not in ACTIONS:
                raise errors.NotAllowed("There is no such action.")
            ACTIONS[sent.action](Request(self._core, account, game, game.color_of(account.id), sent.text, sent.at))
        except errors.Failure as failure:
            if not (sent.is_repeat and _may_have_been_done(game, sent, failure)):
                return Answer(str(failure), status_of(failure))
        except Exception:
            log.exception("%r failed in game %r", sent.action, game.id)
            return Answer("Something went wrong on the server. It has been logged.", HTTPStatus.INTERNAL_SERVER_ERROR)
        return Answer()


def _may_have_been_done(game: Game, sent: Sent, failure: errors.Failure) -> bool:
    """Whether a repeat may have failed just because the first arrived. The game's state then tells the page the rest.

    Moves have no keys, and a restart forgets those of other actions.
    """
    return isinstance(failure, _ALREADY_SO) or (sent.action == "move" and sent.at != game.moment)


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


def _offer_takeback(request: Request) -> None:
    # If a move has been taken back since the page asked, it has its wish. The computer would grant a second at once.
    request.game.await_commit()
    if request.at is None or request.at[1] == request.game.takebacks:
        takebacks.offer(request.game, request.color)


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
    core, game, opponent = request.core, request.game, request.game.seat(not request.color)
    # The core gives its own reason if it forbids the line.
    is_forbidden = opponent.account_id and not core.chat.may_write(request.account.id, opponent.account_id, game)
    if not is_forbidden and not would_read(core, opponent):
        raise errors.NotAvailable("Your opponent's program has no chat.")
    recipient = core.accounts.get(opponent.name)
    core.chat.send(request.account, recipient, request.text, game, even_if_away=reads_later(opponent))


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
    "offer-takeback": _offer_takeback,
    "accept-takeback": _plain(takebacks.accept),
    "decline-takeback": _plain(takebacks.decline),
    "claim-win": lambda request: request.core.absences.claim(request.game, request.color, as_draw=False),
    "claim-draw": lambda request: request.core.absences.claim(request.game, request.color, as_draw=True),
    "rematch": _rematch,
    "cancel-rematch": _cancel_rematch,
    "chat": _chat,
}
