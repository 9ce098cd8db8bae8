import signal
from contextlib import ExitStack
from functools import partial

import pytest
from gevent import subprocess

from tests.support.hosts import CHESSSRV


@pytest.fixture
def spawn():
    def start_process(command, stdin=""):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        # A shell has its background jobs ignore Ctrl-C, and their children inherit that.
        heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        process = stack.enter_context(subprocess.Popen(list(map(str, command)), text=True, preexec_fn=heed, **pipes))
        stack.callback(process.kill)
        process.stdin.write(stdin)
        process.stdin.close()
        return process

    with ExitStack() as stack:
        yield start_process


@pytest.fixture
def bot(spawn):
    def start_bot(server, name, *flags, password=None):
        server.add_accounts(name)
        command = [*CHESSSRV, "bot", "--user", name, "--arena-port", server.ports["arena"], *flags]
        return spawn(command, f"{password or name + '-pw'}\n")

    return start_bot
