import berserk
import pytest


@pytest.fixture
def connect(cooperative_requests):
    """A berserk client for an account, which is made if need be."""

    def client_of(host, name, *, is_bot=True):
        host.add_accounts(name)
        sessions.append(berserk.TokenSession(host.ok("user", "token", name).removesuffix("\n")))
        sessions[-1].trust_env = False
        client = berserk.Client(sessions[-1], base_url=f"http://127.0.0.1:{host.ports['web']}")
        client.token = sessions[-1].token
        if is_bot:
            client.account.upgrade_to_bot()
        return client

    sessions = []
    yield client_of
    for session in sessions:
        session.close()
