"""Imitations of the protocols' original programs. Each keeps its quirks, and fails where the original would."""

import struct
from xml.etree import ElementTree

import chess

from tests.support import clients


class AndroidApp(clients.Android):
    """lukaswillsie/OnlineChess."""

    def line(self, ending=b"\r\n"):
        """It sends UTF-8, but reads one byte for each character."""
        return self.raw_line(ending).decode("latin-1")

    def log_in(self, name, password=None):
        password = password or f"{name}-pw"
        assert 5 <= len(name) <= 15, "the login form refuses this name"
        assert 5 <= len(password) <= 15, "the login form refuses this password"
        records = super().log_in(name, password)
        assert all(name in record[1:3] for record in records), "a listed game is not its user's"
        return records

    def join(self, game_id):
        """Return the ID as the app knows it from now on: it does not read the code before the record."""
        assert self.ask(f"joingame {game_id}") == 0
        self.send(f"getgamedata {game_id}")
        known_as = self.values(self.RECORD)[0]
        assert known_as == struct.pack(">i", 0).decode() + game_id
        return known_as


class CcpProgram:
    """heig-lherman/dai-pw02, as one side of a game."""

    def __init__(self, client, color):
        self.client, self.color, self.board = client, color, chess.Board()
        assert client.line() == f"COLOR {chess.COLOR_NAMES[color].upper()}"

    def move(self, uci, is_last=False):
        self.board.push_uci(uci)
        for line in self.client.lines_for(uci):
            self.client.send(line)

    def hear(self, uci, is_last=False):
        self.board.push_uci(uci)
        assert [self.client.line() for _ in self.client.lines_for(uci)] == self.client.lines_for(uci)

    def learn_end(self, result):
        """It votes only after mate, stalemate or king against king. Otherwise it plays on until it is closed."""
        sees_end = not any(self.board.legal_moves) or len(self.board.piece_map()) == 2
        if sees_end:
            self.client.send("REPLAY No")
        elif self.board.turn == self.color:
            self.move(next(iter(self.board.legal_moves)).uci())

        def part():
            assert self.client.rest() == (b"REPLAY No\n" if sees_end else b"")

        return part


class XmlProgram:
    """colder/ChessServer's client, as one side of a game. It ignores `end` and `draw`."""

    def __init__(self, client, opponent):
        self.client, self.opponent, self.board = client, opponent, chess.Board()
        self.status = "playing"
        """Or "offer", and at the end "won", "lost", "drawn" or "dropped"."""

    def move(self, uci, is_last=False):
        """Return whether the server took it."""
        is_taken = self.client.chess(self.opponent, self.client.move_element(uci)).tag == "ack"
        if is_taken:
            self._push(uci, "won")
        return is_taken

    def say(self, tag):
        """Resign, or ask for, accept or decline a draw. Return whether the server took it."""
        is_taken = self.client.chess(self.opponent, f"<{tag} />").tag == "ack"
        if is_taken:
            self._apply(tag, "lost")
        return is_taken

    def listen(self):
        """Act on the next piece of news, and return its tag."""
        news = self.client.news(self.opponent)
        if news.tag in ("move", "movepromote"):
            self._push(news.get("from") + news.get("to") + news.get("promotion", "").lower(), "lost")
        else:
            self._apply(news.tag, "won")
        return news.tag

    def hear(self, uci, is_last=False):
        while self.listen() not in ("move", "movepromote"):
            pass
        assert self.last_move == uci

    def learn_end(self, result=None):
        while self.listen() not in ("end", "draw"):
            pass
        assert self.status not in ("playing", "offer"), "it stays in its game"

    def _apply(self, tag, on_resignation):
        if tag == "invitedecline":
            self.status = "dropped"
        elif tag == "resign":
            assert self.status in ("playing", "offer"), "it throws an exception"
            self.status = on_resignation
        elif tag == "drawask":
            assert self.status == "playing", "it throws an exception"
            self.status = "drawn" if self.board.is_repetition(3) or self.board.is_fifty_moves() else "offer"
        elif tag in ("drawaccept", "drawdecline"):
            assert self.status == "offer", "it throws an exception"
            self.status = "drawn" if tag == "drawaccept" else "playing"

    def _sees_a_pawn_jump(self):
        """A pawn's double step needs only its last square free, so it misses some mates and stalemates."""
        for file in "abcdefgh":
            jump = chess.Move.from_uci(f"{file}2{file}4" if self.board.turn else f"{file}7{file}5")
            is_pawn = self.board.piece_at(jump.from_square) == chess.Piece(chess.PAWN, self.board.turn)
            if is_pawn and self.board.piece_at(jump.to_square) is None:
                after = self.board.copy(stack=False)
                after.push(jump)
                if not after.was_into_check():
                    return True
        return False

    def _push(self, uci, on_mate):
        assert self.status == "playing", "a move while a draw offer stands freezes its board"
        self.board.push_uci(uci)
        self.last_move = uci
        if len(self.board.piece_map()) == 2:
            # It throws an exception there, and keeps the position before.
            self.board.pop()
        elif self.board.is_insufficient_material():
            self.status = "drawn"
        elif not any(self.board.legal_moves) and not self._sees_a_pawn_jump():
            self.status = on_mate if self.board.is_check() else "drawn"


def _indented(markup):
    root = ElementTree.fromstring(markup)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode").replace('" ', '"\n      ') + "\r\n"


XML_FRAMINGS = {
    "lines": lambda markup: [f"{markup}\n"],
    "no newline": lambda markup: [markup],
    "indented": lambda markup: [_indented(markup)],
    "declaration": lambda markup: [f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- sent\n<chess> -->{markup}'],
    "split": lambda markup: [_indented(markup)[at : at + 37] for at in range(0, len(_indented(markup)), 37)],
}
"""The packets in which clients written from the specification send a message."""
