"""Writes XML, and reads it by local name, as guides and servers disagree on the namespaces."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, ParseError, fromstring

from smppbridge.providers.base import Unreadable

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# A parser would turn a bare CR into a line feed.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})


def can_hold(text: str) -> bool:
    """XML has no way to write most control characters."""
    return _UNWRITABLE.search(text) is None


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def elements(children: Mapping[str, object]) -> str:
    """In the given order. A mapping nests, a list repeats the element, and None leaves it out."""
    return "".join(
        f"<{name}>{_content(item)}</{name}>"
        for name, value in children.items()
        for item in (value if isinstance(value, list) else [value])
        if item is not None
    )


def _content(value: object) -> str:
    if isinstance(value, Mapping):
        return elements(value)
    return str(value).lower() if isinstance(value, bool) else escape(str(value))


def parse(document: bytes) -> Element:
    """The root, with no namespace on any tag. Raises Unreadable."""
    # Only a DTD can declare entities, so refusing one makes the fast C parser safe. UTF-16 could hide it.
    if b"<!DOCTYPE" in document or b"\0" in document:
        raise Unreadable("the reply is not plain XML")
    try:
        root = fromstring(document.lstrip())
    except (ParseError, ValueError, LookupError):  # the last two for an encoding that expat lacks
        raise Unreadable("the reply is not XML") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def child(parent: Element, name: str) -> Element:
    if (element := parent.find(name)) is None:
        raise Unreadable(f"the reply has no <{name}>")
    return element


def text(parent: Element, name: str) -> str:
    """Of a child, or an empty string."""
    return parent.findtext(name, "").strip()
