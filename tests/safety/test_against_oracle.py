"""Random commands from both players, with restarts, against python-chess as the oracle."""

import itertools

import chess
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.support import games

SIDES = st.sampled_from(chess.COLORS)
OPENINGS = [[], games.BEFORE_PROMOTION, games.THREEFOLD.moves[:-1], games.EVERY_SPECIAL_MOVE.moves[:-3]]


class Match(RuleBasedStateMachine):
    numbers = itertools.count()

    def __init__(self, server):
        super().__init__()
        self.server, self.id = server, f"game{next(self.numbers)}"
        self.board, self.pending, self.offer, self.result = chess.Board(), None, None, None
        self.connect()
        assert (self.ask(chess.WHITE, "creategame", "0"), self.ask(chess.BLACK, "joingame")) == (0, 0)

    def connect(self):
        self.clients = {chess.WHITE: self.server.android("ann"), chess.BLACK: self.server.android("bob")}

    def teardown(self):
        for client in self.clients.values():
            client.close()

    def ask(self, color, command, *arguments):
        return self.clients[color].ask(" ".join((command, self.id, *arguments)))

    def turn_code(self, color, over, not_yours):
        acting = self.board.turn if self.offer is None else not self.offer
        return over if self.result else not_yours if color != acting else None

    def push(self, move):
        self.board.push(move)
        self.pending = self.offer = None
        self.result = self.board.result() if self.board.is_game_over() else None

    @initialize(moves=st.sampled_from(OPENINGS))
    def open_with(self, moves):
        for uci in moves:
            self.clients[self.board.turn].move(self.id, uci)
            self.push(chess.Move.from_uci(uci))

    @rule(choice=st.integers(0, 300), repeats=st.integers(1, 4))
    def move_legally(self, choice, repeats):
        for _ in range(repeats):
            if legal := sorted(self.board.legal_moves, key=lambda move: not move.promotion):
                move = legal[choice % len(legal)]
                self.move_anyhow(self.board.turn, move.from_square, move.to_square)

    @rule(color=SIDES, origin=st.sampled_from(chess.SQUARES), goal=st.sampled_from(chess.SQUARES))
    def move_anyhow(self, color, origin, goal):
        move = next((one for one in self.board.legal_moves if (one.from_square, one.to_square) == (origin, goal)), None)
        code = self.turn_code(color, 5, 6)
        if code is None:
            code = (
                8 if self.offer is not None else 7 if self.pending else 9 if move is None else int(bool(move.promotion))
            )
        assert self.clients[color].step(self.id, chess.square_name(origin) + chess.square_name(goal)) == code
        if code == 0:
            self.push(move)
        elif code == 1:
            self.pending = move

    @rule(color=SIDES, letter=st.sampled_from("qrbnkp"))
    def promote(self, color, letter):
        has_pawn = self.pending and color == self.board.turn
        code = self.turn_code(color, 4, 5) or (6 if not has_pawn else 7 if letter in "kp" else 0)
        assert self.ask(color, "promote", letter) == code
        if code == 0:
            self.push(chess.Move.from_uci(self.pending.uci()[:4] + letter))

    @rule(color=SIDES)
    def draw(self, color):
        code = self.turn_code(color, 4, 5) or 0
        assert self.ask(color, "draw") == code
        can_claim = not self.pending and (self.board.is_repetition(3) or self.board.is_fifty_moves())
        if code == 0 and (can_claim or self.offer is not None):
            self.result, self.offer = "1/2-1/2", None
        elif code == 0:
            self.offer = color

    @rule(color=SIDES)
    def reject(self, color):
        code = self.turn_code(color, 4, 5) or (6 if self.offer is None else 0)
        assert self.ask(color, "reject") == code
        if code == 0:
            self.offer = None

    @rule(color=SIDES, is_meant=st.integers(0, 5))
    def forfeit(self, color, is_meant):
        code = self.turn_code(color, 4, 5) or 0
        if code or is_meant == 5:
            assert self.ask(color, "forfeit") == code
            if code == 0:
                self.result, self.offer = "0-1" if color else "1-0", None

    @rule(is_meant=st.integers(0, 3))
    def restart(self, is_meant):
        if is_meant == 3:
            self.server.restart()
            self.connect()

    @invariant()
    def the_database_agrees(self):
        assert self.server.moves(self.id) == [move.uci() for move in self.board.move_stack]
        assert self.server.ending(self.id)[0] == (self.result or "*")
        record = self.clients[chess.WHITE].record(self.id)
        assert (record[8], record[14]) == (self.offer is not None, bool(self.pending and not self.result))


@pytest.mark.parametrize("examples", [8, pytest.param(25, marks=pytest.mark.slow)])
def test_the_server_agrees_with_python_chess(server, examples):
    run_state_machine_as_test(lambda: Match(server), settings=settings(max_examples=examples, stateful_step_count=40))
    assert "all is well" in server.ok("check")
