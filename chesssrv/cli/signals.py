"""Stopping in good order when asked to."""

import signal

import gevent
from gevent.event import Event


def stop_request() -> Event:
    """An event that Ctrl-C or SIGTERM sets, in place of ending the process."""
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        gevent.signal_handler(number, stop.set)
    return stop
