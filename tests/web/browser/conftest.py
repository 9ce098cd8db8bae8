"""Headless Chromium against a real server process. Any console error fails a test."""

import sys

import pytest
from gevent import subprocess
from playwright.sync_api import expect, sync_playwright

from tests.support.tools import PATIENCE, ROOT, program

expect.set_options(timeout=PATIENCE * 1000)

# Chromium would load the pages of its own address bar for each window, at thrice the cost of the window.
# This list replaces Playwright's, so it repeats those of them that matter here.
UNUSED = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,PreloadTopChromeWebUI,"
    "SpareRendererForSitePerProcess,AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,"
    "HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,"
    "OptimizationHints,PaintHolding,PreconnectToSearch,RenderDocument,Translate"
)
# On a slow machine, a first move could otherwise come too late.
UNHURRIED_SERVER = """
from chesssrv import limits
from chesssrv.__main__ import main
limits.FIRST_MOVE_SECONDS = limits.HOST_AWAY_SECONDS = 600
main()
"""


@pytest.fixture(scope="session")
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", f"--disable-features={UNUSED}"]
        )
        yield browser
        browser.close()


@pytest.fixture
def site(launch):
    return launch(command=(sys.executable, "-c", UNHURRIED_SERVER))


@pytest.fixture
def problems():
    found = []
    yield found
    assert found == []


@pytest.fixture
def visit(site, chromium, problems):
    def open_browser(name=None, base_url=None, at="/", **options):
        base_url = base_url or site.url()
        contexts.append(chromium.new_context(base_url=base_url, **options))
        contexts[-1].set_default_timeout(PATIENCE * 1000)
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url.startswith(base_url) or problems.append(request.url))
        if name:
            cookie_name, _, value = site.web(name).cookie.partition("=")
            contexts[-1].add_cookies([{"name": cookie_name, "value": value, "url": base_url}])
        if at is not None:
            page.goto(at)
        return page

    contexts = []
    yield open_browser
    for context in contexts:
        context.close()


@pytest.fixture
def proxy(site, hosts):
    """Put `tests/support/proxy.py` before the site, with these flags, and return its URL."""

    def start_proxy(*flags):
        command = [sys.executable, ROOT / "tests" / "support" / "proxy.py", str(site.ports["web"]), *flags]
        process = hosts.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        hosts.callback(process.kill)
        return f"http://127.0.0.1:{int(process.stdout.readline())}"

    return start_proxy
