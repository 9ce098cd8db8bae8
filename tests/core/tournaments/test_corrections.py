"""What a game's PGN, `show` and the ratings say once an organiser has changed its board."""

import io
import json
import signal
import subprocess
import sys

import chess.pgn
import pytest

from chesssrv.core.ratings.glicko import Rating
from tests.support import games
from tests.support.club import await_boards, create
from tests.support.hosts import KILLED_AT_A_STATEMENT, Database, restore
from tests.support.seats import correspondence_game, play
from tests.support.tools import FIXTURES, eventually

pytestmark = pytest.mark.usefixtures("quick_polls")

HISTORY = "SELECT player, number, rating FROM rating_history ORDER BY 1, 2"


def played(server, moves, *flags):
    """Return the game of ann, with White, against bob."""
    create(server, ("ann", "bob"), "--games", 2, *flags, clock="3d")
    ((game, *names),) = await_boards(server, 1, 1)
    browsers = [server.web(name) for name in names]
    for ply, move in enumerate(moves):
        assert browsers[ply % 2].act(game, "move", move) is None
    return game


def do(server, action, *arguments):
    server.ok("tournament", action, "cup", *arguments)


def settled(server, query=HISTORY):
    pending = "SELECT id FROM games WHERE rating_due UNION ALL SELECT id FROM ratings_to_correct"
    eventually(lambda: not server.sql(pending))
    return server.sql(query)


def history_after(*results):
    """Return the ratings that these games give, each as White, Black and White's score."""
    ratings, counts, history = {}, {}, []
    for white, black, score in results:
        before = {name: ratings.get(name, Rating()) for name in (white, black)}
        for player, opponent, points in ((white, black, score), (black, white, 1 - score)):
            ratings[player], counts[player] = (
                before[player].after([(before[opponent], points)]),
                counts.get(player, 0) + 1,
            )
            history.append((player, counts[player], round(ratings[player].rating)))
    return sorted(history)


@pytest.mark.parametrize(
    ("change", "result", "words", "score"),
    [
        (("result", 1, "ann", "1-0"), "1-0", "corrected the result to 1-0", 1),
        (("result", 1, "ann", "1/2-1/2"), "1/2-1/2", "corrected the result to 1/2-1/2", 0.5),
        (("result", 1, "ann", "white-absent"), "0-1", "corrected the result to 0-1 by forfeit", None),
        (("result", 1, "ann", "both-absent"), "*", "neither player scores", None),
        (("result", 1, "ann", "wooden"), "*", "took this game back", None),
        (("replay", "ann"), "*", "took this game back", None),
        (("unpair",), "*", "took this game back", None),
    ],
)
def test_a_mate_that_is_overruled_shows_what_counts_everywhere(server, tmp_path, change, result, words, score):
    game, path = played(server, games.FOOLS_MATE.moves), tmp_path / "games.pgn"
    assert settled(server) == history_after(("ann", "bob", 0))
    server.ok("export", path)
    do(server, *change)
    assert settled(server) == ([] if score is None else history_after(("ann", "bob", score)))

    text = server.web().get(f"/games/{game}.pgn").text
    read = chess.pgn.read_game(io.StringIO(text))
    remark = " ".join(read.end().comments[-1].split())
    assert (read.headers["Result"], read.headers["PlayedResult"], read.errors) == (result, "0-1", [])
    assert (remark.startswith("Black won by checkmate. "), words in remark) == (True, True)
    assert (text in server.web().get("/tournaments/cup.pgn").text) == (change[0] == "result")
    assert words in server.ok("show", game)
    shown = json.loads(server.ok("show", game, "--json"))
    assert (shown["result"], shown["correction"]["result"]) == ("0-1", result)

    # Our own files, from before the change and after it, may be replaced and add no game.
    for _ in range(2):
        server.ok("export", path)
    path.write_text(text)
    server.ok("import", path)
    assert server.sql("SELECT * FROM games WHERE import_key IS NOT NULL") == []
    for name in ("elsewhere", "further"):
        other = Database(tmp_path / name)
        other.ok("import", path)
        assert (other.ending()[0], "all is well" in other.ok("check")) == (result, True)
        other.ok("export", path)


def test_a_result_that_is_set_back_is_as_played_again(server, tmp_path):
    game = played(server, games.FOOLS_MATE.moves)
    text = server.web().get(f"/games/{game}.pgn").text
    for result in ("1-0", "both-absent", "0-1"):
        do(server, "result", 1, "ann", result)
        server.ok("export", tmp_path / "cup.pgn", "--tournament", "cup")
    assert ((tmp_path / "cup.pgn").read_text(), settled(server)) == (text, history_after(("ann", "bob", 0)))


def test_a_mate_with_another_result_is_still_refused_unless_the_file_owns_up(server, tmp_path):
    (path := tmp_path / "wrong.pgn").write_text('[Result "1-0"]\n[PlayedResult "1-0"]\n\n1. f3 e5 2. g4 Qh4# 1-0\n')
    assert "on the board it is 0-1" in server.cli("import", path).err


def test_later_games_are_rated_as_if_the_wrong_ruling_had_never_been(server):
    played(server, ["e4", "e5"])
    do(server, "result", 1, "ann", "1-0")
    eventually(lambda: server.sql(HISTORY) == history_after(("ann", "bob", 1)))
    later = [("bob", "cat", 0), ("cat", "dan", 0), ("eve", "fay", 0), ("dan", "ann", 0)]
    for white, black, _ in later:
        server.time.advance(60)
        play(correspondence_game(server, game_id=white, names=(white, black)), games.FOOLS_MATE.moves, "0-1")
    for ruling, first in (("0-1", [("ann", "bob", 0)]), ("both-absent", []), ("1/2-1/2", [("ann", "bob", 0.5)])):
        do(server, "result", 1, "ann", ruling)
        expected = history_after(*first, *later)
        assert settled(server) == expected
        leaders = {name: round(standing.rating.rating) for name, standing in server.core.ratings.leaderboard(10)}
        assert leaders == {name: rating for name, _, rating in expected}


def test_a_later_game_that_was_deleted_keeps_its_gain(server):
    played(server, games.FOOLS_MATE.moves)
    play(correspondence_game(server, game_id="gone", names=("cat", "bob")), games.FOOLS_MATE.moves, "0-1")
    server.ok("game", "delete", "gone")
    of_bob = "SELECT rating FROM ratings JOIN accounts ON id = account_id WHERE name = 'bob' ORDER BY number"
    (first,), (second,) = settled(server, of_bob)
    do(server, "unpair")
    assert settled(server, of_bob) == [(pytest.approx(1500 + second - first),)]


@pytest.mark.parametrize(
    ("flags", "view"), [(["--casual"], None), (["--variant", "chess960"], "chess960_rating_history")]
)
def test_a_correction_rates_only_a_rated_game_and_in_its_own_variant(server, flags, view):
    game = played(server, ["a3", "a6"], *flags)
    assert server.web("ann").act(game, "resign") is None
    do(server, "result", 1, "ann", "1-0")
    assert settled(server) == []
    in_chess960 = server.sql(HISTORY.replace("rating_history", "chess960_rating_history"))
    assert in_chess960 == (history_after(("ann", "bob", 1)) if view else [])


def test_a_kill_while_ratings_are_corrected_leaves_them_whole_and_it_is_done_again(server):
    played(server, games.FOOLS_MATE.moves)
    before = settled(server)
    server.stop()
    do(server, "result", 1, "ann", "1-0")
    ports = [f"--{name}-port=0" for name in server.ports]
    command = [sys.executable, "-c", KILLED_AT_A_STATEMENT, 'INSERT INTO "ratings"', "serve", *ports]
    killed = subprocess.run([*command, "--data-dir", server.data_dir], check=False, timeout=60)
    assert (killed.returncode, server.sql(HISTORY)) == (-signal.SIGKILL, before)
    server.start()
    assert settled(server) == history_after(("ann", "bob", 1))


def test_a_games_page_shows_what_counts_even_if_it_is_open(server, monkeypatch):
    monkeypatch.setattr("chesssrv.web.live.feed._HEARTBEAT_SECONDS", 0.05)
    game = played(server, games.FOOLS_MATE.moves)
    page = server.web("ann").socket(game=game)
    page.until("game", lambda state: state["ratings"]["white"].get("change") == -162)
    do(server, "result", 1, "ann", "1-0")
    state = page.until("game", lambda state: state["ratings"]["white"].get("change") == 162)
    assert (state["result"], state["headline"]) == ("1-0", "An organiser corrected the result to 1-0.")
    do(server, "unpair")
    state = server.web().state(game)
    assert (state["result"], state["correction"]) == ("*", "As played: Black won by checkmate")
    assert "Does not count" in server.web().get("/players/ann").words


def test_a_result_that_was_corrected_before_the_upgrade_is_rated_again(tmp_path, start):
    database = restore(tmp_path, FIXTURES / "databases" / "0009_matches.sql")
    database.sql("UPDATE games SET pairing_id = NULL WHERE pairing_id = 1")
    database.sql("UPDATE games SET pairing_id = 1 WHERE id = 11")
    (rated,) = database.sql("SELECT white_account_id, result FROM games WHERE id = 11")
    database.sql("UPDATE pairings SET ruling = '0-1', is_forfeit = 0, is_void = 0, is_taken_back = 0 WHERE id = 1")
    assert (rated, database.sql("SELECT rating FROM leaderboard WHERE player = 'ivy'")) == ((3, "1-0"), [(1662,)])
    assert settled(start(), "SELECT rating FROM leaderboard WHERE player = 'ivy'") == [(1338,)]


@pytest.mark.parametrize("first", ["0-1", "both-absent"])
def test_a_corrected_game_against_a_deleted_player_leaves_the_ratings(server, first):
    played(server, games.FOOLS_MATE.moves)
    do(server, "result", 1, "ann", first)
    settled(server)
    server.ok("user", "delete", "bob")
    do(server, "result", 1, "ann", "1-0")
    assert settled(server) == []
