"""A server on a clock that the test moves, in a process of its own, since Playwright gives greenlets no turn."""

import sys
from pathlib import Path

from gevent import subprocess
from gevent.fileobject import FileObject

from tests.support.hosts import Host, InProcess
from tests.support.tools import PATIENCE, ROOT


class ManualProcess(Host):
    def start(self):
        command = [sys.executable, "-m", __name__, str(self.data_dir)]
        self.process = subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.ports["web"] = int(self.process.stdout.readline())

    def advance(self, seconds):
        print(seconds, file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "moved\n"

    def stop(self):
        self.process.communicate(timeout=PATIENCE)

    def url(self, path=""):
        return f"http://127.0.0.1:{self.ports['web']}{path}"


if __name__ == "__main__":
    with InProcess(Path(sys.argv[1])) as server:
        print(server.ports["web"], flush=True)
        for line in FileObject(0):
            server.time.advance(float(line))
            print("moved", flush=True)
