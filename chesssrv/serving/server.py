"""The whole server, started and stopped in the right order."""

import logging
import ssl
from contextlib import ExitStack

import gevent
from gevent.ssl import SSLContext

from chesssrv.core.background import BackgroundWork
from chesssrv.core.core import Core
from chesssrv.engines.finding import find_program, resolve
from chesssrv.errors import Failure
from chesssrv.net.connection_limiter import ConnectionLimiter
from chesssrv.net.listener import Handler, Listener
from chesssrv.serving.export import BackgroundExport
from chesssrv.serving.services import SERVICES
from chesssrv.settings import Settings
from chesssrv.store.database import Store
from chesssrv.store.folder import DataFolder
from chesssrv.timekeeper import Timekeeper
from chesssrv.web.service import Web

log = logging.getLogger(__name__)

LISTENERS = ("web", *SERVICES)


class Server:
    """A running server. If it cannot start it raises `Failure`, having changed no game."""

    def __init__(self, settings: Settings, time: Timekeeper) -> None:
        tls, engine = _tls_context(settings), _engine_command(settings.engine)
        folder = DataFolder(settings.data_dir)
        self.limiter = ConnectionLimiter(settings)
        self.listeners: dict[str, Listener] = {}
        with ExitStack() as cleanup:
            cleanup.enter_context(folder.lock_for_serving())
            store = Store(folder)
            cleanup.callback(store.close)
            for name in LISTENERS:
                if (port := settings.port_of(name)) is not None:
                    self.listeners[name] = Listener(name, port, settings, self.limiter, tls.get(name))
                    cleanup.callback(self.listeners[name].stop_accepting)
            self.core = Core(store, settings, time, engine=engine)
            cleanup.callback(self.core.passwords.close)
            self._background = BackgroundWork(self.core)
            self._background.start()
            if settings.export_dir is not None:
                cleanup.callback(BackgroundExport(self.core, settings.export_dir).stop)
            self._handlers = {name: self._handler(name) for name in self.listeners}
            for name, listener in self.listeners.items():
                listener.start(self._handlers[name])
            self._cleanup = cleanup.pop_all()
        if store.is_new:
            log.info("created a new database at %s", folder.database)

    @property
    def ports(self) -> dict[str, int]:
        return {name: listener.port for name, listener in self.listeners.items()}

    def warm_up(self) -> None:
        """Do now what would otherwise hold up the event loop at its first use."""
        if isinstance(web := self._handlers.get("web"), Web):
            web.compile_templates()

    def reload_certificate(self) -> None:
        """Load the certificate again, for new connections. One that cannot be loaded leaves the old in place."""
        try:
            contexts = _tls_context(self.core.settings)
        except Failure as failure:
            log.error("%s; keeping the certificate that is loaded", failure)
            return
        for name in contexts.keys() & self.listeners.keys():
            self.listeners[name].tls = contexts[name]
        log.info("reloaded the certificate" if contexts else "there is no certificate to reload")

    def stop(self, *, is_exiting: bool = False) -> None:
        """Finish writing and close. If the process `is_exiting`, the kernel closes the connections, much faster."""
        for listener in self.listeners.values():
            listener.stop_accepting()
        self._background.stop()
        # Whoever was waiting for the last commit still has a reply to send.
        gevent.sleep(0.01)
        if not is_exiting:
            for listener in self.listeners.values():
                listener.drop_connections()
        self._cleanup.close()

    def _handler(self, name: str) -> Handler:
        return Web(self.core, self.ports, self.limiter.by_listener) if name == "web" else SERVICES[name](self.core)


def _engine_command(setting: str | None) -> list[str] | None:
    if setting is None:
        stockfish = find_program("stockfish")
        return [stockfish] if stockfish else None
    return None if setting.lower() == "off" else resolve(setting)


def _tls_context(settings: Settings) -> dict[str, SSLContext]:
    if not (settings.tls or settings.tls_cert or settings.tls_key):
        return {}
    if not (settings.tls and settings.tls_cert and settings.tls_key):
        raise Failure("TLS needs all of --tls-cert, --tls-key, and --tls with the listeners that are to speak it")
    if unknown := sorted(set(settings.tls) - set(LISTENERS)):
        raise Failure(f"--tls: {unknown[0]} is not one of {', '.join(LISTENERS)}")
    context = SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except OSError as error:
        raise Failure(f"cannot load {settings.tls_cert} with the key {settings.tls_key}: {error.strerror}") from None
    return dict.fromkeys(settings.tls, context)
