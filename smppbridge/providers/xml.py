"""Reads a provider's XML by local name, as guides and servers disagree on the namespaces."""

from xml.etree.ElementTree import Element, ParseError, fromstring

from smppbridge.providers.base import Unreadable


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
