"""The table of TCP protocols, by the names of their listeners."""

from collections.abc import Callable

from chesssrv.core.core import Core
from chesssrv.protocols import arena, ccp, correspondence, xml
from chesssrv.protocols.service import Service

SERVICES: dict[str, Callable[[Core], Service]] = {
    "classic": lambda core: correspondence.Correspondence(core, correspondence.CLASSIC),
    "android": lambda core: correspondence.Correspondence(core, correspondence.ANDROID),
    "xml": xml.Xml,
    "ccp": ccp.Ccp,
    "arena": arena.Arena,
}
