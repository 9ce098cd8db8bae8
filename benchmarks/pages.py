"""What a visit to a game's page costs in a real browser, and what an idle server costs, against release 1.2."""

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import median
from typing import Any, NamedTuple

from playwright.sync_api import Browser, BrowserContext, Page, sync_playwright

from benchmarks import hosts
from benchmarks.games import Line
from benchmarks.hosts import Host
from benchmarks.report import Figure, milliseconds

_RELEASE_1_2 = "cb4f424"
_SLOW_LINK = {"offline": False, "latency": 150, "downloadThroughput": 200_000, "uploadThroughput": 94_000}
_PLIES, _ROUNDS, _LOADS, _IDLE_SECONDS = 40, 5, 5, 30
_SETTLING_MS = 600
_NOTE_BOARD = """new MutationObserver(() => {
    if (document.querySelector("#board piece")) window.boardAt ??= performance.now();
}).observe(document, { childList: true, subtree: true })"""


class _Visit(NamedTuple):
    seconds: float
    requests: int
    kib: float


class _Player:
    """Someone with a game in play on a server."""

    def __init__(self, browser: Browser, host: Host, moves: Sequence[str]) -> None:
        self._browser, self._host = browser, host
        self._site = f"http://127.0.0.1:{host.ports['web']}"
        pages = [self._sign_up(name) for name in ("white", "black")]
        self._url = _post(pages[0], "/new", kind="link", clock="timed", minutes="60")
        game = self._url.rpartition("/")[2]
        _post(pages[1], "/game/join", game=game)
        for ply, uci in enumerate(moves):
            _post(pages[ply % 2], "/game/move", game=game, text=uci)
        self._login = pages[0].context.storage_state()
        for page in pages:
            page.context.close()

    def two_visits(self) -> list[_Visit]:
        """Visit with an empty cache and then again, over the slow link."""
        with self._new_browser() as context:
            return [self._visit(context.new_page(), _SLOW_LINK) for _ in range(2)]

    def cost_of_repeat_load(self) -> float:
        """Return the server's processor time, less what it takes in as long a time with no load."""
        with self._new_browser() as context:
            self._visit(context.new_page())
            began, used = time.perf_counter(), hosts.exact_processor_seconds(self._host.pid)
            for _ in range(_LOADS):
                self._visit(context.new_page())
            seconds, used = time.perf_counter() - began, hosts.exact_processor_seconds(self._host.pid) - used
        return (used - seconds * _shares_of_a_core([self._host], 2)[0]) / _LOADS

    def _new_browser(self) -> BrowserContext:
        return self._browser.new_context(storage_state=self._login)

    def _sign_up(self, name: str) -> Page:
        page = self._browser.new_context(base_url=self._site).new_page()
        page.goto("/signup")
        _post(page, "/signup", name=name, password=hosts.PASSWORD)
        page.goto("/password")
        return page

    def _visit(self, page: Page, link: dict[str, Any] | None = None) -> _Visit:
        sizes: list[int] = []
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        if link:
            network.send("Network.emulateNetworkConditions", link)
        # What comes from the cache has no size.
        network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
        page.add_init_script(_NOTE_BOARD)
        # A new tab is busy starting for a while, which is no part of a visit.
        page.wait_for_timeout(_SETTLING_MS)
        with page.expect_websocket():
            page.goto(self._url)
        page.wait_for_timeout(_SETTLING_MS)
        seconds = page.evaluate("window.boardAt") / 1000
        page.close()
        return _Visit(seconds, 1 + sum(size > 0 for size in sizes), sum(sizes) / 1024)


def visits(lines: Sequence[Line]) -> Iterator[Figure]:
    moves = next(line.moves[:_PLIES] for line in lines if len(line.moves) > _PLIES)
    with _both_servers() as servers, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        players = [_Player(browser, host, moves) for host in servers]
        rounds = [[player.two_visits() for player in players] for _ in range(_ROUNDS)]
        costs = [[player.cost_of_repeat_load() for player in players] for _ in range(_ROUNDS)]
    (first, second), (old_first, old_second) = (
        [_medians(same) for same in zip(*of_server, strict=True)] for of_server in zip(*rounds, strict=True)
    )
    slow = "on a link of 150 ms and 1.6 Mbit/s"
    yield Figure(
        f"Seconds to a game's board on a first visit, {slow}",
        first.seconds,
        f"1.2: {old_first.seconds:.2f}",
        at_most=1.2,
    )
    yield Figure(
        "KiB of that visit", first.kib, f"{first.requests} requests; 1.2: {old_first.kib:.0f} KiB", at_most=100
    )
    yield Figure(
        "Seconds to the board on a second visit", second.seconds, f"1.2: {old_second.seconds:.2f}", at_most=0.45
    )
    yield Figure(
        "Requests of that visit, with its WebSocket", second.requests, f"1.2: {old_second.requests}", at_most=2
    )
    now, before = (median(of_server) for of_server in zip(*costs, strict=True))
    basis = f"{milliseconds(now)} against {milliseconds(before)}"
    yield Figure("The server's processor time for a repeat load, against 1.2", now / before, basis, at_most=0.333)


def idle(_: Sequence[Line]) -> Iterator[Figure]:
    with _both_servers() as servers:
        time.sleep(3)
        now, before = _shares_of_a_core(servers, _IDLE_SECONDS)
    basis = f"{now:.2%} of a core against {before:.2%}"
    yield Figure("An idle server's processor time, against 1.2", now / before, basis, at_most=0.25)


@contextmanager
def _both_servers() -> Iterator[list[Host]]:
    with hosts.data_folder(0) as data, hosts.chesssrv(data) as now, hosts.earlier_release(_RELEASE_1_2) as before:
        yield [now, before]


def _shares_of_a_core(servers: list[Host], seconds: float) -> list[float]:
    before = [hosts.exact_processor_seconds(host.pid) for host in servers]
    time.sleep(seconds)
    return [
        (hosts.exact_processor_seconds(host.pid) - used) / seconds for host, used in zip(servers, before, strict=True)
    ]


def _medians(visits: Sequence[_Visit]) -> _Visit:
    return _Visit._make(map(median, zip(*visits, strict=True)))


def _post(page: Page, path: str, **form: str) -> str:
    """Return the address that the answer leads to."""
    token = page.locator("[name=csrf]").first.input_value()
    answer = page.request.post(path, form={**form, "csrf": token}, fail_on_status_code=True)
    return answer.url
