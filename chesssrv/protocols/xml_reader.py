"""Reading XML messages from a byte stream. No sockets here.

A message ends where its element closes, and expat says where that is. XML has no way to go on after an
error, so the rest of this module finds the next message after a broken one. docs/protocols/xml.md has the rules.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

from chesssrv import limits
from chesssrv.protocols.xml_writer import BadXml

_COMMAND_TAGS = ("auth", "chess", "chat", "gps", "quit")
_COMMAND = rb"<(?:%b|\?xml)[\s/>]" % "|".join(_COMMAND_TAGS).encode()
_command_at = re.compile(_COMMAND).match
_ANY_COMMAND = re.compile(rb"(?=%b)" % _COMMAND)
_NEXT_LINE = re.compile(rb"\n")
_NEXT_COMMAND_LINE = re.compile(rb"\n(?=%b)" % _COMMAND)
_prolog = re.compile(rb"(?:[ \t\r\n]+|\xef\xbb\xbf|<\?.*?\?>|<!--.*?-->)*", re.DOTALL).match
_junk_to_line_end = re.compile(rb"[ \t\r]*(?:[^<\s\xef]|</)[^\n]*\n").match
_root_tag = re.compile(rb"<([\w:.-]{1,100})").match
_indented_second_line = re.compile(rb"[^\n]*\n[ \t]+(?!\s|%b)" % _COMMAND).match
_plain_move = re.compile(
    rb'<chess username="([\w .-]{1,100})"><move from="(\w\w)" to="(\w\w)" ?/></chess>(\r?\n)?'
).fullmatch
_LONGEST_BOUNDARY = 110
_UNCLOSED = "That is not well-formed XML in UTF-8: an element is never closed."


class _Closed(Exception):
    """Stops the parser at the end of a message, since what follows is another document."""


class _Broken(BadXml):
    def __init__(self, cause: str, offset: int) -> None:
        super().__init__(cause)
        self.offset = offset


class XmlFramer:
    __slots__ = ("_boundary", "_buffer", "_is_mid_line")

    def __init__(self) -> None:
        self._buffer = b""
        self._boundary: re.Pattern[bytes] | None = None
        """Where the broken message that is being skipped will end."""
        self._is_mid_line = False
        """No line break has followed the last good message, so this client may never send one."""

    @property
    def is_mid_message(self) -> bool:
        return bool(self._buffer) and self._boundary is None

    @property
    def longest_pause(self) -> float | None:
        is_in_doubt = self._boundary is not None or self._buffer.endswith(b"\n")
        return limits.XML_PAUSE_SECONDS if is_in_doubt else None

    def feed(self, data: bytes) -> Iterable[Element | BadXml]:
        """Give each message that these bytes complete, or why it is refused. No bytes mean a long pause."""
        if self._buffer or self._boundary or not (move := _plain_move(data)):
            return self._messages(data)
        # Nearly all messages are moves in this one spelling, and a parser for each would cost as much as judging it.
        name, origin, target, line_end = move.groups()
        self._is_mid_line = not line_end
        root = Element("chess", {"username": name.decode()})
        SubElement(root, "move", {"from": origin.decode(), "to": target.decode()})
        return (root,)

    def _messages(self, data: bytes) -> Iterator[Element | BadXml]:
        if self._boundary is not None and (not data or _command_at(data)):
            # A client that has had its nack is sending something new.
            self._buffer, self._boundary = b"", None
        self._buffer += data
        while self._skip_to_message():
            try:
                message = self._take_message(is_final=not data)
            except _Broken as broken:
                self._start_skipping(broken.offset)
                yield BadXml(str(broken))
                continue
            if message is None:
                return
            yield message

    def _skip_to_message(self) -> bool:
        buffer, start = self._buffer, 0
        if self._boundary is not None:
            if (boundary := self._boundary.search(buffer)) is None:
                self._buffer = buffer[-_LONGEST_BOUNDARY:]
                return False
            start, self._boundary = boundary.end(), None
        if prolog := _prolog(buffer, start):
            start = prolog.end()
        if start:
            self._is_mid_line = self._is_mid_line and buffer.find(b"\n", 0, start) < 0
            self._buffer = buffer[start:]
        return bool(self._buffer)

    def _take_message(self, *, is_final: bool) -> Element | None:
        buffer = self._buffer
        parsed = _parse(buffer[: limits.XML_MESSAGE_BYTES])
        if parsed is None:
            if len(buffer) > limits.XML_MESSAGE_BYTES:
                raise _Broken(f"A message has at most {limits.XML_MESSAGE_BYTES} bytes.", limits.XML_MESSAGE_BYTES)
            if is_final:
                raise _Broken(_UNCLOSED, 0)
            return None
        root, end = parsed
        if _junk_to_line_end(buffer, end):
            raise _Broken("That is not well-formed XML in UTF-8: junk after document element.", end)
        self._buffer, self._is_mid_line = buffer[end:], True
        return root

    def _start_skipping(self, fault: int) -> None:
        buffer, start = self._buffer, 0
        tag = _root_tag(buffer)
        closing = re.compile(rb"</%b\s*>" % re.escape(tag[1])) if tag else None
        if closing is not None and self._spans_lines(closing):
            self._boundary = re.compile(closing.pattern + b"|" + _NEXT_COMMAND_LINE.pattern)
        elif self._is_mid_line and b"\n" not in buffer:
            # Never the broken message's own command, which a DTD may have come before.
            own = _ANY_COMMAND.search(buffer)
            start = max(fault, own.start() + 1 if own else 0)
            self._boundary = re.compile(_NEXT_LINE.pattern + b"|" + _ANY_COMMAND.pattern)
        else:
            self._boundary = _NEXT_LINE
        self._buffer = buffer[start:]

    def _spans_lines(self, closing: re.Pattern[bytes]) -> bool:
        """Whether the broken message evidently goes on beyond its first line."""
        buffer = self._buffer
        next_command, closed = _NEXT_COMMAND_LINE.search(buffer), closing.search(buffer)
        if closed is None or (next_command is not None and next_command.start() < closed.start()):
            return bool(_indented_second_line(buffer))
        return buffer.find(b"\n", 0, closed.start()) >= 0


def _parse(data: bytes) -> tuple[Element, int] | None:
    """Return the element that the data begins with and its length, or None if it has not closed yet.

    A new parser sees all of a message each time. One that is kept may put off a token that came in pieces.
    """
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    depth = end = 0

    def open_element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if depth and tag in _COMMAND_TAGS and parser.CurrentColumnNumber == 0:
            raise _Broken(_UNCLOSED, parser.CurrentByteIndex)
        depth += 1
        if depth > limits.XML_DEPTH:
            raise _Broken(f"Elements nest at most {limits.XML_DEPTH} deep.", parser.CurrentByteIndex)
        builder.start(tag, attributes)

    def close_element(tag: str) -> None:
        nonlocal depth, end
        element = builder.end(tag)
        depth -= 1
        if not depth:
            # expat stands after an empty-element tag, but before an end tag.
            end = parser.CurrentByteIndex
            if len(element) or element.text or not data.endswith(b"/>", 0, end):
                end = data.index(b">", end) + 1
            raise _Closed

    parser.StartDoctypeDeclHandler = _refuse_dtd
    parser.StartElementHandler = open_element
    parser.EndElementHandler = close_element
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(data, False)
    except _Closed:
        return builder.close(), end
    except expat.ExpatError as error:
        cause = f"That is not well-formed XML in UTF-8: {expat.ErrorString(error.code)}."
        raise _Broken(cause, parser.ErrorByteIndex) from None
    finally:
        # The handlers refer to the parser, and a cycle for each message would wait for the collector.
        parser.StartElementHandler = parser.EndElementHandler = None
    if not depth and not data.startswith((b"<", b"\xef")):
        raise _Broken("That is not well-formed XML in UTF-8: syntax error.", 0)
    return None


def _refuse_dtd(*_: object) -> NoReturn:
    raise _Broken("A DTD is not allowed.", 0)
