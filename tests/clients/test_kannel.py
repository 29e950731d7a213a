"""Real bearerbox and smsbox, through the daemon, over TLS."""

import pytest

from tests.support.kannel import DELIVERED, FAILED, running_kannel
from tests.support.waiting import until

SHORT = "Hei @ æøå {5€}"
LONG = "".join(f"{number:03d} blåbær @ syltetøy€ " for number in range(18))[:399] + "!"


async def start(daemon, provider):
    daemon.listener["tls"] = True
    daemon.add_account("kannel", providers=[provider])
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
    daemon.intele.inbound_charset = "utf-8"
    text = "x" + "Привет😀" * 20

    async with running_kannel(daemon) as kannel:
        await kannel.send("+4790000001", text, name="long", coding=2)
        assert await daemon.inbound(text) == 200
        await until(lambda: kannel.reports and kannel.inbound)

    assert [shown.text for shown in daemon.intele.handset.messages] == [text]
    assert [message["text"] for message in kannel.inbound] == [text]
