"""A multimedia message."""

from collections.abc import Iterable
from typing import Self

from msgspec import Struct
from msgspec.structs import replace


class Attachment(Struct, array_like=True, frozen=True, gc=False):
    name: str
    media_type: str
    size: int
    data: bytes = b""  # empty in a stored message, whose files lie apart until they are sent

    def __repr__(self) -> str:
        return f"<{self.size} octets of {self.media_type}>"


class Mms(Struct, array_like=True, frozen=True, gc=False):
    subject: str
    files: tuple[Attachment, ...]
    came_zipped: bool = False

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    def with_data(self, contents: Iterable[bytes]) -> Self:
        pairs = zip(self.files, contents, strict=True)
        return replace(self, files=tuple(replace(file, data=data) for file, data in pairs))

    def __repr__(self) -> str:
        return f"<MMS of {len(self.files)} files>"


class MmsLabels(Struct, array_like=True, frozen=True, gc=False):
    """Says that submitted octets are an MMS: one file, or a zip of several."""

    subject: str = ""
    file_name: str = ""
