"""`chesssrv`, which exits at once if a real thread does what has crashed or hung it, however rarely that shows."""

import os
import sys
import threading

from gevent import monkey
from gevent.hub import Hub

from chesssrv.__main__ import main

MAIN_THREAD = threading.get_ident()


def require_main_thread(what):
    if threading.get_ident() != MAIN_THREAD:
        os.write(2, f"a thread {what}\n".encode())
        os._exit(70)


def on_audit(event, arguments):
    if event == "import" and arguments[0].startswith(("passlib", "argon2")):
        require_main_thread(f"imported {arguments[0]}")


def make_hub(hub, *arguments, make=Hub.__init__, **options):
    require_main_thread("waited on something of gevent's")
    make(hub, *arguments, **options)


sys.addaudithook(on_audit)
Hub.__init__ = make_hub
try:
    main()
finally:
    assert not monkey.is_anything_patched()
