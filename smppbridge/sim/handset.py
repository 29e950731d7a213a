"""The phone at the far end: joins parts and decodes them."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field

from .alphabet import Alphabet, message_class
from .memory import Journal, Recent
from .udh import Header


@dataclass(frozen=True, slots=True)
class Sms:
    """What a provider hands to the mobile network."""

    sender: str
    recipient: str
    alphabet: Alphabet
    data: bytes
    header: Header
    dcs: int = 0
    pid: int = 0
    price: int = 0
    parts: int = 1  # more than one when the provider does the splitting


@dataclass(frozen=True, slots=True)
class Mms:
    sender: str
    recipient: str
    subject: str
    files: Mapping[str, bytes]
    price: int = 0


@dataclass(frozen=True, slots=True)
class Shown:
    """A whole message, as its reader sees it."""

    sender: str
    recipient: str
    text: str | None  # None for binary, and for an MMS
    data: bytes  # GSM text has one septet an octet
    udh: bytes  # length octet first and without the concatenation element; empty if nothing is left
    message_class: int | None
    dcs: int
    pid: int
    price: int  # of all parts together
    parts: int
    subject: str = ""
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # of an MMS, by name

    def as_json(self) -> dict[str, object]:
        files = {
            name: {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()}
            for name, data in self.files.items()
        }
        return asdict(self) | {"data": self.data.hex(), "udh": self.udh.hex(), "files": files}


class Handset:
    """Stands for every recipient's phone at once."""

    def __init__(self, keep: int | None = None) -> None:
        self.on_message: Callable[[Shown], object] | None = None
        self.on_part: Callable[[Sms], object] | None = None
        self._shown = Journal[Shown](keep)
        self._incomplete = Recent[tuple[str, str, bytes, int], dict[int, Sms]](keep)

    @property
    def messages(self) -> list[Shown]:
        return self._shown.items

    async def wait_for(self, count: int, timeout: float = 5) -> list[Shown]:
        """Wait until `count` messages have been shown since the start."""
        return await self._shown.wait_for(count, timeout)

    def receive(self, message: Sms | Mms) -> None:
        if isinstance(message, Sms):
            self._receive_part(message)
            return
        addresses = message.sender, message.recipient
        self._display(
            Shown(*addresses, None, b"", b"", None, 0, 0, message.price, 1, message.subject, message.files)
        )

    def _receive_part(self, sms: Sms) -> None:
        if self.on_part:
            self.on_part(sms)
        key = (sms.sender, sms.recipient, sms.header.reference, sms.header.total)
        parts = self._incomplete.pop(key, {})
        parts[sms.header.number] = sms
        if len(parts) < sms.header.total:
            self._incomplete[key] = parts
        else:
            self._show([parts[number] for number in sorted(parts)])

    def _show(self, parts: list[Sms]) -> None:
        first = parts[0]
        data = b"".join(part.data for part in parts)
        shown = Shown(
            sender=first.sender,
            recipient=first.recipient,
            text=first.alphabet.read(data),
            data=data,
            udh=first.header.rest,
            message_class=message_class(first.dcs),
            dcs=first.dcs,
            pid=first.pid,
            price=sum(part.price for part in parts),
            parts=sum(part.parts for part in parts),
        )
        self._display(shown)

    def _display(self, shown: Shown) -> None:
        self._shown.add(shown)
        if self.on_message:
            self.on_message(shown)
