"""Writing an XML message: one element on one line, in which any text stays text."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from chesssrv.errors import Failure

_LINE_BREAKS = {code: f"&#{code};" for code in (0x0A, 0x0D, 0x85, 0x2028, 0x2029)}
_NOT_IN_XML = dict.fromkeys([*range(0x20), 0xFFFE, 0xFFFF], "\ufffd")
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;"})
_ESCAPES = _NOT_IN_XML | _LINE_BREAKS | _MARKUP


class BadXml(Failure):
    pass


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def element(tag: str, markup: str = "", /, **attributes: object) -> str:
    """Write an element. Attributes are escaped here; `markup` is made of other elements and `escape`d text."""
    opening = tag + "".join([f' {name}="{escape(str(value))}"' for name, value in attributes.items()])
    return f"<{opening}>{markup}</{tag}>" if markup else f"<{opening} />"


def addressed(tag: str, name: str, markup: str) -> str:
    """As `element` with a username, for the messages that go with every move."""
    return f'<{tag} username="{escape(name)}">{markup}</{tag}>'


def rewrite(root: Element) -> str:
    """Write a parsed element out again, if a parser that knows namespaces can read the result."""
    text = ElementTree.tostring(root, encoding="unicode").translate(_LINE_BREAKS)
    try:
        ElementTree.fromstring(text)
    except ElementTree.ParseError:
        raise BadXml("The element misuses a namespace prefix.") from None
    return text
