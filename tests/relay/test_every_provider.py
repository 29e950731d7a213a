"""Each provider and interface, from an SMPP client and back."""

from xml.etree import ElementTree

import pytest

from smppbridge.model import Stage
from smppbridge.sim import Delay, Drop
from tests.providers.cases.teletopia import wrapped
from tests.providers.common import AWKWARD
from tests.providers.generic_stand_ins import FormStandIn, JsonStandIn
from tests.support.esme import RECIPIENT, frame, submit_sm, tlv
from tests.support.site import PROVIDER_PASSWORD, SECRET

TEXTS = [
    f"{AWKWARD}\r\nnew line",
    "0123456789 æøå " * 26 + "end",
    f"Привет 😀\r\n{AWKWARD}",
    "ሰላም 😀 " * 24 + "end",
]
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


@pytest.fixture(params=[FormStandIn, JsonStandIn])
async def stand_in(rig, request):
    """The provider of an example file for `type = "http"`."""
    stand_in = rig.simulators["it"] = await rig.cleanup.enter_async_context(request.param(PROVIDER_PASSWORD))
    rig.providers["it"] = stand_in.settings() | {"callback_secret": SECRET}
    rig.account["providers"] = ["it"]
    return stand_in


async def assert_round_trip(rig, simulator):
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


@pytest.mark.parametrize(("kind", "interface"), INTERFACES)
async def test_round_trip(rig, kind, interface):
    settings = {"interface": interface} if interface else {}
    await assert_round_trip(rig, await rig.add_provider(kind, "it", **settings))


@pytest.mark.parametrize("interface", ["json", "soap"])
async def test_round_trip_with_only_teletopias_id_in_reports(rig, interface):
    simulator = await rig.add_provider("teletopia", "it", interface=interface)
    simulator.echoes_reference = False
    await assert_round_trip(rig, simulator)
    assert simulator.requests[0].fields["interface"] == interface


@pytest.mark.parametrize("has_reference", [True, False])
async def test_round_trip_by_an_example_file(rig, stand_in, has_reference):
    if not has_reference:
        del rig.providers["it"]["reports"]["reference"]
    await assert_round_trip(rig, stand_in)


async def test_a_report_settles_a_send_whose_reply_was_lost(rig, stand_in):
    stand_in.fail_next(Drop(taken=True))
    esme = await rig.bind()
    await esme.submit()
    assert (await esme.delivery()).stat == "DELIVRD"
    await rig.pass_time(120)
    assert len(stand_in.requests) == 1


@pytest.mark.parametrize("kind", ["intele", "sendega", "teletopia", "intellisms"])
async def test_an_inbound_sms_always_has_a_destination(rig, kind):
    await rig.add_provider(kind, "it")
    esme = await rig.bind()
    assert await rig.inbound("Hi", "it", recipient="") == 200
    assert (await esme.delivery()).destination_addr


async def test_inbound_destination_stands_in_for_a_missing_one(rig, stand_in):
    del rig.providers["it"]["inbound"]["recipient"]
    rig.providers["it"]["inbound_destination"] = "2233"
    esme = await rig.bind()
    assert await rig.inbound("Ж & <1+1>", "it") == 200
    inbound = await esme.delivery()
    assert (inbound.destination_addr, inbound.short_message) == (b"2233", "Ж & <1+1>".encode("utf-16-be"))


@pytest.mark.parametrize("kind", ["intele", "sendega", "intellisms"])
@pytest.mark.parametrize(("named", "setting"), [("", "utf-8"), ("; charset=UTF-8", "latin-1")])
async def test_a_callback_is_in_the_charset_that_it_names_or_else_the_setting(rig, kind, named, setting):
    await rig.add_provider(kind, "it", inbound_charset=setting)
    esme = await rig.bind()
    senders = [f"{name}={RECIPIENT}" for name in ("from_number", "msisdn", "from")]
    form = "&".join([*senders, *(f"{name}=%D0%96" for name in ("message", "msg", "text"))])
    headers = {"Content-Type": f"application/x-www-form-urlencoded{named}"}

    async with rig.http.post(rig.callback_url("it", "inbound"), data=form, headers=headers) as response:
        assert response.status == 200

    assert (await esme.delivery()).short_message == "Ж".encode("utf-16-be")


@pytest.mark.parametrize("interface", ["json", "soap"])
async def test_teletopias_stop_bars_prices_and_causes_no_sms(rig, interface):
    simulator = await rig.add_provider("teletopia", interface=interface, short_code="1933")
    rig.account |= {"providers": ["teletopia"], "max_price": 500}
    esme, price = await rig.bind(), tlv(0x1501, (500).to_bytes(4))
    await esme.submit(tail=price)
    assert (await esme.delivery()).stat == "DELIVRD"

    assert await simulator.send_stop(rig.callback_url("teletopia", "inbound"), RECIPIENT) == 200
    await esme.try_submit(tail=price)
    await rig.pass_time()

    assert [(shown.sender, shown.price) for shown in simulator.handset.messages] == [("1933", 500)]


async def test_an_unreadable_item_from_teletopia_is_logged_and_answered_with_true(rig):
    await rig.add_provider("teletopia", soap_namespace="urn:ours")
    await rig.start()
    call = wrapped("onIncomingMessages", "<messages><Text>xyzzy</Text></messages>")

    async with rig.http.post(rig.callback_url("teletopia", "report"), data=call) as response:
        answer = ElementTree.fromstring(await response.read())

    assert answer.findtext(".//{urn:ours}onIncomingMessagesResponse/{*}return") == "true"
    assert [line["count"] for line in rig.logged("callback items skipped")] == [1]
    assert "xyzzy" not in rig.log.getvalue()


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
