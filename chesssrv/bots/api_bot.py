"""A bot on the Lichess API, which answers its account's challenges and plays every game that starts."""

import logging
from collections.abc import Callable, Iterator
from contextlib import closing, suppress

import gevent
from gevent.event import Event
from gevent.pool import Group
from gevent.queue import Queue

from chesssrv.bots.api_client import ApiClient, Json, Refused, Unreachable
from chesssrv.bots.api_game import ApiGame
from chesssrv.bots.client import GameResult
from chesssrv.bots.game_state import VARIANTS
from chesssrv.bots.game_stream import GameStream
from chesssrv.bots.players import Player, PlayerPool
from chesssrv.bots.reconnecting import growing_pauses
from chesssrv.errors import Failure
from chesssrv.rules.variant import Variant

log = logging.getLogger(__name__)

FinishedGame = tuple[GameResult, Failure | None]
"""A result, and what went wrong with the engine in that game."""


def bot_account(client: ApiClient) -> Json:
    """Return the token's account. Raises `Failure` unless the server answers, and the account is a bot's."""
    try:
        account = client.get("/api/account")
    except (Unreachable, Refused) as error:
        raise Failure(f"cannot reach the API at {client.url}: {error}") from None
    if "id" not in account or "username" not in account:
        raise Failure(f"cannot reach the API at {client.url}: the answer is not an account")
    if account.get("title") != "BOT":
        raise Failure(
            f"{account['username']} is not a bot account; `chesssrv user add NAME --bot` makes one, "
            "and a POST to /api/bot/account/upgrade turns this into one"
        )
    return account


class ApiBot:
    def __init__(
        self,
        client: ApiClient,
        account_id: str,
        players: PlayerPool,
        *,
        concurrency: int,
        games: int | None = None,
        people_only: bool = False,
    ) -> None:
        """`concurrency` and `games` limit the challenges that it accepts, at one time and in all."""
        self._client = client
        self._account_id = account_id
        self._players = players
        self._concurrency = concurrency
        self._games_left = games
        self._people_only = people_only
        self._playing: set[str] = set()
        self._finished: set[str] = set()
        self._connected = Event()
        self._greenlets = Group()
        self._outbox: Queue[FinishedGame | Exception] = Queue()

    def results(self) -> Iterator[FinishedGame]:
        """Play until closed, and yield each game as it finishes."""
        self._spawn(self._listen)
        while True:
            finished = self._outbox.get()
            if isinstance(finished, Exception):
                raise finished
            yield finished

    def close(self) -> None:
        """Stop playing. Games in play are left as they are, for the bot's next start."""
        self._greenlets.kill()

    def _spawn(self, work: Callable[[], None]) -> None:
        def work_or_report() -> None:
            try:
                work()
            except Exception as error:
                self._outbox.put(error)

        self._greenlets.spawn(work_or_report)

    def _listen(self) -> None:
        pauses = growing_pauses()
        while True:
            try:
                with self._client.stream("/api/stream/event") as events:
                    # The games reconnect on this signal, since their clocks start again once the bot is back.
                    self._connected.set()
                    # The stream may repeat a challenge before it repeats the games that leave no room for it.
                    for game in self._client.get("/api/account/playing")["nowPlaying"]:
                        self._begin(game["gameId"])
                    pauses = growing_pauses()
                    for event in events:
                        self._on_event(event)
            except (Unreachable, Refused) as error:
                self._connected.clear()
                pause = next(pauses)
                log.warning("%s: %s; trying again in %g s", self._client.url, error, pause)
                gevent.sleep(pause)

    def _on_event(self, event: Json) -> None:
        if event["type"] == "gameStart":
            self._begin(event["game"]["gameId"])
        elif event["type"] == "challenge" and event["challenge"]["challenger"]["id"] != self._account_id:
            # It may have been withdrawn since.
            with suppress(Refused):
                self._answer(event["challenge"])

    def _answer(self, challenge: Json) -> None:
        route = f"/api/challenge/{challenge['id']}"
        if reason := self._reason_to_decline(challenge):
            log.info("declining a challenge from %s: %s", challenge["challenger"]["name"], reason)
            self._client.post(f"{route}/decline?reason={reason}")
            return
        self._client.post(f"{route}/accept")
        # The game takes its room now, since another challenge may come before its `gameStart`.
        self._begin(challenge["id"])

    def _reason_to_decline(self, challenge: Json) -> str | None:
        variant = VARIANTS.get(challenge["variant"]["key"])
        if self._people_only and challenge["challenger"].get("title") == "BOT":
            return "noBot"
        if variant is None or (variant == Variant.CHESS960 and not self._players.plays_chess960):
            return "variant"
        # Without a clock, an opponent who walks away would keep an engine for ever.
        if challenge["timeControl"]["type"] != "clock":
            return "timeControl"
        room = self._concurrency if self._games_left is None else min(self._concurrency, self._games_left)
        return "later" if len(self._playing) >= room else None

    def _begin(self, game_id: str) -> None:
        """Play a game, unless it has been heard of before. Each reconnection announces all of them again."""
        if game_id not in self._playing and game_id not in self._finished:
            self._playing.add(game_id)
            self._spawn(lambda: self._host(game_id))

    def _host(self, game_id: str) -> None:
        player = self._players.take()
        result = self._play(game_id, player)
        self._playing.remove(game_id)
        if result is not None:
            self._finished.add(game_id)
            if self._games_left is not None:
                self._games_left -= 1
            self._outbox.put((result, player.failure))
        self._players.give_back(player)

    def _play(self, game_id: str, player: Player) -> GameResult | None:
        log.debug("game %s begins", game_id)
        try:
            with closing(GameStream(self._client, game_id, self._account_id, self._connected)) as stream:
                result = ApiGame(self._client, game_id, stream, player).play().result()
        except Refused as error:
            log.warning("game %s cannot be followed: %s", game_id, error)
            return None
        if result is None:
            log.info("game %s was aborted, and is not counted", game_id)
        return result
