"""Programs on the Lichess API that are told each thing to do, for the tests of matches."""

import json

import chess

from tests.support.tools import eventually

IN_PLAY = "SELECT game, white, black FROM tournament_games WHERE status = 'playing' ORDER BY pairing"
OPENINGS = ("e4 e5", "d4 d5", "c4 c5", "Nf3 Nf6")


def fen_after(moves):
    board = chess.Board()
    for move in moves.split():
        board.push_san(move)
    return board.fen()


def write_book(folder):
    path = folder / "book.epd"
    path.write_text("".join(f"{fen_after(moves)}\n" for moves in OPENINGS))
    return path


class Programs:
    def __init__(self, host, *names):
        host.add_accounts(*names)
        self.host, self.streams = host, {}
        self._tokens = {name: host.ok("user", "token", name).strip() for name in names}

    def arrive(self, *names):
        for name in names or self._tokens:
            self.streams[name] = self.open(name, "stream/event")

    def open(self, name, path):
        stream = self.host.raw("web")
        stream.write(f"GET /api/{path} HTTP/1.0\r\nAuthorization: Bearer {self._tokens[name]}\r\n\r\n".encode())
        while stream.line(b"\r\n"):
            pass
        return stream

    def game_full(self, name, game):
        return next_json(self.open(name, f"bot/game/stream/{game}"))

    def post(self, name, game, action):
        browser = self.host.web()
        browser.csrf = "unused"
        page = browser.post(f"/api/bot/game/{game}/{action}", {"Authorization": f"Bearer {self._tokens[name]}"})
        assert page.status == 200, page.text

    def in_play(self, count):
        """Wait until just so many games are in play, and return each one's ID, White and Black."""
        found = eventually(lambda: len(found := self.host.sql(IN_PLAY)) == count and [found])[0]
        # The database has a game a moment before the server starts its clock, and a test may move time next.
        if core := getattr(self.host, "core", None):
            eventually(lambda: {game for game, _, _ in found} <= {game.id for game in core.games.loaded()})
        return found

    def end(self, board, winner):
        game, white, black = board
        if winner is None:
            self.post(white, game, "draw/yes")
            self.post(black, game, "draw/yes")
        else:
            self.post(black if winner == white else white, game, "resign")


def next_json(stream):
    return json.loads(next(filter(None, iter(stream.line, None))))


def store_results(database, name, pair_points):
    """Give the first pairs of a match these points for its first player, without playing."""
    pairings = database.sql(
        "SELECT pairing, white, black FROM tournament_games WHERE tournament = ? AND status = 'scheduled' ORDER BY 1",
        name,
    )
    results = {
        0: ("0-1", "1-0"),
        0.5: ("1/2-1/2", "1-0"),
        1: ("1-0", "1-0"),
        1.5: ("1-0", "1/2-1/2"),
        2: ("1-0", "0-1"),
    }
    games = zip(pairings, (result for points in pair_points for result in results[points]), strict=False)
    database.sql(
        """INSERT INTO games (public_id, status, pairing_id, white_name, black_name, white_via, black_via, result,
                              termination, start_fen, fen, started_at, ended_at)
           SELECT 'game' || json_extract(value, '$[0]'), 'finished', json_extract(value, '$[0]'),
                  json_extract(value, '$[1]'), json_extract(value, '$[2]'), 'api', 'api', json_extract(value, '$[3]'),
                  'adjudication', ?2, ?2, datetime(), datetime() FROM json_each(?1)""",
        json.dumps([(*pairing, result) for pairing, result in games]),
        chess.STARTING_FEN,
    )
