"""Reads a user data header (3GPP TS 23.040, 9.2.3.24)."""

from dataclasses import dataclass

_CONCATENATION_SIZES = {0x00: 3, 0x08: 4}  # with an 8-bit and a 16-bit reference


@dataclass(frozen=True, slots=True)
class Header:
    size: int = 0  # octets on the air
    rest: bytes = b""  # a whole header, length octet first, of every element but concatenation
    reference: bytes = b""
    total: int = 1
    number: int = 1

    @classmethod
    def parse(cls, udh: bytes) -> "Header":
        """Raises ValueError unless the lengths add up."""
        if not udh:
            return cls()
        if udh[0] != len(udh) - 1 or len(udh) > 140:
            raise ValueError("wrong header length")
        rest, unread = b"", udh[1:]
        reference, total, number = b"", 1, 1
        while unread:
            if len(unread) < 2 or len(unread) < 2 + unread[1]:
                raise ValueError("an element runs past the end of the header")
            element, unread = unread[: 2 + unread[1]], unread[2 + unread[1] :]
            if element[0] not in _CONCATENATION_SIZES:
                rest += element
            elif element[1] != _CONCATENATION_SIZES[element[0]]:
                raise ValueError("wrong size of concatenation element")
            elif 1 <= element[-1] <= element[-2]:  # a handset ignores impossible numbering
                reference, total, number = element[2:-2], element[-2], element[-1]
        return cls(len(udh), bytes([len(rest)]) + rest if rest else b"", reference, total, number)
