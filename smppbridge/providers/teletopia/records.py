"""Teletopia's JSON objects and SOAP structures, both as flat records with names in lower case."""

import re
from xml.etree.ElementTree import Element

from smppbridge.providers import soap
from smppbridge.providers.base import Unreadable
from smppbridge.providers.documents import as_text

Record = dict[str, str]

# An SMS can hold characters that XML cannot, and some writers let them through, raw or as references.
_SUSPECT = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#([0-9]{1,5});|&#x([0-9A-Fa-f]{1,4});")
_PRIVATE_PLANE = 0x100000
_ILLEGAL = {*range(0x20), *range(0xD800, 0xE000)} - {0x09, 0x0A, 0x0D}
_UNMASKED = {_PRIVATE_PLANE + code: code for code in _ILLEGAL}


def of_json(document: object) -> list[Record]:
    """From one object, a list of them, or an object around such a list."""
    if isinstance(document, dict) and "messageid" not in map(str.lower, document):
        document = next((value for value in document.values() if isinstance(value, list)), document)
    return [_of_object(item) for item in (document if isinstance(document, list) else [document])]


def _of_object(item: object) -> Record:
    pairs = item.items() if isinstance(item, dict) else ()
    return {name.lower(): text for name, value in pairs if (text := as_text(value)) is not None}


def of_soap(document: bytes) -> tuple[str, list[Record]]:
    """The operation's name, and the structures in it, however they are wrapped. Raises Unreadable."""
    try:
        operation, unmasked = soap.read(document), {}
    except Unreadable:
        operation, unmasked = soap.read(_SUSPECT.sub(_mask, document)), _UNMASKED
    found = (_of_element(element, unmasked) for element in operation.iter())
    return operation.tag, [record for record in found if record]


def _of_element(element: Element, unmasked: dict[int, int]) -> Record:
    leaves = (child for child in element if len(child) == 0)
    return {leaf.tag.lower(): as_text((leaf.text or "").translate(unmasked)) or "" for leaf in leaves}


def _mask(match: re.Match[bytes]) -> bytes:
    """Moves an illegal character out of the parser's way, so that one text does not cost the batch."""
    code = int(match[1]) if match[1] else int(match[2], 16) if match[2] else match[0][0]
    return b"&#%d;" % (_PRIVATE_PLANE + code) if code in _ILLEGAL else match[0]
