"""Each provider and interface, from an SMPP client and back."""

import pytest

from smppbridge.model import Stage
from smppbridge.sim import Delay
from tests.support.esme import frame, submit_sm, tlv

AWKWARD = "a&b <c> 100% +1 \"q\" 'r'\r\nnew line &amp; %41"
TEXTS = [AWKWARD, "0123456789 æøå " * 26 + "end", "Привет 😀 " + AWKWARD, "ሰላም 😀 " * 24 + "end"]
INTERFACES = [
    ("intele", "form"),
    ("intele", "soap"),
    ("intele", "rest"),
    ("sendega", "form"),
    ("sendega", "soap"),
    ("teletopia", "json"),
    ("teletopia", "soap"),
    ("intellisms", None),
]


@pytest.mark.parametrize(("kind", "interface"), INTERFACES)
async def test_round_trip(rig, kind, interface):
    simulator = await rig.add_provider(kind, "it", **{"interface": interface} if interface else {})
    rig.account["providers"] = ["it"]
    esme = await rig.bind()

    for number, text in enumerate(TEXTS, start=4790000001):
        await esme.submit(None, to=str(number), data_coding=8, tail=tlv(0x0424, text.encode("utf-16-be")))
    await esme.submit(to="4790000000")
    receipts = await esme.deliveries(len(TEXTS) + 1)
    assert await rig.inbound("svar & <takk> +1", "it") == 200

    assert sorted(receipt.stat for receipt in receipts) == ["DELIVRD"] * len(TEXTS) + ["UNDELIV"]
    for number, text in enumerate(TEXTS, start=4790000001):
        assert (
            "".join(each.text for each in simulator.handset.messages if each.recipient == str(number)) == text
        )
    assert (await esme.delivery()).short_message == b"svar & <takk> +1"


async def test_a_report_with_only_the_providers_id_may_beat_the_reply(rig):
    simulator = await rig.add_provider("intellisms")
    rig.account["providers"] = ["intellisms"]
    simulator.fail_next(Delay(0.3))
    esme = await rig.bind()

    await esme.submit()

    assert (await esme.delivery()).stat == "DELIVRD"
    assert await rig.metric("reports_total", result="parked") >= 1


async def test_rest_batches_what_is_waiting_and_no_more(rig):
    rig.providers["intele"] |= {"interface": "rest", "concurrency": 1}
    rig.intele.fail_next(Delay(0.3))
    esme = await rig.bind()
    await rig.reach(await esme.submit(), Stage.FINAL)

    for answer in [esme.send(submit_sm()) for _ in range(60)]:
        await answer

    await esme.deliveries(61)
    assert 3 <= await rig.metric("provider_call_seconds_count") < 10


@pytest.mark.parametrize("octets", [b"B\xd6K", "BÖK".encode(), b"B\x5cK\x0f"])
async def test_a_senders_name_is_given_back_as_it_was_written(rig, octets):
    simulator = await rig.add_provider("teletopia")
    rig.account["providers"] = ["intele", "teletopia"]
    esme = await rig.bind()

    assert (await esme.call(frame(0x04, submit_sm()[16:].replace(b"MyShop", octets)))).status == 0

    assert (await esme.delivery()).destination_addr == octets
    assert simulator.handset.messages[0].sender.startswith("BÖK")
