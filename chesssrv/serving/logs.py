"""The log's format: one line for each event, whatever text a user managed to put into it."""

import logging
import time


def printable(text: str) -> str:
    """Spell out the characters that could break a line or command a terminal."""
    if text.isprintable():
        return text
    return "".join(one if one.isprintable() else one.encode("unicode_escape").decode() for one in text)


class _OneLine(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


def set_up(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine("%(asctime)s %(levelname)-7s %(message)s", "%Y-%m-%dT%H:%M:%SZ"))
    logging.basicConfig(handlers=[handler])
    # Libraries stay at warning: peewee's debug lines would hold password hashes.
    logging.getLogger("chesssrv").setLevel(level.upper())
