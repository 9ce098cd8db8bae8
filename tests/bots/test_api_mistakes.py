"""What `chesssrv bot --api` says when it cannot begin."""

import socket

import pytest

from tests.safety.test_access import new_certificate


def complaint(server, *flags, token=""):
    output = server.cli("bot", "--random", "--api", "--web-port", server.ports["web"], *flags, stdin=token)
    assert (output.status, output.out, output.err.count("\n"), "csrv_" in output.err) == (1, "", 1, False)
    return output.err


@pytest.fixture
def token(server):
    server.add_accounts("ann")
    return server.ok("user", "token", "ann")


def test_a_token_comes_from_a_file_a_variable_or_a_pipe(server, token, tmp_path, monkeypatch):
    (tmp_path / "token").write_text(token)
    assert "ann is not a bot account" in complaint(server, token=token)
    assert "ann is not a bot account" in complaint(server, "--token-file", tmp_path / "token")
    monkeypatch.setenv("CHESSSRV_TOKEN", token)
    assert "ann is not a bot account" in complaint(server)


def test_a_bad_token_is_explained_and_never_repeated(server, token):
    assert "no token was given" in complaint(server)
    assert "does not accept the token" in complaint(server, token="csrv_wrong")
    assert "not a token" in complaint(server, token="csrv_a\rb")
    assert "--token-file cannot be read" in complaint(server, "--token-file", token.strip())


def test_a_bad_url_is_explained(server, token):
    site = f"127.0.0.1:{server.ports['web']}"
    for url in (token.strip(), "", site, f"ftp://{site}", f"http://{site}/api", f"http://a@{site}", f"http://{site}x"):
        assert "URL must be like" in complaint(server, "--url", url, token=token)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "Connection refused" in complaint(server, "--web-port", closed.getsockname()[1], token=token)
    assert "cannot reach the API" in complaint(server, "--web-port", server.ports["ccp"], token=token)


def test_a_certificate_must_be_trusted(start, tmp_path):
    certificate = new_certificate(tmp_path)
    server = start(tls=("web",), tls_cert=certificate, tls_key=certificate)
    server.add_accounts("ann")
    token, flags = server.ok("user", "token", "ann"), ("--host", "localhost", "--tls", "web")
    assert "cannot be trusted" in complaint(server, *flags, token=token)
    assert "ann is not a bot account" in complaint(server, *flags, "--tls-cert", certificate, token=token)


def test_the_flags_of_the_api_are_refused_on_the_arena(server):
    output = server.cli("bot", "--random", "--user", "ann", "--concurrency", 2, "--arena-port", server.ports["arena"])
    assert (output.status, "need --api" in output.err) == (1, True)
