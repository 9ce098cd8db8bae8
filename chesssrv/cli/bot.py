"""Play on the arena with a UCI engine, or with random moves."""

import argparse
import random
import ssl
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path

import chess

from chesssrv.bots import play_games
from chesssrv.bots.client import check_name
from chesssrv.bots.engine import START_SECONDS, Engine
from chesssrv.cli import options
from chesssrv.cli.output import say, warn
from chesssrv.errors import Failure
from chesssrv.settings import Settings, whole_number

_FAILURES_IN_A_ROW = 3
_VERDICTS = {1: "won", 0.5: "drew", 0: "lost"}
_OWN_ADDRESSES = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    positive = options.checked(whole_number(1))
    brain = parser.add_mutually_exclusive_group(required=True)
    brain.add_argument("--engine", metavar="COMMAND", help="a UCI engine, with any arguments")
    brain.add_argument("--random", action="store_true", help="play random legal moves")
    parser.add_argument("--user", required=True, metavar="NAME", help="the account to play as")
    options.add_password_flag(parser)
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
    options.add_settings(parser, only=("host", "arena_port", "tls", "tls_cert"))


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    if not settings.arena_port:
        raise Failure("--arena-port must name the port that the server listens on")
    check_name(arguments.user)
    if arguments.engine_dir and not arguments.engine_dir.is_dir():
        raise Failure(f"--engine-dir: {arguments.engine_dir} is not a folder")
    with ExitStack() as stack:
        engine = None
        if arguments.engine:
            think = arguments.think / 1000 if arguments.think else None
            engine = Engine(
                arguments.engine,
                dict(arguments.option),
                think,
                folder=arguments.engine_dir,
                timeout=arguments.engine_timeout,
            )
            stack.enter_context(closing(engine))
            engine.prepare()
        results = play_games(
            engine.choose if engine else _random_move,
            arguments.user,
            options.read_password(arguments, confirm=False),
            host=_OWN_ADDRESSES.get(settings.host, settings.host),
            port=settings.arena_port,
            tls=_tls_context(settings),
            on_start=engine.start_game if engine else None,
            on_login=engine.prepare if engine else None,
            people_only=arguments.people_only,
        )
        say(f"{arguments.user} is looking for a game.")
        failures = 0
        for number, game in enumerate(islice(results, arguments.games), 1):
            side = chess.COLOR_NAMES[game.color].title()
            say(f"Game {number}: {arguments.user} {_VERDICTS[game.score]} as {side}, {game.result} by {game.reason}.")
            failures = failures + 1 if engine and engine.failure else 0
            if engine and engine.failure:
                if failures == _FAILURES_IN_A_ROW or number == arguments.games:
                    raise engine.failure
                warn(f"note: {engine.failure}; starting it again")
    return 0


def _random_move(board: chess.Board) -> chess.Move:
    return random.choice(list(board.legal_moves))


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
