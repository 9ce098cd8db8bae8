"""What logins and crowds do to everyone else's reply times."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles
from time import perf_counter

from benchmarks import arena, games, hosts, tables
from benchmarks.games import Line
from benchmarks.hosts import Host
from benchmarks.loop import Link, Script, WrongReply
from benchmarks.report import Figure, milliseconds
from benchmarks.speed import seat
from chesssrv.core.passwords import hash_password

_GAMES = 1000
_SECONDS = 15
_LOGINS_A_SECOND = 20
_SPECTATORS, _DEAF = 500, 50


def logins(lines: Sequence[Line]) -> Iterator[Figure]:
    names = [f"new{number}" for number in range(_LOGINS_A_SECOND * _SECONDS)]
    login_times: list[float] = []

    def log_in(name: str, due: float) -> Script:
        yield due
        host.loop.disconnect((yield from tables.log_in_classic(host, name)))
        login_times.append(perf_counter() - due)

    with hosts.data_folder(2 * _GAMES) as data, ThreadPoolExecutor(2) as pool:
        # Each has a hash of its own and logs in once, so every one of these logins pays for argon2.
        hosts.add_accounts(data, zip(names, pool.map(hash_password, [hosts.PASSWORD] * len(names)), strict=True))
        with hosts.chesssrv(data) as host:
            tally = _start_games(host, lines)
            calm = _p99(host, tally)
            for number, name in enumerate(names):
                host.loop.spawn(log_in(name, perf_counter() + number / _LOGINS_A_SECOND))
            disturbed = _p99(host, tally)
            host.loop.run_until(lambda: len(login_times) == len(names))
    basis = f"{_compared(disturbed, calm)}; slowest login {max(login_times):.2f} s"
    measure = f"p99 of {_GAMES:,} games during {_LOGINS_A_SECOND} logins a second, against none"
    yield Figure(measure, disturbed / calm, basis, at_most=3)


def spectators(lines: Sequence[Line]) -> Iterator[Figure]:
    watched = max(games.seeded(5, 300), key=lambda line: len(line.moves))
    for kind, watch, moves_a_second in (("arena", _watch_on_arena, 5), ("browser", _watch_in_browser, 1)):
        with hosts.data_folder(2 * _GAMES + 2) as data:
            eyes = [f"eye{number}" for number in range(_SPECTATORS)]
            hosts.add_accounts(data, ((name, hosts.shared_hash()) for name in eyes), is_spectator=True)
            with hosts.chesssrv(data) as host:
                tally, show = _start_games(host, lines), arena.ArenaTally()
                for name in (f"p{2 * _GAMES}", f"p{2 * _GAMES + 1}"):
                    host.loop.spawn(arena.bot(host, name, arena.tree_of([watched]), show, 1 / moves_a_second))
                calm = _p99(host, tally)
                links: list[Link] = []
                host.loop.finish(*(watch(host, name, links) for name in eyes))
                for link in links[:_DEAF]:
                    host.loop.stop_reading(link)
                host.loop.run_for(1)
                latest = watched.moves[show.moves + 1].encode()
                disturbed = _p99(host, tally)
                if not all(latest in link.buffer for link in links[_DEAF:]):
                    raise WrongReply("a spectator missed a move")
        measure = f"p99 of those games beside {_SPECTATORS} {kind} spectators, {_DEAF} not reading, against none"
        yield Figure(measure, disturbed / calm, _compared(disturbed, calm), at_most=2)


def _watch_on_arena(host: Host, name: str, links: list[Link]) -> Script:
    link, _ = yield from arena.log_in(host, name)
    links.append(link)


def _watch_in_browser(host: Host, name: str, links: list[Link]) -> Script:
    link = host.loop.connect(host.ports["web"])
    link.send(b"GET /api/games?player=p%d HTTP/1.1\r\nHost: localhost\r\n\r\n" % (2 * _GAMES))
    while b'"id":"' not in (line := (yield from link.line())):
        pass
    game_id = line.partition(b'"id":"')[2].partition(b'"')[0]
    link.send(b"GET /events?game=%b HTTP/1.1\r\nHost: localhost\r\n\r\n" % game_id)
    while (yield from link.line()) != b"event: game":
        pass
    links.append(link)


def _start_games(host: Host, lines: Sequence[Line]) -> tables.Tally:
    tally = tables.Tally()
    for table in seat(host, tables.Correspondence, range(_GAMES)):
        host.loop.spawn(table.play(lines, tally, interval=1))
    host.loop.run_for(3)
    return tally


def _p99(host: Host, tally: tables.Tally) -> float:
    tally.reply_times.clear()
    host.loop.run_for(_SECONDS)
    return quantiles(tally.reply_times, n=100)[98]


def _compared(disturbed: float, calm: float) -> str:
    return f"{milliseconds(disturbed)} against {milliseconds(calm)}"
