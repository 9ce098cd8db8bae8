"""Stopping in good order on Ctrl-C or SIGTERM."""

import signal

import gevent
from gevent.event import Event


def stop_request() -> Event:
    """Return an event that Ctrl-C or SIGTERM sets, in place of ending the process."""
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        gevent.signal_handler(number, stop.set)
    return stop
