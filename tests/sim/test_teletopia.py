import pytest

from smppbridge.sim.soap import wrap
from smppbridge.sim.teletopia import TeletopiaSimulator

UCS2 = {"dcs": 8, "pid": 0, "ud": "0416"}
RECIPIENT, TEXT, PRICE = "<Recipient>4791234567</Recipient>", "<Text>Hi</Text>", "<Price>0</Price>"


@pytest.fixture
async def teletopia():
    async with TeletopiaSimulator("secret") as simulator:
        yield simulator


@pytest.fixture
def send(http, teletopia):
    """Returns Teletopia's status, or the HTTP status if there is none."""

    async def send(**changes):
        message = {"recipient": "4791234567", "sender": "Shop", "contentText": {"text": "Hi"}} | changes
        message = {name: value for name, value in message.items() if value is not None}
        body = {"auth": {"username": "user", "password": "secret"}, "messages": [message]}
        async with http.post(teletopia.url + "/gateway/v3/json", json=body) as response:
            return (await response.json())["responses"][0]["statusCode"] if response.ok else response.status

    return send


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, 1000),
        ({"contentText": None, "contentSmsBinary": UCS2}, 1000),
        ({"recipient": "+4791234567"}, 6001),
        ({"sender": "TwelveLetter"}, 6002),
        ({"price": 100}, 6002),
        ({"price": -1}, 6003),
        ({"clientRef": "a" * 61}, 6000),
        ({"contentText": {"text": ""}}, 6004),
        ({"contentText": None, "contentSmsBinary": UCS2 | {"ud": "0416" * 71}}, 6004),
        ({"contentText": None, "contentSmsBinary": UCS2 | {"dcs": 0}}, 6004),
        ({"contentSmsBinary": UCS2}, 6004),
        ({"price": "100"}, 400),
        ({"text": "Hi"}, 400),
        ({"expire": "2030-01-01T00:00:00"}, 400),
    ],
)
async def test_json(teletopia, send, changes, status):
    assert await send(**changes) == status
    assert len(teletopia.handset.messages) == (status == 1000)


@pytest.mark.parametrize(
    ("fields", "namespace", "expected"),
    [
        (RECIPIENT + TEXT + PRICE, None, ">1000<"),
        (RECIPIENT + TEXT, None, ">6003<"),
        (RECIPIENT + TEXT + PRICE + "<ServiceCode>123456</ServiceCode>", None, ">6000<"),
        (TEXT + RECIPIENT + PRICE, None, "out of order"),
        (RECIPIENT + TEXT + PRICE, "urn:other", "namespace"),
    ],
)
async def test_soap(http, teletopia, fields, namespace, expected):
    call = (
        f'<sendMessage xmlns="{namespace or teletopia.namespace}"><username>user</username>'
        f"<password>secret</password><textMessage>{fields}</textMessage></sendMessage>"
    )
    url, headers = (
        teletopia.url + "/gateway/soap/v2/SmsSender",
        {"Content-Type": "text/xml", "SOAPAction": '""'},
    )
    async with http.post(url, data=wrap(call), headers=headers) as response:
        assert expected in await response.text()


async def test_reports_come_only_when_asked_for(teletopia, send):
    teletopia.auto_report, teletopia.report_url = False, teletopia.url
    await send()
    await send(requestDlr=1)
    assert [bool(teletopia.issue_report(each, 2000)) for each in teletopia.requests] == [False, True]
