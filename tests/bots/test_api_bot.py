"""`chesssrv bot --api` as a process, against a real server."""

import shlex
import signal
import sys

import gevent
import psutil
import pytest
import requests

from chesssrv.errors import NotSaved
from chesssrv.rules.board import make_board
from chesssrv.web.lichess import game_routes
from tests.support.hosts import CHESSSRV
from tests.support.tools import PATIENCE, ROOT, eventually, program

pytestmark = pytest.mark.slow

ENGINE = shlex.join([sys.executable, str(ROOT / "tests" / "support" / "stand_in_engine.py")])
GATED_ENGINE = shlex.join([sys.executable, str(ROOT / "tests" / "bots" / "gated_engine.py")])
BLITZ = {"clock.limit": 600, "clock.increment": 2}


def token_of(host, name, *, is_bot=True):
    host.add_accounts(name)
    token = host.ok("user", "token", name).strip()
    if is_bot:
        ApiUser(host, token).post("/api/bot/account/upgrade")
    return token


class ApiUser:
    def __init__(self, host, token):
        self._host, self._token = host, token

    def request(self, method, path, form=None):
        with requests.Session() as session:
            session.trust_env = False
            url = f"http://127.0.0.1:{self._host.ports['web']}{path}"
            headers = {"Authorization": f"Bearer {self._token}"}
            response = session.request(method, url, data=form, headers=headers, timeout=PATIENCE)
        assert response.ok, response.text
        return response.json()

    def post(self, path, form=None):
        return self.request("POST", path, form)

    def challenge(self, terms=BLITZ, **more):
        """Challenge the bot, which is White unless `color` says otherwise. Return the game, or why it was declined."""
        game = self.post("/api/challenge/dice", {"color": "black"} | terms | more)["id"]

        def answer():
            shown = self.request("GET", f"/api/challenge/{game}/show")
            return game if shown["status"] == "accepted" else shown.get("declineReasonKey")

        return eventually(answer)

    def act(self, game, action):
        self.post(f"/api/board/game/{game}/{action}")

    def reply(self, game, plies):
        """Make some move once the game has this many plies."""
        eventually(lambda: len(self._host.moves(game)) == plies)
        self.act(game, f"move/{next(iter(make_board(moves=self._host.moves(game)).legal_moves))}")


@pytest.fixture
def ann(cooperative_requests):
    return lambda host: ApiUser(host, token_of(host, "ann", is_bot=False))


@pytest.fixture
def dice(spawn, cooperative_requests, tmp_path):
    def start_bot(host, *flags, habits=None):
        brain = ("--engine", f"{ENGINE} {habits}", "--engine-dir", tmp_path) if habits else ()
        command = [*CHESSSRV, "bot", "--api", "--web-port", host.ports["web"], *brain, *flags]
        process = spawn(command, f"{token_of(host, 'dice')}\n")
        assert next_line(process.stdout) == "dice is looking for a game."
        return process

    return start_bot


class Gate:
    """The test's side of the gated engine."""

    def __init__(self, folder):
        self.flags = ("--engine", GATED_ENGINE, "--engine-dir", folder)
        self._asked, self._open = folder / "asked", folder / "open"
        self._asked.touch()
        self._open.touch()

    def questions(self):
        return self._asked.read_text().splitlines()

    def await_question(self, number):
        eventually(lambda: len(self.questions()) >= number)
        return self.questions()[number - 1]

    def open(self, answers):
        self._open.write_text("x" * answers)


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path)


def next_line(pipe):
    with gevent.Timeout(PATIENCE):
        return pipe.readline().strip()


def test_it_accepts_challenges_while_it_has_room_and_declines_offers(server, dice, ann):
    process, ann = dice(server, "--random", "--concurrency", 2, "--games", 2, "--people-only"), ann(server)
    assert ApiUser(server, token_of(server, "rival")).challenge() == "nobot"
    assert ann.challenge(terms={}) == "timecontrol"
    aborted, drawish = ann.challenge(color="white"), ann.challenge()
    assert ann.challenge() == "later"
    ann.act(aborted, "abort")
    eventually(lambda: "was aborted" in next_line(process.stderr))
    ann.reply(drawish, 1)
    eventually(lambda: len(server.moves(drawish)) == 3)
    offers = server.core.games.get(drawish)
    ann.act(drawish, "draw/yes")
    eventually(lambda: offers.offered_by is None)
    ann.act(drawish, "takeback/yes")
    eventually(lambda: offers.offers.takeback_by is None)
    ann.act(drawish, "resign")
    assert next_line(process.stdout) == "Game 1: dice won as White, 1-0 by resignation."
    last = ann.challenge(color="white", fen="7k/8/8/8/8/8/6q1/7K w - - 0 1")
    assert ann.challenge() == "later"
    ann.act(last, "move/h1g2")
    assert next_line(process.stdout) == "Game 2: dice drew as Black, 1/2-1/2 by insufficient material."
    assert (process.wait(PATIENCE), len(server.moves(drawish))) == (0, 3)


def test_a_failing_engine_resigns_and_three_in_a_row_end_the_bot(server, dice, ann):
    process, ann = dice(server, habits="crash fine a1a8 hang '(none)'"), ann(server)
    for number, verdict in enumerate(("lost", "won", "lost", "lost", "lost"), 1):
        game = ann.challenge({"clock.limit": 1 if number == 4 else 600})
        if verdict == "won":
            eventually(lambda game=game: server.moves(game))
            ann.act(game, "resign")
        assert next_line(process.stdout).startswith(f"Game {number}: dice {verdict} as White")
        assert server.ending(game)[1] == "resignation"
    *notes, last = process.stderr.read().splitlines()
    assert (process.wait(PATIENCE), len(notes), "gave no move" in last) == (1, 3, True)


def test_a_crashing_engine_resigns_and_is_started_again(server, dice, ann):
    process, ann = dice(server, habits="crash fine"), ann(server)
    ann.challenge()
    assert next_line(process.stdout) == "Game 1: dice lost as White, 0-1 by resignation."
    assert next_line(process.stderr).endswith("starting it again")
    game = ann.challenge()
    eventually(lambda: server.moves(game))


@pytest.mark.parametrize(("clock", "answers", "status"), [(600, 1, 0), (5, 0, 1)])
def test_an_engine_whose_flag_falls_has_failed_only_if_it_hangs(server, dice, ann, gate, clock, answers, status):
    process, ann = dice(server, *gate.flags, "--games", 1), ann(server)
    game = ann.challenge({"clock.limit": clock})
    gate.open(1)
    ann.reply(game, 1)
    gate.await_question(2)
    server.time.advance(clock + 1)
    eventually(lambda: server.ending(game)[0] == "0-1")
    gate.open(1 + answers)
    assert next_line(process.stdout).startswith("Game 1: dice lost as White")
    assert process.wait(PATIENCE) == status


def test_a_position_gets_one_move_and_only_while_it_is_current(server, dice, ann, gate, monkeypatch):
    sent, make_move = [], game_routes.move

    def fail_before_and_then_after(request, game_id, uci):
        if request.path.startswith("/api/board"):
            return make_move(request, game_id, uci)
        sent.append(uci)
        if len(sent) > 1:
            make_move(request, game_id, uci)
        raise NotSaved

    monkeypatch.setattr(game_routes, "move", fail_before_and_then_after)
    monkeypatch.setenv("CHESSSRV_TOKEN", token_of(server, "dice"))
    dice(server, *gate.flags)
    ann, twin = ann(server), ApiUser(server, token_of(server, "dice"))
    game = ann.challenge()
    assert gate.await_question(1) == "go wtime 20870 btime 600000 winc 2000 binc 2000"
    ann.act(game, "draw/yes")
    gate.open(1)
    ann.reply(game, 1)
    assert gate.await_question(2) == "go wtime 599900 btime 600000 winc 2000 binc 2000"
    # While the engine thinks, another client of the account moves. The engine's answer would still be legal.
    twin.act(game, "move/h2h3")
    ann.reply(game, 3)
    gate.open(3)
    eventually(lambda: len(server.moves(game)) == 5)
    assert (sent, len(gate.questions())) == (["a2a3", "a2a3", server.moves(game)[4]], 3)
    assert ann.challenge(variant="chess960") == "variant"


def test_an_engine_is_stopped_when_its_game_ends_and_on_ctrl_c(server, dice, ann, gate):
    process, ann = dice(server, *gate.flags), ann(server)
    hung = psutil.Process(process.pid).children(recursive=True)
    game = ann.challenge()
    gate.await_question(1)
    ann.act(game, "resign")
    assert next_line(process.stdout) == "Game 1: dice won as White, 1-0 by resignation."
    game = ann.challenge()
    gate.await_question(2)
    engines = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    assert (process.wait(PATIENCE), process.stderr.read()) == (130, "")
    eventually(lambda: all(has_ended(engine) for engine in (*hung, *engines)))
    assert server.ending(game)[0] == "*"


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_games_go_on_after_the_server_is_killed(launch, dice, ann):
    server = launch()
    process, ann = dice(server, "--concurrency", 2, "--games", 2, habits="fine"), ann(server)
    games = [ann.challenge(), ann.challenge()]
    for game in games:
        ann.reply(game, 1)
    server.stop(signal.SIGKILL)
    server.start(keeping="web")
    for number, game in enumerate(games, 1):
        ann.reply(game, 3)
        eventually(lambda game=game: len(server.moves(game)) == 5)
        ann.act(game, "resign")
        assert next_line(process.stdout) == f"Game {number}: dice won as White, 1-0 by resignation."
    assert process.wait(PATIENCE) == 0


def test_it_plays_more_games_than_it_would_accept_and_ends_when_its_token_does(server, dice, ann):
    own, ann = ApiUser(server, token_of(server, "dice")), ann(server)
    games = [own.post("/api/challenge/ann", clock | {"color": "white"})["id"] for clock in (BLITZ, {})]
    ann.post(f"/api/challenge/{games[0]}/accept")
    process = dice(server, "--log-level", "debug", habits="fine")
    ann.post(f"/api/challenge/{games[1]}/accept")
    eventually(lambda: all(server.moves(game) for game in games))
    server.ok("user", "disable", "dice")
    assert process.wait(PATIENCE) == 1
    log = process.stderr.read()
    assert ("does not accept the token" in log.splitlines()[-1], "csrv_" in log) == (True, False)


def test_stockfish_plays_from_set_positions_and_castles_in_chess960(server, dice, ann):
    process, ann = dice(server, "--engine", program("stockfish"), "--think", 50), ann(server)
    ann.challenge(color="white", fen="r5k1/8/8/8/8/8/5PPP/6K1 b - - 0 1")
    assert next_line(process.stdout) == "Game 1: dice won as Black, 0-1 by checkmate."
    # Castling mates, and leaves the king where it is.
    game = ann.challenge(variant="chess960", fen="4rkr1/4p1p1/8/8/8/8/8/6KR w K - 0 1")
    assert next_line(process.stdout) == "Game 2: dice won as White, 1-0 by checkmate."
    assert server.moves(game) == ["g1h1"]
