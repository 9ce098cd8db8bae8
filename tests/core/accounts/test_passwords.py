import hashlib

from gevent import monkey

from chesssrv.core.accounts import passwords


def test_argon2_runs_off_the_event_loop_and_only_once_for_a_right_password(monkeypatch):
    thread_id, threads = monkey.get_original("_thread", "get_ident"), []
    stored, verify = passwords.hash_password("right"), passwords.verify_password
    monkeypatch.setattr(passwords, "verify_password", lambda *pair: threads.append(thread_id()) or verify(*pair))
    checker = passwords.Passwords(threads=1)
    assert [checker.verify(guess, stored) for guess in ("right", "right", "wrong", "wrong")] == [
        True,
        True,
        False,
        False,
    ]
    assert len(threads) == 3
    assert thread_id() not in threads
    assert not checker.verify("right", passwords.hash_password("changed"))
    checker.close()


def test_the_database_holds_neither_the_password_nor_its_sha1(server):
    assert server.classic().ask("create ann tr0ub4dor") == 0
    dump = "".join(server.dump())
    assert "tr0ub4dor" not in dump
    assert hashlib.sha1(b"tr0ub4dor").hexdigest() not in dump
    server.xml().log_in("ann", "tr0ub4dor")
