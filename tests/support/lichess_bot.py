"""A client with the habits of lichess-bot, written from a description of them.

It reads fields without defaults wherever that program would fail for want of one.
"""

import json
import time

import chess
import gevent
import requests
from gevent.pool import Group

REQUEST_SECONDS, SILENCE_SECONDS = 2, 15


class LichessBot:
    def __init__(self, url, token, moves):
        self.url, self.token, self.moves = url, token, moves
        self.endings, self.repeats = [], 0
        self.greenlets = Group()

    def start(self):
        assert "bot:play" in self.request("POST", "/api/token/test", data=self.token)[self.token]["scopes"]
        account = self.request("GET", "/api/account")
        assert (account["title"], account["id"]) == ("BOT", account["username"].lower())
        self.name = account["username"]
        self.greenlets.spawn(self._listen)

    def request(self, method, path, **options):
        """It repeats after a time-out, a lost connection or a 5xx, and never after a 4xx."""
        give_up_at = time.monotonic() + 60
        while time.monotonic() < give_up_at:
            try:
                response = self._send(method, path, REQUEST_SECONDS, **options)
                if response.status_code < 500:
                    response.raise_for_status()
                    return response.json()
            except (requests.ConnectionError, requests.Timeout):
                pass
            self.repeats += 1
            gevent.sleep(0.1)
        raise TimeoutError(path)

    def _send(self, method, path, seconds, **options):
        with requests.Session() as session:
            session.trust_env = False
            headers = {"Authorization": f"Bearer {self.token}"}
            return session.request(method, self.url + path, headers=headers, timeout=seconds, **options)

    def _lines(self, path):
        return self._send("GET", path, SILENCE_SECONDS, stream=True).iter_lines()

    def _listen(self):
        for event in map(json.loads, filter(None, self._lines("/api/stream/event"))):
            if event["type"] == "challenge" and event["challenge"]["challenger"]["name"] != self.name:
                self._consider(event["challenge"])
            elif event["type"] == "gameStart":
                self.greenlets.spawn(self._play, event["game"]["id"])

    def _consider(self, challenge):
        playing = self.request("GET", "/api/account/playing")["nowPlaying"]
        assert all(game["gameId"] and game["speed"] and game["opponent"]["username"] for game in playing)
        assert {"rated", "timeControl", "color", "finalColor"} <= challenge.keys()
        if challenge["variant"]["key"] == "standard" and challenge["perf"]["name"] and challenge["speed"] == "blitz":
            self.request("POST", f"/api/challenge/{challenge['id']}/accept")
        else:
            self.request("POST", f"/api/challenge/{challenge['id']}/decline", data={"reason": "tooSlow"})

    def _play(self, game_id):
        lines = self._lines(f"/api/bot/game/stream/{game_id}")
        full = json.loads(next(lines))
        assert (full["type"], full["id"], full["variant"]["name"]) == ("gameFull", game_id, "Standard")
        assert abs(full["createdAt"] / 1000 - time.time()) < 600
        color, path = full["white"]["name"].lower() == self.name.lower(), f"/api/bot/game/{game_id}"
        for room in ("player", "spectator"):
            self.request("POST", f"{path}/chat", data={"room": room, "text": "Good luck!"})
        seen = self._respond(path, color, full["state"], None)
        for state in map(json.loads, filter(None, lines)):
            if state["type"] == "gameState":
                seen = self._respond(path, color, state, seen)
        self.endings.append((seen["status"], seen.get("winner")))

    def _respond(self, path, color, state, before):
        assert all(isinstance(state[name], int) for name in ("wtime", "btime", "winc", "binc"))
        plies, is_new = len(state["moves"].split()), before is None or before["moves"] != state["moves"]
        if state["status"] == "started" and is_new and (plies % 2 == 0) == color:
            is_offered = state.get("bdraw" if color == chess.WHITE else "wdraw", False)
            self.request("POST", f"{path}/move/{self.moves[plies]}", params={"offeringDraw": str(is_offered).lower()})
        return state
