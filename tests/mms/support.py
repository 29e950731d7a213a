"""Files for the MMS tests, and the SMPP client's side of them."""

import io
import random
import struct
import zipfile
from pathlib import Path

import pytest

from tests.support.esme import RECIPIENT, tlv

JPEG = Path(__file__).with_name("picture.jpg").read_bytes()
SENDER, SUBJECT = "4799700999", "Blåbær & <co>"
CONTENT_REFUSED, TOO_LONG = 0x45, 0x01

each_provider = pytest.mark.parametrize("kind", ["intele", "sendega", "intellisms"])


def jpeg_of(size):
    """Still a JPEG, padded with comments that do not compress."""
    noise, comments = random.Random(size), b""
    while missing := size - len(JPEG) - len(comments):
        length = missing if missing <= 60_000 else 50_000
        comments += b"\xff\xfe" + (length - 2).to_bytes(2) + noise.randbytes(length - 4)
    return JPEG[:20] + comments + JPEG[20:]


def zip_of(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def claiming(size, archive):
    """A zip of one file, with that size in both of its headers."""
    forged = bytearray(archive)
    struct.pack_into("<I", forged, 22, size)
    struct.pack_into("<I", forged, archive.rindex(b"PK\x01\x02") + 24, size)
    return bytes(forged)


def unzipped(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def without_smil(files):
    return {name: data for name, data in files.items() if not name.endswith(".smil")}


async def use(site, kind, **settings):
    """Makes that provider the account's only one, and returns its simulator."""
    site.account |= {"providers": [kind], "long_inbound": "payload"}
    return await site.add_provider(kind, **settings)


async def submit_mms(esme, data, name="picture.jpg", subject=SUBJECT, tail=b"", to=RECIPIENT):
    """The response to each SAR part."""
    pieces = [data[start : start + 60_000] for start in range(0, len(data), 60_000)]
    fields = {"service_type": "MMS", "source_addr": SENDER, "source_addr_ton": 1, "data_coding": 4}
    responses = []
    for number, piece in enumerate(pieces, start=1):
        tlvs = tlv(0x0424, piece) + tail
        if number == 1:
            tlvs += tlv(0x1508, subject.encode()) + (tlv(0x1509, name.encode()) if name else b"")
        if len(pieces) > 1:
            tlvs += tlv(0x020C, b"\0\7") + tlv(0x020E, bytes([len(pieces)])) + tlv(0x020F, bytes([number]))
        responses.append(await esme.try_submit(b"", to, tail=tlvs, **fields))
    return responses


async def forward_mms(site, kind, files, subject="Look", id=None):
    """The bridge's HTTP status."""
    url = site.callback_url(kind, "inbound")
    return await site.simulators[kind].send_inbound_mms(url, RECIPIENT, "1933", subject, files, id)


async def next_lines(esme):
    """Of the next inbound message. The tests' texts are the same in GSM and ASCII."""
    pdu = await esme.delivery()
    return (pdu.short_message or pdu.message_payload).decode().split("\n")


async def download(site, link):
    async with site.http.get(link, raise_for_status=True) as response:
        return await response.read()
