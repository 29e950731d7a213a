"""Cuts a byte stream into frames, however the stream was chunked."""

from struct import Struct
from typing import NamedTuple

from pdu.errors import FramingError

HEADER = Struct(">4I")
HEADER_SIZE = HEADER.size
_LENGTH = Struct(">I")

# A full message_payload, with room for the other fields.
MAX_PDU_SIZE = 70_000


class Frame(NamedTuple):
    """A header and its unread body. Even a PDU with a broken body can be answered from this."""

    command_id: int
    status: int
    sequence: int
    body: bytes


class Framer:
    def __init__(self, max_size: int = MAX_PDU_SIZE) -> None:
        self.max_size = max_size
        self._buffer = b""
        self._read = 0

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._read :] + data
        self._read = 0

    def next_frame(self) -> Frame | None:
        """The next whole frame, or None until more is fed. A bad length fails at its fourth octet."""
        buffer, start = self._buffer, self._read
        available = len(buffer) - start
        if available < _LENGTH.size:
            self.feed(b"")  # let go of what was read
            return None
        (length,) = _LENGTH.unpack_from(buffer, start)
        if not HEADER_SIZE <= length <= self.max_size:
            raise FramingError(length, self.max_size)
        if available < length:
            return None
        _, command_id, status, sequence = HEADER.unpack_from(buffer, start)
        self._read = start + length
        return Frame(command_id, status, sequence, buffer[start + HEADER_SIZE : self._read])
