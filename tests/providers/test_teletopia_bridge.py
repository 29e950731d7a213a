"""Teletopia, from an SMPP client."""

from xml.etree import ElementTree

import pytest

from smppbridge.providers.teletopia import TeletopiaSettings
from tests.providers.cases.teletopia import wrapped
from tests.support import round_trip
from tests.support.esme import RECIPIENT, tlv

rig = round_trip.rig
both_interfaces = pytest.mark.parametrize("interface", ["json", "soap"])


@both_interfaces
@pytest.mark.parametrize("echoes_reference", [True, False])
async def test_round_trip(rig, interface, echoes_reference):
    simulator = await rig.add_provider("teletopia", interface=interface)
    simulator.echoes_reference = echoes_reference
    await round_trip.assert_round_trip(rig, "teletopia")
    assert simulator.requests[0].fields["interface"] == interface


@both_interfaces
async def test_a_stop_bars_prices_and_causes_no_sms(rig, interface):
    simulator = await rig.add_provider("teletopia", interface=interface, short_code="1933")
    rig.account |= {"providers": ["teletopia"], "max_price": 500}
    esme, price = await rig.bind(), tlv(0x1501, (500).to_bytes(4))
    await esme.submit(tail=price)
    assert (await esme.delivery()).stat == "DELIVRD"

    assert await simulator.send_stop(rig.callback_url("teletopia", "inbound"), RECIPIENT) == 200
    await esme.try_submit(tail=price)
    await rig.pass_time()

    assert [(shown.sender, shown.price) for shown in simulator.handset.messages] == [("1933", 500)]


async def test_an_unreadable_item_is_logged_and_answered_with_true(rig):
    await rig.add_provider("teletopia", soap_namespace="urn:ours")
    await rig.start()
    call = wrapped("onIncomingMessages", "<messages><Text>xyzzy</Text></messages>")

    async with rig.http.post(rig.callback_url("teletopia", "report"), data=call) as response:
        answer = ElementTree.fromstring(await response.read())

    assert answer.findtext(".//{urn:ours}onIncomingMessagesResponse/{*}return") == "true"
    assert [line["count"] for line in rig.logged("callback items skipped")] == [1]
    assert "xyzzy" not in rig.log.getvalue()


def test_the_three_hosts_are_in_order():
    hosts = TeletopiaSettings(type="teletopia", username="u", password="p").url
    assert hosts == [
        "https://api1.teletopiasms.no",
        "https://api2.teletopiasms.no",
        "https://api3.teletopiasms.no",
    ]
