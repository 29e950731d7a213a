"""What one request to Sendega can hold, and how it is written."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from msgspec.structs import replace

from pdu.coding import Alphabet
from pdu.split import MAX_PARTS
from smppbridge.model import Content, Fault, Refusal
from smppbridge.providers import forms

# Sendega splits text itself, into three SMS at most: 459 septets, or 201 UTF-16 units.
_ROOM = {Alphabet.GSM: 459, Alphabet.UCS2: 2 * 201}
_SURELY_FITS = 100  # characters, however wide
_GREEK = re.compile("[ΔΦΓΛΩΠΨΣΘΞ]")  # in GSM, but not in Latin-1
_MARKUP = {ord(character): f"&#{ord(character)};" for character in "&<>"}


def plan(content: Content, concat_reference: int, *, may_cut: bool) -> list[Content]:
    """Raises Refusal or TextError."""
    if not (content.text or content.data):
        raise Refusal(Fault.CONTENT, "Sendega takes no empty message")
    # After a UDH the content is hex, and the guide does not say whether septets would be packed.
    if content.alphabet is Alphabet.GSM and (content.header or _has_greek(content.text)):
        content = content.in_unicode()
    if content.header:
        return content.split(concat_reference)
    if content.alphabet is Alphabet.BINARY:
        raise Refusal(Fault.CONTENT, "Sendega takes binary content only with a UDH")
    if len(content.text) <= _SURELY_FITS or len(content.octets()) <= _ROOM[content.alphabet]:
        return [content]
    # With a protocol id, or as a flash, each message may replace the one before it.
    if not may_cut or content.protocol_id or content.is_flash:
        raise Refusal(Fault.TOO_LONG, "Sendega takes at most 459 GSM or 201 Unicode characters in a message")
    pieces = list(_cut(content))
    if len(pieces) > MAX_PARTS:
        raise Refusal(Fault.TOO_LONG, f"the text needs more than {MAX_PARTS} messages at Sendega")
    return pieces


def encode(content: Content) -> bytes:
    if content.header:
        return forms.hexed(content.octets())
    if content.alphabet is Alphabet.UCS2:
        return content.text.translate(_MARKUP).encode("ascii", "xmlcharrefreplace")
    return forms.latin_1(content.text)


def _has_greek(text: str) -> bool:
    return not text.isascii() and _GREEK.search(text) is not None


def _cut(content: Content) -> Iterator[Content]:
    """Messages that each stand alone, ending after a space where there is one."""
    room, rest = _ROOM[content.alphabet], content.text

    def size(characters: int) -> int:
        return len(replace(content, text=rest[:characters]).octets())

    while rest:
        end = bisect_right(range(1, room + 1), room, key=size)
        if end < len(rest):
            end = rest.rfind(" ", 1, end) + 1 or end
        yield replace(content, text=rest[:end])
        rest = rest[end:]
