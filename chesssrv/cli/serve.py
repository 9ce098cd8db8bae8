"""Run the server."""

import argparse
import faulthandler
import gc
import logging
import os
import signal
import sys
from contextlib import closing
from dataclasses import fields, replace
from typing import Any

import gevent

from chesssrv.cli import options
from chesssrv.cli.output import say
from chesssrv.cli.signals import stop_request
from chesssrv.net.interfaces import ANY_HOST, room_addresses
from chesssrv.net.listener import Listener
from chesssrv.net.loop_timer import LoopTimer
from chesssrv.serving.server import Server
from chesssrv.serving.services import SERVICES
from chesssrv.settings import Settings
from chesssrv.timekeeper import Timekeeper

log = logging.getLogger(__name__)

# A commit needs the GIL a few times, and by default waits up to 5 ms for each while the loop is busy.
_SWITCH_SECONDS = 0.0005
# The young generations stay small enough to collect in a few milliseconds, and the old one is rarely looked at.
_COLLECTION_THRESHOLDS = (10_000, 1, 100)
_LONGEST_STOP_SECONDS = 4.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_settings(parser, only={setting.name for setting in fields(Settings)} - {"data_dir", "log_level"})


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    # Until the server is up, SIGTERM ends the process at once. That is as safe as a kill, and a handler would
    # not run while start-up waits for a lock or a migration.
    server = Server(_without_clash_with_web(settings, arguments), Timekeeper())
    server.warm_up()
    stop = stop_request()
    # At a terminal and without TLS it keeps its usual meaning, that the terminal has closed.
    if settings.tls or not _has_terminal():
        gevent.signal_handler(signal.SIGHUP, server.reload_certificate)
    sys.setswitchinterval(_SWITCH_SECONDS)
    # What has been loaded so far lasts as long as the process, so no collection need look at it.
    gc.freeze()
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    for name, listener in server.listeners.items():
        address = _address(listener.host, listener.port)
        if name == "web":
            say(f"{name:9}{'https' if listener.has_tls else 'http'}://{address}")
        else:
            say(f"{name:9}{address}{' (TLS)' if listener.has_tls else ''}")
    say(f"database {server.core.store.folder.database}")
    if (web := server.listeners.get("web")) and (code := server.core.setup_code.offer()):
        address = _address("localhost" if web.host in ANY_HOST else web.host, web.port)
        site = f"{'https' if web.has_tls else 'http'}://{address}"
        say(f"This server has no organiser. To become the first, open {site}/setup/{code}")
    if web and web.host in ANY_HOST:
        _print_room_addresses(web)
    with closing(LoopTimer(server.core.timings)):
        stop.wait()
    # If a disk hangs, log where each thread stands and exit. All that a client has heard of is stored already.
    faulthandler.dump_traceback_later(_LONGEST_STOP_SECONDS, exit=True)
    log.info("stopping")
    server.stop(is_exiting=True)
    return 0


def _has_terminal() -> bool:
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY))
    except OSError:
        return False
    return True


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _print_room_addresses(web: Listener) -> None:
    urls = [f"{'https' if web.has_tls else 'http'}://{address}:{web.port}" for address in room_addresses()]
    if not urls:
        say("This machine is on no network, so nobody else can reach it.")
    elif len(urls) == 1:
        say(f"Others in the room can open {urls[0]}")
    else:
        say(f"Others in the room can open {urls[0]} or, if that fails, {' or '.join(urls[1:])}")


def _without_clash_with_web(settings: Settings, arguments: argparse.Namespace) -> Settings:
    """Turn off a listener whose default port the web front has been given, as a host's $PORT may be."""
    for name in SERVICES:
        setting = f"{name}_port"
        is_set = setting in arguments or os.environ.get(options.variable(setting))
        if settings.web_port and settings.port_of(name) == settings.web_port and not is_set:
            log.warning("%s is off, since the web front has its usual port; see --%s-port", name, name)
            off: dict[str, Any] = {setting: None}
            return replace(settings, **off)
    return settings
