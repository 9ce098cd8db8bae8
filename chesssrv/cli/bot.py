"""Play with a UCI engine or with random moves, on the arena or through the Lichess API."""

import argparse
import getpass
import os
import ssl
import sys
from collections.abc import Iterable
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice
from pathlib import Path

import chess

from chesssrv.bots import play_games
from chesssrv.bots.api_bot import ApiBot, FinishedGame, bot_account
from chesssrv.bots.api_client import ApiClient
from chesssrv.bots.client import check_name
from chesssrv.bots.engine import START_SECONDS, Engine
from chesssrv.bots.players import PlayerPool, RandomPlayer, random_move
from chesssrv.cli import options
from chesssrv.cli.output import say, warn
from chesssrv.errors import Failure
from chesssrv.settings import Settings, whole_number

_TOKEN_VARIABLE = "CHESSSRV_TOKEN"
_FAILURES_IN_A_ROW = 3
_VERDICTS = {1: "won", 0.5: "drew", 0: "lost"}
_OWN_ADDRESSES = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    positive = options.checked(whole_number(1))
    brain = parser.add_mutually_exclusive_group(required=True)
    brain.add_argument("--engine", metavar="COMMAND", help="a UCI engine, with any arguments")
    brain.add_argument("--random", action="store_true", help="play random legal moves")
    route = parser.add_mutually_exclusive_group(required=True)
    route.add_argument("--user", metavar="NAME", help="play on the arena, as this account")
    route.add_argument("--api", action="store_true", help="play through the Lichess API, as a token's account")
    options.add_password_flag(parser)
    parser.add_argument("--url", help="with --api: the server (default: from --host, --web-port and --tls)")
    parser.add_argument(
        "--token-file",
        type=Path,
        metavar="FILE",
        help=f"with --api: where the token is (default: {_TOKEN_VARIABLE}, or else standard input)",
    )
    parser.add_argument(
        "--concurrency",
        type=positive,
        metavar="N",
        help="with --api: keep N engines ready, and accept challenges while in fewer games (default: 1)",
    )
    parser.add_argument("--games", type=positive, metavar="N", help="stop after N games (default: never)")
    parser.add_argument(
        "--option",
        type=options.checked(_option),
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set an engine option; may be repeated",
    )
    parser.add_argument("--think", type=positive, metavar="MS", help="think at most this long for a move")
    parser.add_argument("--engine-dir", type=Path, metavar="DIR", help="the engine's working directory")
    parser.add_argument(
        "--engine-timeout",
        type=positive,
        default=START_SECONDS,
        metavar="SECONDS",
        help=f"for the engine to start, or to get ready for a game (default: {START_SECONDS})",
    )
    parser.add_argument("--people-only", action="store_true", help="wait to be chosen, and pair with no other bot")
    options.add_settings(parser, only=("host", "arena_port", "web_port", "tls", "tls_cert"))


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    # Taken out, so that no engine inherits it.
    token = os.environ.pop(_TOKEN_VARIABLE, "")
    if arguments.engine_dir and not arguments.engine_dir.is_dir():
        raise Failure(f"--engine-dir: {arguments.engine_dir} is not a folder")
    if arguments.api:
        _play_through_api(arguments, settings, token)
    elif arguments.url or arguments.token_file or arguments.concurrency:
        raise Failure("--url, --token-file and --concurrency need --api in place of --user")
    else:
        _play_on_arena(arguments, settings)
    return 0


def _play_on_arena(arguments: argparse.Namespace, settings: Settings) -> None:
    if not settings.arena_port:
        raise Failure("--arena-port must name the port that the server listens on")
    check_name(arguments.user)
    with ExitStack() as stack:
        engine = None
        if arguments.engine:
            engine = stack.enter_context(closing(_engine(arguments)))
            engine.prepare()
        results = play_games(
            engine.choose if engine else random_move,
            arguments.user,
            options.read_password(arguments, confirm=False),
            host=_OWN_ADDRESSES.get(settings.host, settings.host),
            port=settings.arena_port,
            tls=_tls_context(settings),
            on_start=engine.start_game if engine else None,
            on_login=engine.prepare if engine else None,
            people_only=arguments.people_only,
        )
        finished = ((result, engine.failure if engine else None) for result in results)
        _report(arguments.user, finished, arguments.games)


def _play_through_api(arguments: argparse.Namespace, settings: Settings, token: str) -> None:
    url = _web_url(settings) if arguments.url is None else arguments.url
    client = ApiClient(url, _read_token(arguments, token), settings.tls_cert)
    concurrency = arguments.concurrency or 1
    players = PlayerPool(partial(_engine, arguments) if arguments.engine else RandomPlayer, concurrency)
    with closing(client), closing(players):
        # Before the first request, which may start the clocks of games that have waited for this bot.
        players.prepare()
        account = bot_account(client)
        bot = ApiBot(
            client,
            account["id"],
            players,
            concurrency=concurrency,
            games=arguments.games,
            people_only=arguments.people_only,
        )
        with closing(bot):
            _report(account["username"], bot.results(), arguments.games)


def _report(name: str, finished: Iterable[FinishedGame], games: int | None) -> None:
    """Print each result as it comes. Raises an engine's failure if it keeps failing, or fails in the last game."""
    say(f"{name} is looking for a game.")
    failures = 0
    for number, (game, failure) in enumerate(islice(finished, games), 1):
        side = chess.COLOR_NAMES[game.color].title()
        say(f"Game {number}: {name} {_VERDICTS[game.score]} as {side}, {game.result} by {game.reason}.")
        failures = failures + 1 if failure else 0
        if failure:
            if failures == _FAILURES_IN_A_ROW or number == games:
                raise failure
            warn(f"note: {failure}; starting it again")


def _engine(arguments: argparse.Namespace) -> Engine:
    return Engine(
        arguments.engine,
        dict(arguments.option),
        arguments.think / 1000 if arguments.think else None,
        folder=arguments.engine_dir,
        timeout=arguments.engine_timeout,
    )


def _web_url(settings: Settings) -> str:
    if not settings.web_port:
        raise Failure("--web-port must name the port that the server listens on")
    scheme = "https" if "web" in settings.tls else "http"
    host = _OWN_ADDRESSES.get(settings.host_of("web"), settings.host_of("web"))
    if ":" in host:
        host = f"[{host}]"
    return f"{scheme}://{host}:{settings.web_port}"


def _read_token(arguments: argparse.Namespace, from_environment: str) -> str:
    """There is no flag for the token itself, since any user of the machine can see a command line."""
    if arguments.token_file:
        try:
            token: str = arguments.token_file.read_text(encoding="utf-8-sig", errors="replace")
        except OSError as error:
            # The name is not repeated, since it may be the token itself.
            raise Failure(f"--token-file cannot be read: {error.strerror}") from None
    elif from_environment:
        token = from_environment
    elif arguments.password_stdin or not sys.stdin.isatty():
        token = sys.stdin.readline()
    else:
        try:
            token = getpass.getpass("Token: ")
        except EOFError:
            token = ""
    if not token.strip():
        raise Failure(f"no token was given: put it in --token-file FILE, in {_TOKEN_VARIABLE} or on standard input")
    return token.strip()


def _option(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError("expected NAME=VALUE")
    return name.strip(), value.strip()


def _tls_context(settings: Settings) -> ssl.SSLContext | None:
    if "arena" not in settings.tls:
        return None
    context = ssl.create_default_context()
    if settings.tls_cert is not None:
        context.load_verify_locations(settings.tls_cert)
    return context
