"""One side of a game behind the same three steps on every protocol: move, hear a move, learn the end."""

import chess

from tests.support import clients
from tests.support.originals import CcpProgram, XmlProgram
from tests.support.tools import eventually


class CorrespondenceSeat:
    """These clients are told nothing, and ask instead."""

    def __init__(self, client, game_id):
        self.client, self.game_id = client, game_id

    def move(self, uci, is_last=False):
        self.client.move(self.game_id, uci)

    def hear(self, uci, is_last=False):
        ranks = self.client.board(self.game_id)[4:12]
        assert ranks[8 - int(uci[1])]["abcdefgh".index(uci[0])] in "XE"

    def learn_end(self, result):
        record = self.client.record(self.game_id)
        if isinstance(self.client, clients.Android):
            assert (record[9], record[10]) == {"1-0": (0, record[1]), "0-1": (0, record[2])}.get(result, (1, ""))
        else:
            assert (record[6], record[8]) == (result == "0-1", result == "1-0")
            assert self.client.step(self.game_id, "a1a2") == 2


class XmlSeat:
    def __init__(self, client, opponent):
        self.client, self.opponent = client, opponent

    def move(self, uci, is_last=False):
        self.client.do(self.opponent, self.client.move_element(uci))

    def hear(self, uci, is_last=False):
        self.client.hears(self.opponent, self.client.move_element(uci))

    def learn_end(self, result):
        endings = {"1-0": '<end winner="white" />', "0-1": '<end winner="black" />', "1/2-1/2": "<draw />"}
        self.client.hears(self.opponent, endings[result])


class CcpSeat:
    def __init__(self, client, color):
        self.client = client
        assert client.line() == f"COLOR {chess.COLOR_NAMES[color].upper()}"

    def move(self, uci, is_last=False):
        for line in self.client.lines_for(uci):
            self.client.send(line)

    def hear(self, uci, is_last=False):
        for line in self.client.lines_for(uci):
            assert self.client.line() == line

    def learn_end(self, result):
        self.client.send("REPLAY No")
        return self._check_goodbye

    def _check_goodbye(self):
        assert self.client.rest() == b"REPLAY No\n"


class ArenaSeat:
    """With `mirrored`, the bot was told it is White but has the game's Black pieces."""

    def __init__(self, client, mirrored=False):
        self.client, self.mirrored = client, mirrored
        kind, fen, _ = client.parsed()
        assert (kind, fen) == ("START", (chess.Board().mirror() if mirrored else chess.Board()).fen())
        self.is_p1 = client.role == "P1"

    def move(self, uci, is_last=False):
        self.client.send(f"MOVE:{self._own_view(uci)}")
        self._expect(uci, self.is_p1, is_last)

    def hear(self, uci, is_last=False):
        self._expect(uci, not self.is_p1, is_last)

    def learn_end(self, result):
        if self.mirrored and result != "1/2-1/2":
            result = result[::-1]
        kind, told, _, *moves = self.end
        assert (kind, told, moves) == ("END", result, self.last_pair)
        assert self.client.rest() == b""

    def _expect(self, uci, by_p1, is_last):
        self.last_pair = [self._own_view(uci), ""] if by_p1 else ["", self._own_view(uci)]
        if is_last:
            self.end = self.client.parsed()
        else:
            assert self.client.parsed() == ["NEXT", *self.last_pair]

    def _own_view(self, uci):
        return uci.translate(str.maketrans("12345678", "87654321")) if self.mirrored else uci


class WebSeat:
    def __init__(self, client, game_id):
        self.client, self.game_id = client, game_id
        self.stream = client.events(game=game_id)
        self.state = self.stream.next("game")

    def move(self, uci, is_last=False):
        assert self.client.act(self.game_id, "move", uci) is None

    def hear(self, uci, is_last=False):
        self.state = self.stream.until("game", lambda state: state["positions"][-1].get("uci") == uci)

    def learn_end(self, result):
        state = self.state if self.state["result"] else self.stream.until("game", lambda state: state["result"])
        assert state["result"] == result


def play(seats, moves, result=None):
    """Play moves from White's first. With a result, the last of them must end the game so."""
    for ply, uci in enumerate(moves):
        is_last = result is not None and ply == len(moves) - 1
        seats[ply % 2].move(uci, is_last)
        seats[1 - ply % 2].hear(uci, is_last)
    if result is not None:
        for afterwards in [seat.learn_end(result) for seat in seats]:
            if afterwards:
                afterwards()


def correspondence_game(host, kind="classic", game_id="game", names=("ann", "bob")):
    white, black = (getattr(host, kind)(name) for name in names)
    assert white.ask(f"creategame {game_id}" + " 0" * (kind == "android")) == 0
    assert black.ask(f"joingame {game_id}") == 0
    return CorrespondenceSeat(white, game_id), CorrespondenceSeat(black, game_id)


def invite(white, black, names=("ann", "bob"), timers='timers="300"'):
    white.do(names[1], f"<create {timers} />")
    black.hears(names[0], f"<invite {timers} />")
    black.do(names[0], "<inviteaccept />")
    white.hears(names[1], "<inviteaccept />")
    return XmlSeat(white, names[1]), XmlSeat(black, names[0])


def xml_game(host, names=("ann", "bob"), timers='timers="300"'):
    return invite(host.xml(names[0]), host.xml(names[1]), names, timers)


class Table:
    """A game between two browsers that hold no stream, on the terms of a new-game form."""

    def __init__(self, host, names=("ann", "bob"), **form):
        self.host, self.browsers = host, {name: host.web(name) for name in names}
        self.id = self.browsers[names[0]].new_game(**{"kind": "link"} | form)
        self.browsers[names[1]].join(self.id)
        self.names = host.sql("SELECT white, black FROM game_list WHERE game = ?", self.id)[0]

    def act(self, name, action, text=""):
        """Return the error, or None."""
        return self.browsers[name].act(self.id, action, text)

    def do(self, name, *actions):
        assert [self.act(name, action) for action in actions] == [None] * len(actions)

    def play(self, san):
        for move in san.split():
            assert self.act(self.names[len(self.host.moves(self.id)) % 2], "move", move) is None, move

    def clocks(self):
        game = self.host.core.games.get(self.id)
        return [game.time_left(color) for color in chess.COLORS]

    def restart(self):
        """The browsers keep their cookies."""
        self.host.restart()
        for browser in self.browsers.values():
            browser.port = self.host.ports["web"]


def waiting_ccp(host):
    client = host.ccp()
    client.has_heard_nothing()
    return client


def ccp_game(host):
    white, black = waiting_ccp(host), host.ccp()
    return CcpSeat(white, chess.WHITE), CcpSeat(black, chess.BLACK)


def ccp_and_web(server):
    guest, bob = waiting_ccp(server), server.web("bob")
    game = bob.take_on()
    return CcpSeat(guest, chess.WHITE), WebSeat(bob, game)


def arena_game(host, names=("ann", "bob")):
    white, black = (host.arena(name) for name in names)
    assert (white.role, black.role) == ("P1", "P2")
    return ArenaSeat(white), ArenaSeat(black)


def new_game(host, protocol, label=""):
    """A game on any protocol. Different labels give different players and IDs."""
    names = (f"ann{label}", f"bob{label}")
    if protocol in ("classic", "android"):
        return correspondence_game(host, protocol, f"game{label}", names)
    return ccp_game(host) if protocol == "ccp" else {"xml": xml_game, "arena": arena_game}[protocol](host, names)


def original_game(host, protocol, label="", **options):
    """As `new_game`, between two imitations of the protocol's original program."""
    names, game_id = (f"alice{label}", f"bruno{label}"), f"game{label}"
    if protocol == "android":
        white, black = (host.app(name) for name in names)
        assert white.ask(f"creategame {game_id} 1") == 0
        return CorrespondenceSeat(white, game_id), CorrespondenceSeat(black, black.join(game_id))
    if protocol == "ccp":
        white, black = waiting_ccp(host), host.ccp()
        return CcpProgram(white, chess.WHITE), CcpProgram(black, chess.BLACK)
    seats = invite(*(host.xml(name, **options) for name in names), names, 'timers="60"')
    return tuple(XmlProgram(seat.client, seat.opponent) for seat in seats)


def clients_of(seats):
    return [seat.client for seat in seats]


def hang_up(host, client):
    """Close a client, and wait until the server has dealt with that."""
    before = host.connections()
    client.close()
    eventually(lambda: host.connections() < before)
