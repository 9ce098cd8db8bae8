"""The XML protocol: timed games by invitation, chat, GPS and relayed extensions. See docs/protocols/xml.md.

A `Session` is one connection. A `User` is one login, which outlives a dropped connection for a while.
"""

import logging
import math
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from xml.etree.ElementTree import Element

import chess

from chesssrv import errors, limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.rate_limit import RateLimit
from chesssrv.core.core import Core
from chesssrv.core.lobby.invitations import is_direct
from chesssrv.core.play import draws, endings, joining, moves, takebacks
from chesssrv.core.play.game import Game
from chesssrv.core.play.presence import ChatLine, OnlineClient
from chesssrv.errors import Failure, Stopping
from chesssrv.net.connection import Connection
from chesssrv.protocols.service import Service
from chesssrv.protocols.xml_reader import XmlFramer
from chesssrv.protocols.xml_writer import BadXml, addressed, element, escape, rewrite
from chesssrv.rules import events
from chesssrv.rules.clock import TimeControl
from chesssrv.rules.outcome import Outcome, Termination
from chesssrv.rules.seat import Ability, Client, Seat
from chesssrv.rules.terms import Terms
from chesssrv.timekeeper import Timer

log = logging.getLogger(__name__)

_VIA = "xml"
_CLIENT = Client(_VIA, frozenset({Ability.ANSWER_OFFER, Ability.INVITATION, Ability.RECONNECT}))
_ACK = element("ack")
_RESERVED_TAGS = {"auth", "chess", "chat", "gps", "hello", "ack", "nack", "quit"}
_SQUARES = dict(zip(chess.SQUARE_NAMES, chess.SQUARES, strict=True))
_PIECES = {"Q": chess.QUEEN, "R": chess.ROOK, "B": chess.BISHOP, "N": chess.KNIGHT}
_SEEN_ON_BOARD = (Termination.CHECKMATE, Termination.STALEMATE, Termination.INSUFFICIENT_MATERIAL)
_SEEN_WHEN_ASKED = (
    Termination.THREEFOLD_REPETITION,
    Termination.FIVEFOLD_REPETITION,
    Termination.FIFTY_MOVES,
    Termination.SEVENTYFIVE_MOVES,
)
_DECIMAL = re.compile(r"[-+]?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})([eE][-+]?\d{1,2})?", re.ASCII)


def _line(markup: str) -> bytes:
    return f"{markup}\n".encode()


def _nack(reason: object) -> str:
    return element("nack", msg=reason)


class Xml(Service):
    refusal = _line(_nack("The server has too many connections."))

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.users: dict[int, User] = {}
        self.positions: dict[int, tuple[str, str]] = {}
        self.relays = RateLimit(core.time, core.settings.relays_per_minute, 60, "extension messages")
        self.suits_original_client = core.settings.xml_legacy_client
        self.timer_unit = 60 if self.suits_original_client else 1
        # The original client connects as it starts, and a person then types the login.
        self.login_seconds = core.settings.login_timeout
        if self.suits_original_client:
            self.login_seconds = max(self.login_seconds, core.settings.idle_timeout)
        for account in filter(None, map(core.accounts.with_id, core.invitations.accounts_in_play(_VIA))):
            User(self, account).await_return_after_restart()

    def user_named(self, name: str) -> "User | None":
        account = self.core.accounts.find(name)
        return self.users.get(account.id) if account else None

    def serve(self, connection: Connection) -> None:
        Session(self, connection).run()


class User:
    def __init__(self, service: Xml, account: Account) -> None:
        self.account = account
        self.connection: Connection | None = None
        self.crossed_offers: set[int] = set()
        """The games in which the original client may have taken an offer for the reply to its own, and lost it."""
        self._service = service
        self._core = service.core
        self._online = OnlineClient(account, _VIA, self._disconnect, self._on_event, self._on_chat, is_connected=False)
        self._grace: Timer | None = None
        self._is_holding = False
        self._held = bytearray()
        service.users[account.id] = self
        self._core.presence.enter(self._online)
        for game in self._core.invitations.direct_games(account.id):
            if game.status == "waiting":
                self._on_event(game, events.Created())

    def attach(self, connection: Connection, account: Account) -> None:
        if self._grace is not None:
            self._grace.close()
        self.account, self.connection, self._grace, self._is_holding = account, connection, None, True
        self._core.presence.reconnect(self._online, account)

    def detach(self) -> None:
        self.connection = None
        self._core.presence.disconnect(self._online)
        self._grace = self._core.time.call_later(limits.RECONNECT_SECONDS, self._give_up)

    def await_return_after_restart(self) -> None:
        """Collect what an opponent who is back first may do meanwhile."""
        self._grace = self._core.time.call_later(limits.RESUME_SECONDS + limits.RECONNECT_SECONDS, self._expire)

    def log_out(self, termination: Termination) -> None:
        """Leave the games and invitations that were taken up on this protocol, or that only it could answer."""
        self._forget()
        for game in self._core.invitations.direct_games(self.account.id):
            color = _color_in(game, self.account.id)
            is_unanswerable = game.status == "waiting" and game.is_transient and not self._is_here_otherwise()
            # A slow game needs nobody to stay connected.
            is_left_for_later = game.is_slow and termination is Termination.ABANDONMENT
            is_played_here = _seat_of(game, color).via == _VIA
            if (is_played_here and not is_left_for_later) or (is_unanswerable and color == chess.BLACK):
                endings.leave(game, self.account.id, Outcome(termination, not color))

    def hold(self) -> None:
        """Keep notifications back, so that the reply to a command comes before what the command sets off."""
        self._is_holding = True

    def release(self) -> bytes:
        self._is_holding = False
        if not self._held:
            return b""
        held, self._held = bytes(self._held), bytearray()
        return held

    def tell(self, markup: str) -> None:
        if self.connection is not None and not self._is_holding:
            self.connection.send(_line(markup))
        elif len(self._held) < self._core.settings.max_queued_kib * limits.KIB:
            self._held += _line(markup)
        else:
            self._disconnect()

    @property
    def is_congested(self) -> bool:
        held_up = len(self._held) > self._core.settings.max_queued_kib * limits.KIB // 2
        return held_up or (self.connection is not None and self.connection.is_congested)

    def _is_here_otherwise(self) -> bool:
        return self._core.presence.is_listening(self.account.id)

    def _disconnect(self) -> None:
        if self.connection is not None:
            self.connection.close()

    def _forget(self) -> None:
        self._core.presence.leave(self._online)
        del self._service.users[self.account.id]

    def _expire(self) -> None:
        if self.connection is None:
            self._forget()

    def _give_up(self) -> None:
        if self.connection is None and self._service.users.get(self.account.id) is self:
            log.info("xml: %r did not come back", self.account.name)
            with suppress(Stopping):
                self.log_out(Termination.ABANDONMENT)

    def _on_chat(self, line: ChatLine) -> None:
        if line.recipient == self.account.name:
            self.tell(element("chat", element("msg", escape(line.text)), username=line.sender))

    def _on_event(self, game: Game, event: events.Event) -> None:
        color = _color_in(game, self.account.id)
        all_news = self._news(game, event, color)
        if self._service.suits_original_client:
            all_news = [*map(element, self._preface(game, event, color)), *all_news]
        if all_news and _can_follow(game):
            for news in all_news:
                self.tell(addressed("chess", _seat_of(game, not color).name, news))

    def _preface(self, game: Game, event: events.Event, own: chess.Color) -> list[str]:
        """Return the tags that the original client must hear first, or its board would freeze or stay in the game."""
        match event:
            case events.Moved(lapses_offer=True) | events.PromotionBegun(lapses_offer=True):
                return ["drawdecline"]
            case events.Ended():
                is_by_own_command = event.color == own and self._is_holding
                tags = [] if is_by_own_command else _ways_to_show(event, own, game.position.board)
                if game.number in self.crossed_offers:
                    self.crossed_offers.remove(game.number)
                    return tags or ["invitedecline"]
                return tags
        return []

    def _news(self, game: Game, event: events.Event, own: chess.Color) -> list[str]:
        match event:
            case events.Moved():
                move = event.move
                return [] if event.color == own else [_move_element(move.from_square, move.to_square, move.promotion)]
            case events.Created() if own == chess.BLACK and (time := game.terms.time):
                increment = {"increment": int(time.increment)} if time.increment else {}
                return [element("invite", timers=math.ceil(time.seconds / self._service.timer_unit), **increment)]
            case events.Started() if own == chess.WHITE:
                return [element("inviteaccept")]
            case events.Cancelled():
                cancelled_by = chess.WHITE if event.by_host else chess.BLACK
                return [] if cancelled_by == own else [element("invitedecline")]
            case events.DrawOffered(color=color) if color != own:
                return [element("drawask")]
            case events.DrawDeclined(color=color) if color != own:
                return [element("drawdecline")]
            case events.Ended(outcome=outcome):
                return [_result(outcome)]
        return []


def _color_in(game: Game, account_id: int) -> chess.Color:
    """Return the account's colour. On this protocol the host of a waiting game is White, and its guest is Black."""
    return chess.WHITE if game.seats[0].account_id == account_id else chess.BLACK


def _seat_of(game: Game, color: chess.Color) -> Seat:
    white, black = game.seats
    return white if color == chess.WHITE else black


def _can_follow(game: Game) -> bool:
    """Whether the game is one that this protocol can name and describe, on whichever its seats were taken."""
    if not is_direct(game.terms):
        return False
    return game.lineup is None or (game.lineup.host_side == chess.WHITE and not takebacks.are_allowed(game))


def _ways_to_show(ended: events.Ended, own: chess.Color, board: chess.Board) -> list[str]:
    """Return the tags that end the game on the original client's board, since it ignores the result itself."""
    outcome = ended.outcome
    if outcome.termination in _SEEN_ON_BOARD and not _misleads_original(board):
        return []
    if outcome.winner == own:
        return ["resign"]
    if outcome.winner is not None or outcome.is_aborted:
        # Nothing shows it a loss or an abort. This at least makes it drop the game.
        return ["invitedecline"]
    if ended.had_offer:
        return ["drawaccept"]
    return ["drawask"] if outcome.termination in _SEEN_WHEN_ASKED else ["drawask", "drawaccept"]


def _misleads_original(board: chess.Board) -> bool:
    """Whether the original client misses this ending.

    It throws an exception at bare kings, and thinks that a pawn's double step may jump over a piece.
    """
    if board.occupied == board.kings:
        return True
    if any(board.legal_moves):
        return False
    home, step = (chess.BB_RANK_2, 8) if board.turn == chess.WHITE else (chess.BB_RANK_7, -8)
    for pawn in board.pieces(chess.PAWN, board.turn) & home:
        jumped = board.copy(stack=False)
        jumped.set_piece_at(pawn + 2 * step, jumped.remove_piece_at(pawn))
        if board.piece_at(pawn + 2 * step) is None and not jumped.is_check():
            return True
    return False


@cache
def _move_element(origin: chess.Square, target: chess.Square, piece: chess.PieceType | None) -> str:
    squares = {"from": chess.square_name(origin), "to": chess.square_name(target)}
    if piece is None:
        return element("move", **squares)
    return element("movepromote", **squares, promotion=chess.piece_symbol(piece).upper())


def _result(outcome: Outcome) -> str:
    if outcome.winner is not None:
        return element("end", winner=chess.COLOR_NAMES[outcome.winner])
    return element("draw", aborted="yes") if outcome.is_aborted else element("draw")


class Session:
    def __init__(self, service: Xml, connection: Connection) -> None:
        self._service = service
        self._core = service.core
        self._connection = connection
        self._salt = secrets.token_hex(16)
        self._user: User | None = None

    def run(self) -> None:
        self._await_login()
        self._connection.send(_line(element("hello", salt=self._salt)))
        timeout = self._core.settings.login_timeout
        too_slow = _line(_nack(f"The message was not finished within {timeout} seconds."))
        try:
            for message in self._connection.messages(XmlFramer(), timeout, too_slow):
                if self._user is not None:
                    self._user.hold()
                reply = self._answer(message)
                self._connection.reply(reply + self._user.release() if self._user else reply)
        finally:
            if self._user is not None:
                self._user.detach()

    def login(self, command: Element) -> None:
        if self._user is not None:
            raise errors.Refusal("You are logged in already.")
        peer, name = self._connection.peer, _required(command, "username")
        try:
            account = self._core.logins.with_challenge(peer, name, self._salt, _required(command, "challenge"))
        except errors.NoSuchAccount:
            raise errors.WrongPassword from None
        user = self._service.users.get(account.id) or User(self._service, account)
        if user.connection is not None:
            raise errors.Refusal("That account is logged in on another connection.")
        self._user = user
        user.attach(self._connection, account)
        self._connection.logged_in()

    def logout(self, command: Element) -> None:
        if (user := self._user) is not None:
            self._user = None
            user.log_out(Termination.RESIGNATION)
            self._await_login()

    def create(self, command: Element, name: str) -> None:
        seconds = _whole_number(command, "timers") * self._service.timer_unit
        time = TimeControl.for_game(seconds, _whole_number(command, "increment", "0"))
        terms = Terms(self._account.seat(_CLIENT), time=time, is_live=True)
        self._core.invitations.invite(terms, self._core.accounts.get(name))

    def accept(self, command: Element, name: str) -> None:
        self._core.admission.join(self._invitation_from(name), self._account.seat(_CLIENT))

    def decline(self, command: Element, name: str) -> None:
        joining.cancel(self._invitation_from(name), self._account.id)

    def move(self, command: Element, name: str) -> None:
        game, color = self._game_with(name)
        moves.make_move(game, color, _parse_move(command), offers_first=self._service.suits_original_client)

    def drawask(self, command: Element, name: str) -> None:
        game, color = self._game_with(name)
        game.await_commit()
        if self._service.suits_original_client and game.offered_by == (not color):
            # An ack would have it make an offer on top of the other, which it cannot.
            self._logged_in.crossed_offers.add(game.number)
            raise errors.OfferUnanswered("Your opponent has offered a draw already. Accept or decline it.")
        draws.offer(game, color)

    def drawaccept(self, command: Element, name: str) -> None:
        draws.accept(*self._game_with(name))

    def drawdecline(self, command: Element, name: str) -> None:
        draws.decline(*self._game_with(name))

    def resign(self, command: Element, name: str) -> None:
        game, color = self._game_with(name)
        if game.status == "waiting":
            joining.cancel(game, self._account.id)
        else:
            endings.resign(game, color)

    def timers(self, command: Element, name: str) -> str:
        return element("timers", **_clocks(self._game_with(name)[0]))

    def state(self, command: Element, name: str) -> str:
        game, color = self._game_with(name)
        offer = {} if game.offered_by is None else {"drawask": chess.COLOR_NAMES[game.offered_by]}
        position = {"fen": game.position.board.fen(), "moves": " ".join(game.position.moves)}
        return element("state", color=chess.COLOR_NAMES[color], **position, **_clocks(game), **offer)

    def chat(self, command: Element, name: str) -> None:
        if len(command):
            raise BadXml("A msg element holds only text.")
        recipient = self._core.accounts.get(name)
        _refuse_if_congested(self._service.users.get(recipient.id))
        game = self._core.invitations.direct_game(self._account.id, name)
        self._core.chat.send(self._account, recipient, command.text or "", game)

    def register_position(self, command: Element) -> None:
        self._require_gps()
        position = _required(command, "long"), _required(command, "lat")
        if not all(_DECIMAL.fullmatch(value) for value in position):
            raise BadXml("long and lat must be finite decimal numbers.")
        self._service.positions[self._account.id] = position

    def get_position(self, command: Element) -> str:
        self._require_gps()
        name = _required(command, "username")
        account = self._core.accounts.find(name)
        long, lat = self._service.positions.get(account.id if account else 0, ("N/A", "N/A"))
        logged = "yes" if account and self._core.presence.is_logged_in(account.id) else "no"
        return element("position", username=name, long=long, lat=lat, logged=logged)

    @property
    def _logged_in(self) -> User:
        assert self._user is not None, "only a login gets past `_answer` without one"
        return self._user

    @property
    def _account(self) -> Account:
        return self._logged_in.account

    def _answer(self, root: Element | BadXml) -> bytes:
        if isinstance(root, BadXml):
            return _line(_nack(root))
        if root.tag == "quit":
            self.logout(root)
            self._connection.close()
            return b""
        key = (root.tag, root[0].tag if len(root) == 1 else "")
        if self._user is None and key != ("auth", "login"):
            return _line(element("auth", _nack("Log in first.")))
        name = root.get("username")
        try:
            answer = self._dispatch(root, key) or _ACK
        except Failure as failure:
            answer = _nack(failure)
        except Exception:
            log.exception("%s: %r failed", self._connection.peer, key)
            answer = _nack("Server error.")
        if root.tag in ("auth", "gps") or (name is None and root.tag in ("chess", "chat")):
            return _line(element(root.tag, answer))
        if name is None or root.tag in ("hello", "ack", "nack"):
            return _line(answer)
        # Without its declaration a prefix would make the reply unreadable.
        return _line(addressed(root.tag.rpartition(":")[2] or "extension", name, answer))

    def _dispatch(self, root: Element, key: tuple[str, str]) -> str | None:
        if command := _ADDRESSED_COMMANDS.get(key):
            return command(self, root[0], _required(root, "username"))
        if key in _PLAIN_COMMANDS:
            return _PLAIN_COMMANDS[key](self, root[0])
        if root.tag.rpartition(":")[2] in _RESERVED_TAGS:
            raise BadXml("That is not a command, and its tag is reserved.")
        self._relay(root, _required(root, "username"))
        return None

    def _relay(self, root: Element, name: str) -> None:
        target = self._service.user_named(name)
        if target is self._user:
            raise errors.NotAvailable("You cannot write to yourself.")
        if target is None or target.connection is None:
            raise errors.NotAvailable("That user is not online.")
        if self._core.blocks.keep_apart(self._account.id, target.account.id):
            raise errors.NotAvailable("You cannot write to that user.")
        self._service.relays.spend(self._account.id)
        _refuse_if_congested(target)
        root.set("username", self._account.name)
        markup = rewrite(root)
        if len(markup.encode()) > limits.XML_MESSAGE_BYTES:
            raise BadXml(f"Written out again, that has more than {limits.XML_MESSAGE_BYTES} bytes.")
        target.tell(markup)

    def _await_login(self) -> None:
        seconds = self._service.login_seconds
        self._connection.await_login(seconds, _line(element("auth", _nack(f"No login within {seconds} seconds."))))

    def _require_gps(self) -> None:
        if self._core.settings.no_gps:
            raise errors.Refusal("GPS is turned off on this server.")

    def _game_with(self, name: str) -> tuple[Game, chess.Color]:
        account_id = self._account.id
        game = self._core.invitations.direct_game(account_id, name)
        if game is None:
            raise errors.NoSuchGame("You have no game with that user.")
        return game, _color_in(game, account_id)

    def _invitation_from(self, name: str) -> Game:
        game = self._core.invitations.direct_game(self._account.id, name)
        if game is None or game.status != "waiting" or game.terms.host.name != name:
            raise errors.NoSuchGame("That user has not invited you.")
        return game


def _refuse_if_congested(user: User | None) -> None:
    # Otherwise anyone could overflow a slow player's queue, and so disconnect them.
    if user is not None and user.is_congested:
        raise errors.OverLimit("That user has too much unread. Please wait a little.")


def _required(node: Element, attribute: str) -> str:
    value = node.get(attribute)
    if value is None:
        raise BadXml(f"The attribute {attribute} is missing.")
    return value


def _whole_number(node: Element, attribute: str, default: str = "") -> int:
    text = node.get(attribute, default)
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise BadXml(f"The attribute {attribute} must be a whole number.")
    return int(text)


def _parse_move(command: Element) -> chess.Move:
    origin, target = _SQUARES.get(_required(command, "from")), _SQUARES.get(_required(command, "to"))
    if origin is None or target is None:
        raise errors.IllegalMove("from and to must be squares, such as e2.")
    letter = _required(command, "promotion") if command.tag == "movepromote" else command.get("promotion") or None
    if letter is not None and letter.upper() not in _PIECES:
        raise errors.BadPromotionPiece("promotion must be Q, R, B or N.")
    return chess.Move(origin, target, _PIECES[letter.upper()] if letter else None)


def _clocks(game: Game) -> dict[str, int]:
    if game.status == "waiting":
        raise errors.NoOpponent
    return {chess.COLOR_NAMES[color]: math.ceil(game.time_left(color) or 0) for color in chess.COLORS}


# A command returns what goes inside its reply, or None for an ack.
_PLAIN_COMMANDS: dict[tuple[str, str], Callable[[Session, Element], str | None]] = {
    ("auth", "login"): Session.login,
    ("auth", "logout"): Session.logout,
    ("gps", "register"): Session.register_position,
    ("gps", "get"): Session.get_position,
}
_ADDRESSED_COMMANDS: dict[tuple[str, str], Callable[[Session, Element, str], str | None]] = {
    ("chess", "create"): Session.create,
    ("chess", "inviteaccept"): Session.accept,
    ("chess", "invitedecline"): Session.decline,
    ("chess", "move"): Session.move,
    ("chess", "movepromote"): Session.move,
    ("chess", "drawask"): Session.drawask,
    ("chess", "drawaccept"): Session.drawaccept,
    ("chess", "drawdecline"): Session.drawdecline,
    ("chess", "resign"): Session.resign,
    ("chess", "timers"): Session.timers,
    ("chess", "state"): Session.state,
    ("chat", "msg"): Session.chat,
}
