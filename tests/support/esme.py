"""An SMPP client for the tests. smpplib writes and reads its PDUs, so none passes our codec twice."""

import asyncio
import re
import ssl
import struct

import smpplib.client
import smpplib.smpp

from tests.support.waiting import PATIENCE, until

RECIPIENT = "4790000001"
RESPONSE = 0x8000_0000
DELIVER_SM, UNBIND, ENQUIRE_LINK, GENERIC_NACK = 0x05, 0x06, 0x15, RESPONSE

ANY_CERTIFICATE = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
ANY_CERTIFICATE.check_hostname, ANY_CERTIFICATE.verify_mode = False, ssl.CERT_NONE

_SEQUENCES = smpplib.client.SimpleSequenceGenerator()


def frame(command_id, body=b"", *, sequence=1, status=0):
    return struct.pack(">4I", 16 + len(body), command_id, status, sequence) + body


def tlv(tag, value):
    return struct.pack(">HH", tag, len(value)) + value


def written(command, tail=b"", **fields):
    """The PDU as smpplib writes it, with `tail` after it."""
    raw = smpplib.smpp.make_pdu(command, client=_SEQUENCES, **fields).generate()
    return frame(int.from_bytes(raw[4:8]), raw[16:] + tail)


def submit_sm(short_message=b"hello", to=RECIPIENT, command="submit_sm", **fields):
    usual = {"source_addr": "MyShop", "source_addr_ton": 5, "dest_addr_ton": 1, "registered_delivery": 1}
    return written(command, destination_addr=to, short_message=short_message, **usual | fields)


class Heard:
    """A PDU from the bridge. Attributes beyond the header's are smpplib's."""

    def __init__(self, raw):
        self.raw, self.body = raw, raw[16:]
        _, self.command_id, self.status, self.sequence = struct.unpack_from(">4I", raw)

    def __getattr__(self, name):
        return getattr(
            smpplib.smpp.parse_pdu(self.raw, client=_SEQUENCES, allow_unknown_opt_params=False), name
        )

    @property
    def id(self):
        """Of a response or a receipt."""
        if self.command_id == DELIVER_SM:
            return self._field("id")
        return self.body.partition(b"\0")[0].decode()

    @property
    def stat(self):
        return self._field("stat")

    @property
    def err(self):
        return int(self._field("err"))

    def _field(self, name):
        return re.search(rb"%b:(\w+) " % name.encode(), self.body)[1].decode()

    def __repr__(self):
        return f"<{self.command_id:#x} status {self.status:#x} {self.body!r}>"


class Esme(asyncio.Protocol):
    def __init__(self, hurry=None):
        self.heard = []  # every PDU, in order
        self.delivered = []
        self.deliver_status = 0  # what it answers a deliver_sm with; None for silence
        self.answers_requests = True
        self.on_delivery = None
        self.closed = asyncio.Event()
        self._hurry, self._buffer, self._sequence, self._pending, self._taken = hurry, b"", 0, {}, 0

    @classmethod
    async def connect(cls, port, *, tls=None, source="127.0.0.1", hurry=None):
        loop = asyncio.get_running_loop()
        _, esme = await loop.create_connection(
            lambda: cls(hurry), "127.0.0.1", port, ssl=tls, local_addr=(source, 0)
        )
        return esme

    def send(self, raw):
        """Gives the PDU a sequence number. The future has the response, or None if the connection ends."""
        self._sequence += 1
        answer = self._pending[self._sequence] = asyncio.get_running_loop().create_future()
        if self.transport.is_closing():
            answer.set_result(None)
        else:
            self.transport.write(raw[:12] + self._sequence.to_bytes(4) + raw[16:])
        return answer

    async def call(self, raw):
        return await asyncio.wait_for(self.send(raw), PATIENCE)

    async def bind(self, account="app", password="secret12", mode="transceiver", **fields):
        return await self.call(written(f"bind_{mode}", system_id=account, password=password, **fields))

    async def try_submit(self, *args, **fields):
        return await self.call(submit_sm(*args, **fields))

    async def submit(self, *args, **fields):
        """The message's id."""
        response = await self.try_submit(*args, **fields)
        assert response.status == 0
        return response.id

    async def ping(self):
        """True if the bind is alive. The bridge has then read all that was sent before."""
        return await self.call(frame(ENQUIRE_LINK)) is not None

    async def unbind(self):
        assert (await self.call(frame(UNBIND))).status == 0
        await self.until_closed()

    async def deliveries(self, count):
        """The next `count` deliver_sm."""
        await until(lambda: len(self.delivered) >= self._taken + count, meanwhile=self._hurry)
        self._taken += count
        return self.delivered[self._taken - count : self._taken]

    async def delivery(self):
        return (await self.deliveries(1))[0]

    async def until_closed(self):
        await asyncio.wait_for(self.closed.wait(), PATIENCE)

    def answer(self, request, status=0):
        body = b"\0" * (request.command_id == DELIVER_SM)
        if not self.transport.is_closing():
            self.transport.write(
                frame(request.command_id | RESPONSE, body, sequence=request.sequence, status=status)
            )

    def connection_made(self, transport):
        self.transport = transport

    def connection_lost(self, error):
        self.closed.set()
        for answer in self._pending.values():
            if not answer.done():
                answer.set_result(None)

    def data_received(self, data):
        buffer, at = self._buffer + data, 0
        while len(buffer) - at >= 16 and len(buffer) - at >= (size := int.from_bytes(buffer[at : at + 4])):
            self._hear(Heard(buffer[at : at + size]))
            at += size
        self._buffer = buffer[at:]

    def _hear(self, pdu):
        if self.on_delivery is None:
            self.heard.append(pdu)
        if pdu.command_id & RESPONSE:
            if (answer := self._pending.pop(pdu.sequence, None)) and not answer.done():
                answer.set_result(pdu)
        elif pdu.command_id == DELIVER_SM:
            (self.on_delivery or self.delivered.append)(pdu)
            if self.deliver_status is not None:
                self.answer(pdu, self.deliver_status)
        elif self.answers_requests:
            self.answer(pdu)


def _address(value, ton=1):
    return bytes([ton, 1]) + value.encode() + b"\0"


def query_sm(message_id, source="MyShop"):
    return frame(0x03, message_id.encode() + b"\0" + _address(source, 5))


def cancel_sm(message_id="", source="MyShop", to="", service_type=""):
    return frame(0x08, f"{service_type}\0{message_id}\0".encode() + _address(source, 5) + _address(to))


def replace_sm(message_id, text=b"", schedule="", validity="", registered_delivery=1):
    times = f"{schedule}\0{validity}\0".encode()
    rest = bytes([registered_delivery, 0, len(text)]) + text
    return frame(0x07, message_id.encode() + b"\0" + _address("MyShop", 5) + times + rest)


def submit_multi(recipients, text=b"hello", schedule="", tail=b""):
    """A recipient in bytes is a distribution list."""
    entries = [b"\2" + to + b"\0" if isinstance(to, bytes) else b"\1" + _address(to) for to in recipients]
    rest = b"\0\0\0" + f"{schedule}\0\0".encode() + bytes([1, 0, 0, 0, len(text)]) + text + tail
    return frame(0x21, b"\0" + _address("MyShop", 5) + bytes([len(entries)]) + b"".join(entries) + rest)
