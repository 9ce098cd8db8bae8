"""Random actions of two browsers on random terms, with restarts and time passing, against a plain model."""

import chess
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.support import games
from tests.support.seats import Table
from tests.support.tools import eventually

SIDES = st.sampled_from(chess.COLORS)
KINDS = st.sampled_from(["draw", "takeback"])
DAY = 24 * 3600
CLOCKS = {"untimed": {}, "fast": {"clock": "timed", "minutes": 1}, "slow": {"clock": "days", "days": 1}}
POSITIONS = [chess.STARTING_FEN] * 2 + [games.board_after(games.EVERY_SPECIAL_MOVE.moves[:-3]).fen()]


class Match(RuleBasedStateMachine):
    def __init__(self, server):
        super().__init__()
        self.server = server

    @initialize(
        clock=st.sampled_from(list(CLOCKS)),
        color=st.sampled_from(["white", "black", "random"]),
        mode=st.sampled_from(["casual", "casual", "rated"]),
        fen=st.sampled_from(POSITIONS),
    )
    def agree(self, clock, color, mode, fen):
        self.table = Table(self.server, color=color, mode=mode, fen=fen, **CLOCKS[clock])
        assert color == "random" or (self.table.names[0] == "ann") == (color == "white")
        self.clock, self.fen, self.is_rated = clock, fen, mode == "rated" and fen == chess.STARTING_FEN
        self.begin()

    def begin(self):
        self.board, self.ending, self.thought = chess.Board(self.fen), None, 0
        self.offers, self.barred, self.spent = {"draw": None, "takeback": None}, {}, []

    def teardown(self):
        if hasattr(self, "table"):
            self.table.act("ann", "resign")

    def expect(self, color, action, is_allowed, text=""):
        is_allowed = bool(is_allowed) and self.ending is None
        assert (self.table.act(self.table.names[not color], action, text) is None) == is_allowed
        return is_allowed

    def refuse(self, kind):
        self.barred[kind, self.offers[kind]], self.offers[kind] = 2, None

    def time_left(self):
        if self.clock != "fast":
            return DAY - self.thought if self.clock == "slow" else float("inf")
        return (30 if len(self.spent) < 2 else 60 - sum(self.spent[len(self.spent) % 2 + 2 :: 2])) - self.thought

    @rule(choice=st.integers(0, 300), repeats=st.integers(1, 3))
    def move(self, choice, repeats):
        for _ in range(repeats):
            legal, mover = list(self.board.legal_moves), self.board.turn
            if not legal or not self.expect(mover, "move", True, (move := legal[choice % len(legal)]).uci()):
                return
            self.board.push(move)
            self.spent, self.thought = [*self.spent, self.thought], 0
            for kind in self.offers:
                if self.offers[kind] == (not mover):
                    self.refuse(kind)
                self.barred[kind, mover] = max(0, self.barred.get((kind, mover), 0) - 1)
            self.offers["takeback"] = None
            if outcome := self.board.outcome():
                self.ending = outcome.result(), outcome.termination.name.lower()

    @rule(color=SIDES, kind=KINDS)
    def offer(self, color, kind):
        is_met = self.offers[kind] == (not color)
        is_new = self.offers[kind] is None and not self.barred.get((kind, color))
        if kind == "draw" and self.board.is_repetition(3):
            if self.expect(color, "offer", True):
                self.ending = "1/2-1/2", "threefold_repetition"
            return
        has_moved = len(self.spent) >= (2 if color == self.board.turn else 1)
        is_possible = kind == "draw" or (not self.is_rated and (has_moved or is_met))
        if self.expect(color, "offer" if kind == "draw" else "offer-takeback", is_possible and (is_met or is_new)):
            if is_met:
                self.grant(kind)
            else:
                self.offers[kind] = color

    @rule(color=SIDES, kind=KINDS, answer=st.sampled_from(["accept", "decline"]))
    def answer(self, color, kind, answer):
        if self.expect(color, answer if kind == "draw" else f"{answer}-takeback", self.offers[kind] == (not color)):
            (self.grant if answer == "accept" else self.refuse)(kind)

    def grant(self, kind):
        if kind == "draw":
            self.ending = "1/2-1/2", "agreement"
            return
        self.board.pop()
        if self.board.turn != self.offers[kind]:
            self.board.pop()
        self.spent, self.thought = self.spent[: len(self.board.move_stack)], 0
        self.offers = dict.fromkeys(self.offers)

    @rule(color=SIDES, action=st.sampled_from(["abort", "resign"]), is_meant=st.integers(0, 5))
    def give_up(self, color, action, is_meant):
        is_allowed = action == "resign" or len(self.spent) < 2
        if (is_meant == 5 or not is_allowed) and self.expect(color, action, is_allowed):
            self.ending = ("*", "aborted") if action == "abort" else ("0-1" if color else "1-0", "resignation")

    @rule(color=SIDES)
    def rematch(self, color):
        table, before = self.table, self.table.names
        if self.ending is None:
            self.expect(color, "rematch", False)
            return
        table.do(before[color], "rematch")
        table.do(before[not color], "rematch")
        table.id, table.names = self.server.newest_game(), before[::-1]
        assert self.server.sql("SELECT white, black FROM game_list WHERE game = ?", table.id) == [before[::-1]]
        self.begin()

    @rule(share=st.sampled_from([0.1, 0.25, 0.5]))
    def think(self, share):
        seconds = share * (DAY if self.clock == "slow" else 50)
        self.server.time.advance(seconds)
        self.thought += seconds
        if self.ending is None and self.time_left() <= 0:
            self.ending = ("*", "no_start") if len(self.spent) < 2 else ("0-1" if self.board.turn else "1-0", "timeout")

    @rule(is_meant=st.integers(0, 2))
    def restart(self, is_meant):
        if is_meant == 2:
            self.table.restart()
            for browser in self.table.browsers.values():
                browser.get("/login")
            eventually(lambda: not self.server.core.games.get(self.table.id).is_paused)
            self.thought *= self.clock == "slow"

    @invariant()
    def the_database_agrees(self):
        server, game = self.server, self.table.id
        assert server.moves(game) == [move.uci() for move in self.board.move_stack]
        assert server.ending(game) == (self.ending or ("*", None))
        for kind, view in (("draw", "open_offers"), ("takeback", "open_takebacks")):
            asker = None if self.ending else self.offers[kind]
            expected = [] if asker is None else [(self.table.names[not asker],)]
            assert server.sql(f"SELECT offered_by FROM {view} WHERE game = ?", game) == expected
        counts = self.is_rated and (self.ending is None or (self.ending[0] != "*" and len(self.spent) >= 2))
        assert server.sql("SELECT rated FROM game_list WHERE game = ?", game) == [(counts,)]


@pytest.mark.parametrize("examples", [4, pytest.param(30, marks=pytest.mark.slow)])
def test_the_server_agrees_with_the_model(server, examples):
    run_state_machine_as_test(lambda: Match(server), settings=settings(max_examples=examples, stateful_step_count=40))
    server.stop()
    assert "all is well" in server.ok("check")
