"""What the MMS sides of providers have in common."""

import base64
from abc import abstractmethod
from collections.abc import Sequence

from smppbridge import media
from smppbridge.model import Content, Envelope, Mms, News, Outcome
from smppbridge.providers.base import Answer, Callback, Parcel, Provider, SettingsT
from smppbridge.providers.http import Reply, Request


class MmsSide(Provider[SettingsT]):
    """Sends each MMS whole, in a request of its own."""

    def __init__(self, main: Provider[SettingsT]) -> None:
        super().__init__(main.name, main.settings, main.report_url)
        self.reports_carry_reference = main.reports_carry_reference
        self._main = main

    @property
    def blocks_repeats(self) -> bool:
        return False  # no guide promises it for MMS

    @abstractmethod
    def check(self, envelope: Envelope, mms: Mms) -> None:
        """Raises Refusal unless all of it would arrive unchanged. The files may have no data yet."""

    @abstractmethod
    def write(self, reference: str, envelope: Envelope, mms: Mms) -> Request: ...

    def plan(self, envelope: Envelope, content: Content, concat_reference: int) -> list[Content]:
        assert content.mms
        self.check(envelope, content.mms)
        return [content]

    def build_request(self, parcels: Sequence[Parcel]) -> Request:
        [(reference, envelope, content)] = parcels
        assert content.mms
        return self.write(reference, envelope, content.mms)

    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        return self._main.read_reply(reply, parcels)

    def read_callback(self, callback: Callback) -> tuple[list[News], Answer]:
        return self._main.read_callback(callback)


def as_base64(octets: bytes) -> str:
    return base64.b64encode(octets).decode()


def read_base64_zip(subject: str, encoded: str) -> Mms:
    """What is not base64 is passed on as it came, since the provider would only repeat it."""
    try:
        archive = base64.b64decode("".join(encoded.split()), validate=True)
    except ValueError:
        return Mms(subject, (media.attachment("mms.bin", encoded.encode()),))
    return media.received_zip(subject, archive)
