import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import sysconfig
from dataclasses import fields

import pytest

from chesssrv import cli
from chesssrv.cli import options
from chesssrv.settings import Settings
from tests.support.hosts import CHESSSRV, FREE_PORTS, Database
from tests.support.seats import correspondence_game, play
from tests.support.tools import PATIENCE, ROOT


def refusal(data_dir, *flags):
    """The one line with which the server declines to start."""
    command = [*CHESSSRV, "--data-dir", data_dir, *map(str, flags)]
    result = subprocess.run(command, env=os.environ | FREE_PORTS, capture_output=True, text=True, timeout=PATIENCE)
    assert (result.returncode, result.stdout) == (1, "")
    (line,) = result.stderr.splitlines()
    return line


def test_start_up_prints_each_address_and_makes_the_data_private(tmp_path, launch):
    (tmp_path / "data").mkdir(mode=0o755)
    server = launch("serve", "--ccp-port", "off")
    assert [line.split()[0] for line in server.banner] == ["web", "classic", "android", "xml", "arena", "database"]
    assert server.banner[0].split()[1] == server.url()
    assert server.banner[-1].split()[1] == str(server.path)
    play(correspondence_game(server), ["e2e4"])
    assert [path for path in (server.data_dir, *server.data_dir.iterdir()) if path.stat().st_mode & 0o077] == []


def test_a_port_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"127.0.0.1:{port} for xml: Address already in use" in refusal(tmp_path, "--xml-port", port)


def test_a_data_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert "cannot write to the data folder" in refusal(tmp_path / "file" / "data")


def test_a_second_server_on_the_same_folder(server):
    assert "another server is already running" in refusal(server.data_dir)


def test_a_database_from_a_newer_version_is_left_alone(tmp_path):
    database = Database(tmp_path)
    database.add_accounts("ann")
    database.sql("INSERT INTO schema_migration (name, applied) VALUES ('9999_future', '2030-01-01 00:00:00')")
    before = database.dump()
    assert "from a newer version" in refusal(tmp_path)
    assert database.dump() == before


def test_a_file_that_is_no_database_and_a_damaged_key(tmp_path):
    (tmp_path / "chess.db").write_text("x" * 1000)
    assert "file is not a database" in refusal(tmp_path)
    (tmp_path / "chess.db").unlink()
    (tmp_path / "secret.key").write_text("oops")
    assert "secret.key is damaged" in refusal(tmp_path)


def test_a_low_open_file_limit_lowers_the_connection_limit_with_a_warning(launch):
    server = launch(command=("sh", "-c", 'ulimit -n 200 && exec "$@"', "sh", *CHESSSRV))
    assert "the open-file limit of 200 allows only 136 connections" in server.log()


def test_the_procfile_serves_on_the_port_it_is_given(launch, monkeypatch):
    kind, _, line = (ROOT / "Procfile").read_text().strip().partition(": ")
    assert (kind, "--host 0.0.0.0" in line) == ("web", True)
    monkeypatch.setenv("PORT", "0")
    script = line.replace("python", f"exec {shlex.quote(sys.executable)}", 1) + ' "$@"'
    server = launch("--host", "127.0.0.1", command=("sh", "-c", script, "sh"), cwd=ROOT)
    assert server.ports["web"] != 8000
    assert server.web().get("/healthz").status == 200


def test_a_flag_wins_over_the_environment():
    environment = {
        "CHESSSRV_CCP_MAX_GAMES": "7",
        "CHESSSRV_XML_PORT": "off",
        "CHESSSRV_NO_GPS": "1",
        "CHESSSRV_HOST": "a",
    }
    settings = options.read_settings(cli.build_parser().parse_args(["--host", "b", "serve"]), environment)
    assert settings == Settings(ccp_max_games=7, xml_port=None, no_gps=True, host="b")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--xml-port", "70000"], "expected a port from 0 to 65535, or off"),
        (["--arena-movetime", "fast"], "expected a whole number"),
        (["--tls-cert", "cert.pem"], "TLS needs all of"),
        (["--tls", "mail", "--tls-cert", "a", "--tls-key", "b"], "mail is not one of"),
        (["--tls", "web", "--tls-cert", "a", "--tls-key", "b"], "cannot load a with the key b"),
    ],
)
def test_bad_settings_are_explained(tmp_path, flags, cause):
    result = subprocess.run([*CHESSSRV, *flags], cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert (result.returncode != 0, cause in result.stderr, "Traceback" in result.stderr) == (True, True, False)


def test_a_bad_variable_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("CHESSSRV_PRIVATE", "maybe")
    assert "CHESSSRV_PRIVATE: expected 1 or 0, not 'maybe'" in Database(tmp_path).cli("games").err


def test_every_setting_is_documented_with_its_default():
    pages = (ROOT / "docs" / "operating.md").read_text() + (ROOT / "docs" / "limits.md").read_text()
    for setting in fields(Settings):
        (row,) = re.findall(rf"^\|.*?`{options.flag(setting.name)}[` ].*", pages, re.MULTILINE)[:1]
        if setting.default:
            assert str(setting.default) in row.replace(",", ""), row


@pytest.mark.slow
def test_a_wheel_installs_a_command_that_serves_from_any_folder(tmp_path, launch, monkeypatch):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "chesssrv", source / "chesssrv", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "requirements.txt", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, source], check=True)
    subprocess.run([*pip, "install", *offline, "--target", target, *tmp_path.glob("*.whl")], check=True)
    # Without `site`, the checkout's own editable install is out of reach.
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(target), sysconfig.get_path("purelib")]))
    server = launch(command=(sys.executable, "-S", str(target / "bin" / "chesssrv")), cwd=tmp_path)
    play(correspondence_game(server), ["e2e4"])
    browser = server.web()
    assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', browser.get("/games/game").text)
    assets += [f"/static/vendor/chessground/{name}" for name in ("chessground.min.js", "NOTICE")]
    assets += [f"/static/vendor/chessops/{name}" for name in ("chessops.min.js", "NOTICE")]
    assert [browser.get(asset).status for asset in assets] == [200] * 33
