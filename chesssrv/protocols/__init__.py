"""The TCP protocols. Each parses, calls the core, and maps its errors and events to the wire.

To add one, write a module with a `Service`, list it here, and give it a `<name>_port` in the settings.
"""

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
