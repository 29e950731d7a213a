import asyncio
from urllib.parse import parse_qsl, urlencode
from xml.etree import ElementTree

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import RawTestServer

from smppbridge.sim import InteleSimulator, SendegaSimulator


class Customer:
    """Takes callbacks, answering with `statuses` and then 200."""

    def __init__(self):
        self.url = ""
        self.statuses = []
        self.calls = asyncio.Queue()

    async def handle(self, request):
        form = await request.text() if request.method == "POST" else request.rel_url.raw_query_string
        self.calls.put_nowait(dict(parse_qsl(form, encoding="latin-1")) | {"method": request.method})
        return web.Response(status=self.statuses.pop(0) if self.statuses else 200)

    async def next(self):
        return await asyncio.wait_for(self.calls.get(), 3)


@pytest.fixture
async def customer():
    customer = Customer()
    async with RawTestServer(customer.handle) as server:
        customer.url = str(server.make_url("/hook"))
        yield customer


@pytest.fixture
async def http():
    async with aiohttp.ClientSession() as session:
        yield session


@pytest.fixture
async def intele():
    async with InteleSimulator("secret") as simulator:
        yield simulator


@pytest.fixture
async def sendega():
    async with SendegaSimulator("secret") as simulator:
        yield simulator


async def post(http, url, fields, charset):
    """Post the fields that are not None, and return the XML reply."""
    form = urlencode({name: value for name, value in fields.items() if value is not None}, encoding=charset)
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    async with http.post(url, data=form, headers=headers, raise_for_status=True) as response:
        return ElementTree.fromstring(await response.read())


@pytest.fixture
def to_intele(http, intele):
    """Sends a message, and returns the error code or 0."""

    async def send(**changes):
        fields = {
            "CustomerID": 999,
            "Password": "secret",
            "Gateway": "99700999",
            "DestinationAddress": "4791234567",
            "Price": 0,
            "UserData": "Hello",
            "encoding": "utf-8",
        }
        reply = await post(http, intele.url + "/pushsms/out.aspx", fields | changes, "utf-8")
        code = int(reply.findtext("status/error_code") or 0)
        assert reply.findtext("status/error") == ("1" if code else "0")
        return code

    return send


@pytest.fixture
def to_sendega(http, sendega):
    """Sends a message, and returns the reply's elements by name."""

    async def send(**changes):
        fields = (
            dict.fromkeys(["contentHeader", "dlrUrl", "extID", "sendDate", "refID"], "")
            | dict.fromkeys(["pricegroup", "ageLimit", "priority", "gwID", "pid", "dcs"], 0)
            | {"username": "user", "password": "secret", "sender": "Shop", "destination": "4791234567"}
            | {"contentTypeID": 1, "content": "Hello"}
        )
        reply = await post(http, sendega.url + "/Content.asmx/Send", fields | changes, "cp1252")
        return {child.tag.removeprefix("{http://smsc.sendega.com/Content}"): child.text for child in reply}

    return send
