"""What Sendega makes of the content of an MMS."""

from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ..faults import Blocked, Refused
from ..mms import from_base64, unpack

_INVALID_CONTENT = 110  # a report code; no send error covers this


def read_files(content: str) -> dict[str, bytes]:
    """Raises `Blocked` unless it is a zip in base64, with one SMIL file that names only what is there."""
    try:
        files = unpack(from_base64(content, _INVALID_CONTENT), _INVALID_CONTENT)
        [smil] = (data for name, data in files.items() if name.lower().endswith((".smil", ".smi")))
        sources = {element.attrib["src"] for element in fromstring(smil).iter() if "src" in element.attrib}
    except (Refused, ValueError, ParseError, DefusedXmlException):
        raise Blocked(_INVALID_CONTENT) from None
    if not sources or not sources <= files.keys():
        raise Blocked(_INVALID_CONTENT)
    return files
