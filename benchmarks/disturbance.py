"""What logins and crowds do to everyone else's reply times."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from statistics import median, quantiles
from time import perf_counter

from benchmarks import arena, games, hosts, tables
from benchmarks.games import Line
from benchmarks.hosts import Host
from benchmarks.loop import Link, Script, WrongReply
from benchmarks.report import Figure, milliseconds
from benchmarks.speed import seat
from chesssrv.core.accounts.passwords import hash_password

_GAMES = 1000
_ROUNDS = 7
_SECONDS = 4
_LOGINS_A_SECOND = 20
_SPECTATORS, _DEAF = 500, 50


def logins(lines: Sequence[Line]) -> Iterator[Figure]:
    names = [f"new{number}" for number in range(_LOGINS_A_SECOND * _SECONDS * _ROUNDS)]
    login_times: list[float] = []

    def log_in(name: str, due: float) -> Script:
        yield due
        host.loop.disconnect((yield from tables.log_in_classic(host, name)))
        login_times.append(perf_counter() - due)

    @contextmanager
    def storm() -> Iterator[None]:
        others = host.loop.running
        for number in range(_LOGINS_A_SECOND * _SECONDS):
            host.loop.spawn(log_in(names.pop(), perf_counter() + number / _LOGINS_A_SECOND))
        yield
        host.loop.run_until(lambda: host.loop.running == others)

    with hosts.data_folder(2 * _GAMES) as data, ThreadPoolExecutor(2) as pool:
        # Each has a hash of its own and logs in once, so every one of these logins pays for argon2.
        hosts.add_accounts(data, zip(names, pool.map(hash_password, [hosts.PASSWORD] * len(names)), strict=True))
        with hosts.chesssrv(data) as host:
            ratio, basis = _compare(host, lines, storm)
    measure = f"p99 of {_GAMES:,} games during {_LOGINS_A_SECOND} logins a second, against none"
    yield Figure(measure, ratio, f"{basis}; median login {milliseconds(median(login_times))}", at_most=3)


def spectators(lines: Sequence[Line]) -> Iterator[Figure]:
    watched = max(games.seeded(10, 500), key=lambda line: len(line.moves))
    show = arena.ArenaCounts()

    @contextmanager
    def crowd() -> Iterator[None]:
        links: list[Link] = []
        host.loop.finish(*(_watch_in_browser(host, links) for _ in range(_SPECTATORS)))
        for link in links[:_DEAF]:
            host.loop.stop_reading(link)
        coming = watched.moves[show.moves + 1].encode()
        host.loop.run_for(0.5)
        yield
        if not all(coming in link.buffer for link in links[_DEAF:]):
            raise WrongReply("a spectator missed a move")
        for link in links:
            host.loop.disconnect(link)
        host.loop.run_for(1.5)

    with hosts.data_folder(2 * _GAMES + 2) as data, hosts.chesssrv(data) as host:
        for name in (f"p{2 * _GAMES}", f"p{2 * _GAMES + 1}"):
            host.loop.spawn(arena.bot(host, name, arena.tree_of([watched]), show, interval=1))
        ratio, basis = _compare(host, lines, crowd)
    measure = f"p99 of those games beside {_SPECTATORS} browser spectators, {_DEAF} not reading, against none"
    yield Figure(measure, ratio, basis, at_most=3)


def _watch_in_browser(host: Host, links: list[Link]) -> Script:
    link = host.loop.connect(host.ports["web"])
    link.send(b"GET /api/games?player=p%d HTTP/1.1\r\nHost: localhost\r\n\r\n" % (2 * _GAMES))
    while b'"id":"' not in (line := (yield from link.line())):
        pass
    game_id = line.partition(b'"id":"')[2].partition(b'"')[0]
    link.send(b"GET /events?game=%b HTTP/1.1\r\nHost: localhost\r\n\r\n" % game_id)
    while (yield from link.line()) != b"event: game":
        pass
    links.append(link)


def _compare(
    host: Host, lines: Sequence[Line], disturbance: Callable[[], AbstractContextManager[None]]
) -> tuple[float, str]:
    """Alternate calm and disturbed spells, so that a machine whose speed drifts treats both alike."""
    counts = tables.Counts()
    for table in seat(host, tables.Correspondence, range(_GAMES)):
        host.loop.spawn(table.play(lines, counts, interval=1))
    host.loop.run_for(3)
    calm_spells, disturbed_spells = [], []
    for _ in range(_ROUNDS):
        calm_spells.append(_p99(host, counts))
        with disturbance():
            disturbed_spells.append(_p99(host, counts))
    calm, disturbed = median(calm_spells), median(disturbed_spells)
    return disturbed / calm, f"{milliseconds(disturbed)} against {milliseconds(calm)}"


def _p99(host: Host, counts: tables.Counts) -> float:
    counts.reply_times.clear()
    host.loop.run_for(_SECONDS)
    return quantiles(counts.reply_times, n=100)[98]
