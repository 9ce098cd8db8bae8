"""The servers under measurement, each in a process of its own."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection
from pathlib import Path
from time import perf_counter

from benchmarks.loop import Loop, WrongReply
from chesssrv.core.accounts.passwords import hash_password
from chesssrv.core.accounts.secret_key import SecretKey
from chesssrv.serving.server import LISTENERS
from chesssrv.store import accounts
from chesssrv.store.database import Store
from chesssrv.store.folder import DataFolder

ROOT = Path(__file__).parents[1]
CHESSSRV = (sys.executable, str(ROOT / "server.py"))
PASSWORD = "benchmark"


@dataclass
class Host:
    pid: int
    ports: dict[str, int]
    startup_seconds: float
    loop: Loop


def processor_seconds(pid: int, *, main_thread: bool = False) -> float:
    fields = Path(f"/proc/{pid}/task/{pid}/stat" if main_thread else f"/proc/{pid}/stat").read_text().rpartition(")")[2]
    return sum(map(int, fields.split()[11:13])) / os.sysconf("SC_CLK_TCK")


def exact_processor_seconds(pid: int) -> float:
    """Of the threads that are alive. `processor_seconds` counts in hundredths, too coarse for an idle server."""
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def fetch(host: Host, path: str) -> bytes:
    with closing(HTTPConnection("127.0.0.1", host.ports["web"], timeout=120)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        if response.status != 200:
            raise WrongReply(f"{path}: {response.status}")
        return response.read()


def memory_mib(pid: int, kind: str = "VmRSS") -> float:
    """Resident memory, or with VmHWM its peak. A process that has just ended has none."""
    match = re.search(rf"{kind}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(match[1]) / 1024 if match else 0


@contextmanager
def scratch_folder() -> Iterator[Path]:
    # Beside the checkout, because the system's temporary folder may be in memory, where syncing is free.
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as path:
        yield Path(path)


@contextmanager
def data_folder(players: int) -> Iterator[Path]:
    """A database with the accounts p0, p1 and so on. They share one hash, so that setting up is quick."""
    with scratch_folder() as path:
        add_accounts(path / "data", ((f"p{number}", shared_hash()) for number in range(players)))
        yield path / "data"


@cache
def shared_hash() -> str:
    return hash_password(PASSWORD)


def add_accounts(path: Path, hashes: Iterable[tuple[str, str]]) -> None:
    with closing(Store(DataFolder(path))) as store:
        sealed = SecretKey(store.folder).seal_sha1(PASSWORD)
        if jobs := [accounts.add(name, password_hash=stored, sealed_sha1=sealed) for name, stored in hashes]:
            store.writer.write(*jobs)


@contextmanager
def chesssrv(data: Path, *flags: str, command: Sequence[str] = CHESSSRV) -> Iterator[Host]:
    ports = [f"--{name}-port=0" for name in LISTENERS]
    with _running([*command, f"--data-dir={data}", *ports, *flags], data.with_name("server.log")) as host:
        yield host


@contextmanager
def earlier_release(commit: str) -> Iterator[Host]:
    """A release from the checkout's history, on an empty data folder."""
    with scratch_folder() as path:
        archive = subprocess.check_output(["git", "archive", commit, "chesssrv", "server.py"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", path], input=archive, check=True)
        with chesssrv(path / "data", command=(sys.executable, str(path / "server.py"))) as host:
            yield host


@contextmanager
def ceiling() -> Iterator[Host]:
    with _running([sys.executable, "-m", "benchmarks.ceiling"], Path(os.devnull)) as host:
        yield host


@contextmanager
def _running(command: list[str], log_path: Path) -> Iterator[Host]:
    began = perf_counter()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("CHESSSRV_")}
    with (
        log_path.open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True, env=environment, cwd=ROOT) as process,
        closing(Loop()) as loop,
    ):
        try:
            assert process.stdout is not None
            ports = {}
            while not (line := process.stdout.readline()).startswith("database"):
                if not line:
                    raise RuntimeError(f"the server did not start: {log_path.read_text()}")
                ports[line.split()[0]] = int(line.rpartition(":")[2])
            yield Host(process.pid, ports, perf_counter() - began, loop)
        finally:
            process.terminate()
            process.wait()
    if "Traceback" in (text := log_path.read_text()):
        raise RuntimeError(f"the server logged an exception: {text[text.index('Traceback') :][:2000]}")
