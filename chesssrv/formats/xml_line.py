"""One XML element on one line, read safely and written so that any text stays text."""

import re
from typing import NoReturn
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from chesssrv import limits
from chesssrv.failure import Failure

_LINE_BREAKS = {code: f"&#{code};" for code in (0x0A, 0x0D, 0x85, 0x2028, 0x2029)}
_NOT_IN_XML = dict.fromkeys([*range(0x20), 0xFFFE, 0xFFFF], "\ufffd")
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;"})
_ESCAPES = _NOT_IN_XML | _LINE_BREAKS | _MARKUP
_is_plain = re.compile(r"[\w .-]*", re.ASCII).fullmatch


class BadXml(Failure):
    pass


def parse(line: bytes | None) -> Element:
    """Parse a line, which is None if it was too long. No DTD is allowed, and so no entity can be defined."""
    if line is None:
        raise BadXml(f"A line has at most {limits.XML_LINE_BYTES} bytes.")
    builder = ElementTree.TreeBuilder()
    parser = expat.ParserCreate("utf-8")
    parser.StartDoctypeDeclHandler = _refuse_dtd
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(line, True)
    except expat.ExpatError as error:
        raise BadXml(f"That is not well-formed XML in UTF-8: {expat.ErrorString(error.code)}.") from None
    root = builder.close()
    if line.count(b"<") > limits.XML_DEPTH and _depth(root) > limits.XML_DEPTH:
        raise BadXml(f"Elements nest at most {limits.XML_DEPTH} deep.")
    return root


def escape(text: str) -> str:
    return text if _is_plain(text) else text.translate(_ESCAPES)


def element(tag: str, markup: str = "", /, **attributes: object) -> str:
    """Write an element. Attributes are escaped here; `markup` is made of other elements and `escape`d text."""
    opening = tag + "".join([f' {name}="{escape(str(value))}"' for name, value in attributes.items()])
    return f"<{opening}>{markup}</{tag}>" if markup else f"<{opening} />"


def rewrite(root: Element) -> str:
    """Write a parsed element out again, if a parser that knows namespaces can read the result."""
    text = ElementTree.tostring(root, encoding="unicode").translate(_LINE_BREAKS)
    try:
        ElementTree.fromstring(text)
    except ElementTree.ParseError:
        raise BadXml("The element misuses a namespace prefix.") from None
    return text


def _refuse_dtd(*_: object) -> NoReturn:
    raise BadXml("A DTD is not allowed.")


def _depth(root: Element) -> int:
    depth, level = 0, [root]
    while level:
        depth, level = depth + 1, [child for parent in level for child in parent]
    return depth
