"""What the simulators that carry MMS share."""

import base64
import io
import zipfile
import zlib
from abc import abstractmethod
from collections.abc import Callable, Mapping

from .base import Simulator
from .callbacks import Call
from .faults import Refused

Files = Mapping[str, bytes]


def pack(files: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def unpack(archive: bytes, code: int) -> dict[str, bytes]:
    """Raises `Refused` with that code."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as opened:
            return checked([(name, opened.read(name)) for name in opened.namelist()], code)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise Refused(code) from None


def checked(files: list[tuple[str, bytes]], code: int) -> dict[str, bytes]:
    """Raises `Refused` with that code, unless there are files, each with a plain name of its own."""
    by_name = dict(files)
    if not files or len(by_name) < len(files) or any(not name or {"/", "\\"} & set(name) for name in by_name):
        raise Refused(code)
    return by_name


def from_base64(text: str, code: int) -> bytes:
    """Raises `Refused` with that code."""
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise Refused(code) from None


class MmsSimulator(Simulator):
    pack: Callable[[Files], bytes] = staticmethod(pack)  # replace it to forward a damaged zip

    @abstractmethod
    def inbound_mms_call(
        self, url: str, sender: str, recipient: str, subject: str, files: Files, id: str | None
    ) -> Call:
        """The call that forwards an MMS from a handset, or tells of it."""

    async def send_inbound_mms(
        self, url: str, sender: str, recipient: str, subject: str, files: Files, id: str | None = None
    ) -> int:
        """Forward an MMS from a handset, once. Returns the customer's HTTP status."""
        sender, recipient = sender.removeprefix("+"), recipient.removeprefix("+")
        return await self._callbacks.attempt(
            self.inbound_mms_call(url, sender, recipient, subject, files, id)
        )
