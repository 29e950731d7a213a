"""The kinds of field that a PDU body is made of.

Each reads itself from `body` at an offset and returns the value and the next offset. Running off the
end raises IndexError, which the codec reports with the field's name. Strings are Latin-1, so that
every octet survives.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from pdu.constants import Status
from pdu.errors import PduError

_OCTETS = [bytes([value]) for value in range(256)]


class Address(NamedTuple):
    ton: int = 0
    npi: int = 0
    value: str = ""


class Unsuccessful(NamedTuple):
    """A recipient that submit_multi could not take."""

    address: Address
    status: int


class Field(Protocol):
    def read(self, body: bytes, at: int) -> tuple[Any, int]: ...
    def write(self, value: Any) -> bytes: ...


class OctetField:
    def read(self, body: bytes, at: int) -> tuple[int, int]:
        return body[at], at + 1

    def write(self, value: int) -> bytes:
        if not 0 <= value <= 0xFF:
            raise PduError(f"is {value}, outside 0 to 255", Status.SYSERR)
        return _OCTETS[value]


@dataclass(frozen=True, slots=True)
class StringField:
    """At most `limit` characters and a NUL."""

    limit: int
    status: Status

    def read(self, body: bytes, at: int) -> tuple[str, int]:
        if not body[at]:
            return "", at + 1
        end = body.find(0, at)
        if end < 0:
            raise IndexError
        if end - at > self.limit:
            raise PduError(f"has {end - at} octets, over the limit of {self.limit}", self.status)
        return body[at:end].decode("latin-1"), end + 1

    def write(self, value: str) -> bytes:
        if not value:
            return b"\0"
        if len(value) > self.limit or "\0" in value:
            raise PduError(f"must have at most {self.limit} octets and no NUL", self.status)
        try:
            return value.encode("latin-1") + b"\0"
        except UnicodeEncodeError:
            raise PduError("has a character outside Latin-1", self.status) from None


class AddressField:
    """TON, NPI and the address."""

    def __init__(self, status: Status) -> None:
        self._string = StringField(64, status)

    def read(self, body: bytes, at: int) -> tuple[Address, int]:
        value, end = self._string.read(body, at + 2)
        return Address(body[at], body[at + 1], value), end

    def write(self, value: Address) -> bytes:
        return OCTET.write(value.ton) + OCTET.write(value.npi) + self._string.write(value.value)


class ShortMessageField:
    """sm_length, and that many octets. A NUL among them is text."""

    def read(self, body: bytes, at: int) -> tuple[bytes, int]:
        end = at + 1 + body[at]
        if end > len(body):
            raise PduError(f"claims {body[at]} octets, but {len(body) - at - 1} remain", Status.INVMSGLEN)
        return body[at + 1 : end], end

    def write(self, value: bytes) -> bytes:
        if len(value) > 0xFF:
            raise PduError(f"has {len(value)} octets, over the limit of 255", Status.INVMSGLEN)
        return _OCTETS[len(value)] + value


class DestinationField:
    """One recipient of submit_multi: an address, or the name of a distribution list."""

    _ADDRESS, _LIST = 1, 2
    _name = StringField(64, Status.INVDLNAME)

    def read(self, body: bytes, at: int) -> tuple[Address | str, int]:
        if body[at] == self._ADDRESS:
            return DESTINATION.read(body, at + 1)
        if body[at] == self._LIST:
            return self._name.read(body, at + 1)
        raise PduError(f"has dest_flag {body[at]}, not 1 or 2", Status.INVDESTFLAG)

    def write(self, value: Address | str) -> bytes:
        if isinstance(value, str):
            return _OCTETS[self._LIST] + self._name.write(value)
        return _OCTETS[self._ADDRESS] + DESTINATION.write(value)


class UnsuccessfulField:
    def read(self, body: bytes, at: int) -> tuple[Unsuccessful, int]:
        address, at = DESTINATION.read(body, at)
        if at + 4 > len(body):
            raise IndexError
        return Unsuccessful(address, int.from_bytes(body[at : at + 4])), at + 4

    def write(self, value: Unsuccessful) -> bytes:
        return DESTINATION.write(value.address) + value.status.to_bytes(4)


@dataclass(frozen=True, slots=True)
class ListField:
    """A count, and that many items."""

    item: Field

    def read(self, body: bytes, at: int) -> tuple[tuple[Any, ...], int]:
        count, at = OCTET.read(body, at)
        items = []
        for _ in range(count):
            item, at = self.item.read(body, at)
            items.append(item)
        return tuple(items), at

    def write(self, value: tuple[Any, ...]) -> bytes:
        if len(value) > 0xFF:
            raise PduError(f"has {len(value)} entries, over the limit of 255", Status.INVNUMDESTS)
        return _OCTETS[len(value)] + b"".join(map(self.item.write, value))


OCTET = OctetField()
SOURCE = AddressField(Status.INVSRCADR)
DESTINATION = AddressField(Status.INVDSTADR)
