"""What every TCP protocol has in common."""

import logging
from abc import ABC, abstractmethod

from gevent.socket import socket

from chesssrv.core.core import Core
from chesssrv.errors import Stopping
from chesssrv.net.addresses import Peer
from chesssrv.net.connection import Connection

log = logging.getLogger(__name__)


class Service(ABC):
    refusal: bytes
    """What a client is told when there is no room for it."""
    capacity: int | None = None
    """With this many connections the listener stops accepting, and further clients wait."""

    def __init__(self, core: Core) -> None:
        self.core = core

    @abstractmethod
    def serve(self, connection: Connection) -> None:
        """Talk to one client until its connection ends."""

    def handle(self, sock: socket, peer: Peer) -> None:
        connection = Connection(sock, peer, self.core)
        try:
            self.serve(connection)
            connection.finish()
        except Stopping:
            log.debug("%s: cut short by the server stopping", peer)
        finally:
            connection.release()
