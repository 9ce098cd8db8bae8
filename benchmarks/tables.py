"""Two players at a table, playing game after game on one protocol and checking every reply."""

import hashlib
import itertools
import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from time import perf_counter

import chess

from benchmarks.games import Line
from benchmarks.hosts import PASSWORD, Host
from benchmarks.loop import Link, Script, Steps, WrongReply

_OK, _MUST_PROMOTE = bytes(4), (4).to_bytes(4)
_game_numbers = itertools.count()


@dataclass
class Counts:
    moves: int = 0
    games: int = 0
    reply_times: list[float] = field(default_factory=list)


class Table(ABC):
    def __init__(self, host: Host, number: int) -> None:
        self.host = host
        self.names = (f"p{2 * number}", f"p{2 * number + 1}")
        self.links: list[Link] = []
        self.chooser = random.Random(number)

    def play(self, lines: Sequence[Line], counts: Counts, interval: float = 0) -> Script:
        """Play for as long as the loop runs: at once, or a move every `interval` seconds."""
        due = perf_counter() + interval * self.chooser.random()
        while True:
            line = self.chooser.choice(lines)
            yield from self.begin()
            for ply, uci in enumerate(line.moves):
                if interval:
                    yield due
                    due += interval
                began = perf_counter()
                yield from self.move(ply % 2, uci)
                counts.reply_times.append(perf_counter() - began)
                counts.moves += 1
            yield from self.end(line)
            counts.games += 1

    @abstractmethod
    def sit_down(self) -> Script: ...

    @abstractmethod
    def begin(self) -> Script: ...

    @abstractmethod
    def move(self, side: int, uci: str) -> Script: ...

    @abstractmethod
    def end(self, line: Line) -> Script: ...


def log_in_classic(host: Host, name: str) -> Steps[Link]:
    link = host.loop.connect(host.ports["classic"])
    link.send(f"login {name} {PASSWORD}\r\n".encode())
    yield from link.expect(_OK + _OK)
    return link


class Correspondence(Table):
    _game = b""

    def sit_down(self) -> Script:
        for name in self.names:
            self.links.append((yield from log_in_classic(self.host, name)))

    def begin(self) -> Script:
        self._game = b"g%d" % next(_game_numbers)
        yield from self._ask(0, b"creategame %b\r\n")
        yield from self._ask(1, b"joingame %b\r\n")

    def move(self, side: int, uci: str) -> Script:
        link = self.links[side]
        link.send(_classic_move(uci) % self._game)
        yield from link.expect(_MUST_PROMOTE if uci[4:] else _OK)
        if uci[4:]:
            yield from self._ask(side, b"promote %b " + uci[4].encode() + b"\r\n")

    def end(self, line: Line) -> Script:
        if line.outcome is None:
            yield from self._ask(len(line.moves) % 2, b"forfeit %b\r\n")

    def _ask(self, side: int, command: bytes) -> Script:
        self.links[side].send(command % self._game)
        yield from self.links[side].expect(_OK)


@cache
def _classic_move(uci: str) -> bytes:
    move = chess.Move.from_uci(uci)
    return b"move %%b %d,%d->%d,%d\r\n" % (*divmod(move.from_square, 8), *divmod(move.to_square, 8))


class Xml(Table):
    def sit_down(self) -> Script:
        self._frames = [b'<chess username="%b">%%b</chess>\n' % name.encode() for name in reversed(self.names)]
        for name in self.names:
            link = self.host.loop.connect(self.host.ports["xml"])
            salt = (yield from link.line()).split(b'"')[1]
            challenge = hashlib.sha1(hashlib.sha1(PASSWORD.encode()).hexdigest().encode() + salt).hexdigest()
            link.send(f'<auth><login username="{name}" challenge="{challenge}" /></auth>\n'.encode())
            yield from link.expect(b"<auth><ack /></auth>\n")
            self.links.append(link)

    def begin(self) -> Script:
        yield from self._exchange(0, b'<create timers="3600" />', b'<invite timers="3600" />')
        yield from self._exchange(1, b"<inviteaccept />", b"<inviteaccept />")

    def move(self, side: int, uci: str) -> Script:
        return self._exchange(side, _xml_move(uci), _xml_move(uci))

    def end(self, line: Line) -> Script:
        side = len(line.moves) % 2
        winner = line.outcome.winner if line.outcome else bool(side)
        result = b"<draw />" if winner is None else b'<end winner="%b" />' % chess.COLOR_NAMES[winner].encode()
        if line.outcome is None:
            yield from self._exchange(side, b"<resign />", result)
        else:
            yield from self.links[1 - side].expect(self._frames[1 - side] % result)
        yield from self.links[side].expect(self._frames[side] % result)

    def _exchange(self, side: int, command: bytes, news: bytes) -> Script:
        self.links[side].send(self._frames[side] % command)
        yield from self.links[side].expect(self._frames[side] % b"<ack />")
        yield from self.links[1 - side].expect(self._frames[1 - side] % news)


@cache
def _xml_move(uci: str) -> bytes:
    squares = f'from="{uci[:2]}" to="{uci[2:4]}"'
    return (f'<movepromote {squares} promotion="{uci[4].upper()}" />' if uci[4:] else f"<move {squares} />").encode()


class Ccp(Table):
    def sit_down(self) -> Script:
        """CCP clients connect anew for each game."""
        yield from ()

    def begin(self) -> Script:
        self.links = [self.host.loop.connect(self.host.ports["ccp"]) for _ in self.names]
        yield from self.links[0].expect(b"COLOR WHITE\n")
        yield from self.links[1].expect(b"COLOR BLACK\n")

    def move(self, side: int, uci: str) -> Script:
        self.links[side].send(_ccp_move(uci))
        return self.links[1 - side].expect(_ccp_move(uci))

    def end(self, line: Line) -> Script:
        side = len(line.moves) % 2
        self.host.loop.disconnect(self.links[side])
        if line.outcome is not None:
            yield from self.links[1 - side].expect(b"REPLAY No\n")
        elif self.links[1 - side].buffer:
            raise WrongReply(self.links[1 - side].buffer)
        self.host.loop.disconnect(self.links[1 - side])


@cache
def _ccp_move(uci: str) -> bytes:
    move = chess.Move.from_uci(uci)
    origin, target = (b"%d %d" % divmod(square, 8)[::-1] for square in (move.from_square, move.to_square))
    promotion = b"PROMOTION %d %b\n" % (" rnbq".index(uci[4]), target) if uci[4:] else b""
    return b"MOVE %b %b\n%b" % (origin, target, promotion)
