"""Real bearerbox and smsbox, through the daemon, over TLS."""

import pytest

from tests.support.kannel import CONF, DELIVERED, FAILED, REFUSED, running_kannel
from tests.support.waiting import until

SHORT = "Hei @ æøå {5€}"
LONG = "".join(f"{number:03d} blåbær @ syltetøy€ " for number in range(18))[:399] + "!"


async def start(daemon, provider, **account):
    daemon.listener["tls"] = True
    daemon.add_account("kannel", providers=[provider], **account)
    daemon.providers[provider]["inbound_account"] = "kannel"
    await daemon.start()


@pytest.mark.parametrize("separate_binds", [False, True], ids=["transceiver", "tx and rx"])
@pytest.mark.parametrize("provider", ["intele", "sendega"])
async def test_round_trip(daemon, provider, separate_binds):
    await start(daemon, provider)
    texts = {"4790000001": SHORT, "4790000002": LONG, "4790000000": "fails"}
    assert len(LONG) == 400

    async with running_kannel(daemon, separate_binds=separate_binds) as kannel:
        for number, text in texts.items():
            await kannel.send(f"+{number}", text, name=number)
        assert await daemon.inbound("Svar: blåbær @ 5", provider) == 200
        await until(lambda: len(kannel.reports) == 3 and kannel.inbound)

    shown = daemon.simulators[provider].handset.messages
    assert sorted((each.recipient, each.text) for each in shown) == sorted(texts.items())
    assert kannel.reports == {"4790000001": [DELIVERED], "4790000002": [DELIVERED], "4790000000": [FAILED]}
    assert kannel.inbound == [{"from": "+4790000001", "to": "1933", "text": "Svar: blåbær @ 5"}]


async def test_long_unicode_both_ways(daemon):
    await start(daemon, "intele")
    text = "x" + "Привет😀" * 20

    async with running_kannel(daemon) as kannel:
        await kannel.send("+4790000001", text, name="long", coding=2)
        assert await daemon.inbound(text) == 200
        await until(lambda: kannel.reports and kannel.inbound)

    assert [shown.text for shown in daemon.intele.handset.messages] == [text]
    assert [message["text"] for message in kannel.inbound] == [text]


async def test_a_priced_message(daemon):
    daemon.providers["intele"]["short_code"] = "1933"
    await start(daemon, "intele", max_price=500)

    async with running_kannel(daemon, more=(CONF / "kannel-premium.conf").read_text()) as kannel:
        for name, price in ("allowed", 500), ("dear", 600):
            details = {"meta-data": f"?smpp?price={price}&age_limit=18&category=quiz"}
            await kannel.send("+4790000001", "You won", name=name, mask=DELIVERED | REFUSED, **details)
        await until(lambda: len(kannel.reports) == 2)

    [request] = daemon.intele.requests
    assert kannel.reports == {"allowed": [DELIVERED], "dear": [REFUSED]}
    assert [(shown.text, shown.price) for shown in daemon.intele.handset.messages] == [("You won", 500)]
    assert {"18", "quiz"} < set(request.fields.values())
