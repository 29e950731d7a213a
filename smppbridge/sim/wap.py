"""The WAP push that a provider builds from a link."""

import re

from .udh import Header

PUSH_PORTS = Header.parse(bytes.fromhex("0605040B8423F0"))

_SCHEMES = {"http://": 0x0C, "http://www.": 0x0D, "https://": 0x0E, "https://www.": 0x0F}


def service_indication(url: str, title: str) -> bytes:
    """Raises ValueError unless it is a web address. No guide gives the octets, so these are the fewest."""
    if not (address := re.fullmatch(r"(https?://(?:www\.)?)(\S+)", url)):
        raise ValueError("not a web address")
    opening = bytes.fromhex("010601AE 02056A00 45C6") + bytes([_SCHEMES[address[1]]])
    return b"%b\x03%b\x00\x01\x03%b\x00\x01\x01" % (opening, address[2].encode(), title.encode())
