"""A client for each TCP protocol, written from the specifications and sharing no code with the server."""

import csv
import hashlib
import struct
from contextlib import suppress
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import gevent
from gevent import socket

from tests.support.tools import PATIENCE


def connect(port, source=None, tls=None, receive_buffer=None):
    sock = socket.socket()
    sock.settimeout(PATIENCE)
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if receive_buffer:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
    try:
        if source:
            sock.bind((source, 0))
        sock.connect(("127.0.0.1", port))
    except OSError:
        sock.close()
        raise
    return tls.wrap_socket(sock, server_hostname="localhost") if tls else sock


class Client:
    def __init__(self, port, **options):
        self.socket = connect(port, **options)
        self._stream = self.socket.makefile("rb")

    def write(self, data):
        self.socket.sendall(data)

    def read(self, count):
        data = self._stream.read(count)
        if len(data) < count:
            raise EOFError
        return data

    def line(self, ending=b"\n"):
        return self.raw_line(ending).decode()

    def raw_line(self, ending):
        line = self._stream.readline()
        if not line.endswith(b"\n"):
            raise EOFError
        assert line.endswith(ending)
        return line.removesuffix(ending)

    def rest(self):
        """Whatever comes until the server closes."""
        data = b""
        with suppress(ConnectionResetError):
            while piece := self._stream.read1():
                data += piece
        return data

    def close(self):
        self._stream.close()
        self.socket.close()


class Classic(Client):
    RECORD = "sssiiiiiii"
    BOARD = "iiiissssssssi"
    MUST_PROMOTE = 4

    def send(self, command):
        self.write(f"{command}\r\n".encode())

    def ask(self, command):
        self.send(command)
        return self.integer()

    def integer(self):
        return struct.unpack(">i", self.read(4))[0]

    def values(self, shape):
        return [self.integer() if kind == "i" else self.line(b"\r\n") for kind in shape]

    def records(self, count=None):
        return [self.values(self.RECORD) for _ in range(self.integer() if count is None else count)]

    def log_in(self, name, password=None):
        assert self.ask(f"login {name} {password or name + '-pw'}") == 0
        return self.records()

    def record(self, game_id):
        assert self.ask(f"getgamedata {game_id}") == 0
        return self.values(self.RECORD)

    def board(self, game_id):
        assert self.ask(f"loadgame {game_id}") == 0
        return self.values(self.BOARD)

    def step(self, game_id, uci):
        from_file, from_rank, to_file, to_rank = uci[:4]
        column = "abcdefgh".index
        return self.ask(
            f"move {game_id} {int(from_rank) - 1},{column(from_file)}->{int(to_rank) - 1},{column(to_file)}"
        )

    def move(self, game_id, uci):
        assert self.step(game_id, uci) == (self.MUST_PROMOTE if uci[4:] else 0), uci
        if uci[4:]:
            assert self.ask(f"promote {game_id} {uci[4]}") == 0


class Android(Classic):
    RECORD = "sssiiiiiiisiiii"
    MUST_PROMOTE = 1

    def send(self, command):
        self.write(f"{command}\n".encode())

    def line(self, ending=b"\r\n"):
        data = self.raw_line(ending)
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("latin-1")

    def board(self, game_id):
        assert self.ask(f"loadgame {game_id}") == 0
        return self.values(self.RECORD + self.BOARD)[15:]


class Xml(Client):
    def __init__(self, port, framing=lambda markup: [f"{markup}\n"], **options):
        super().__init__(port, **options)
        self._framing = framing
        self.salt = ElementTree.fromstring(self.line()).get("salt")

    def send(self, markup):
        for count, packet in enumerate(self._framing(markup)):
            if count:
                gevent.sleep(1e-9)
            self.write(packet.encode())

    def ask(self, markup):
        self.send(markup)
        return self.line()

    def try_login(self, name, password=None):
        inner = hashlib.sha1((password or f"{name}-pw").encode()).hexdigest()
        challenge = hashlib.sha1((inner + self.salt).encode()).hexdigest()
        return self.ask(f'<auth><login username={quoteattr(name)} challenge="{challenge}" /></auth>')

    def log_in(self, name, password=None):
        assert self.try_login(name, password) == "<auth><ack /></auth>"

    def chess(self, opponent, command):
        """Send a game command, and return the element inside its reply."""
        self.send(f"<chess username={quoteattr(opponent)}>{command}</chess>")
        return self.news(opponent)

    def do(self, opponent, command):
        reply = self.chess(opponent, command)
        assert (reply.tag, reply.attrib) == ("ack", {})

    def refused(self, opponent, command):
        reply = self.chess(opponent, command)
        assert reply.tag == "nack"
        return reply.get("msg")

    def news(self, opponent):
        root = ElementTree.fromstring(self.line())
        assert (root.tag, root.get("username"), len(root)) == ("chess", opponent, 1)
        return root[0]

    def hears(self, opponent, markup):
        assert ElementTree.tostring(self.news(opponent), encoding="unicode") == markup

    def has_heard_nothing(self):
        assert self.ask("<").startswith("<nack ")

    @staticmethod
    def move_element(uci):
        if uci[4:]:
            return f'<movepromote from="{uci[:2]}" to="{uci[2:4]}" promotion="{uci[4].upper()}" />'
        return f'<move from="{uci[:2]}" to="{uci[2:4]}" />'


class Ccp(Client):
    def send(self, line):
        self.write(f"{line}\n".encode())

    def ask(self, line):
        self.send(line)
        return self.line()

    def has_heard_nothing(self):
        assert self.ask("PING") == "ERROR 1"

    @staticmethod
    def lines_for(uci):
        origin, target = (f"{'abcdefgh'.index(square[0])} {int(square[1]) - 1}" for square in (uci[:2], uci[2:4]))
        return [f"MOVE {origin} {target}", *(f"PROMOTION {' rnbq'.index(piece)} {target}" for piece in uci[4:])]


class Arena(Client):
    def send(self, body):
        body = body.encode() if isinstance(body, str) else body
        self.write(struct.pack(">H", len(body)) + body)

    def receive(self):
        (length,) = struct.unpack(">H", self.read(2))
        assert length <= 510
        return self.read(length).decode()

    def ask(self, body):
        self.send(body)
        return self.receive()

    def parsed(self):
        kind, _, arguments = self.receive().partition(":")
        return [kind, *next(csv.reader([arguments]))]

    def log_in(self, name):
        kind, _, self.role = self.ask(f"LOGIN:{name},{name}-pw").partition(":")
        assert kind == "LOGIN/SUCCESS", self.role

    def ends_with(self, body):
        assert self.receive() == body
        assert self.rest() == b""
