"""Wireshark's dissector reads one of each PDU that a running bridge writes."""

import asyncio
import re
from datetime import UTC, datetime

from tests.support.esme import RECIPIENT, cancel_sm, frame, query_sm, replace_sm, submit_multi, written
from tests.support.tools import needs
from tests.support.wireshark import dissect

IN_AN_HOUR = "000000010000000R"
FAILING = "4790000000"
BOUND = {"command_status": 0, "system_id": "smppbridge", "SC_interface_version": 0x34}
OK = {"command_status": 0}
TO_THE_SENDER = {"dest_addr_ton": 5, "destination_addr": "MyShop"}
FROM_A_HANDSET = {"source_addr_ton": 1, "source_addr_npi": 1, "source_addr": RECIPIENT}


class Expected:
    """PDUs from the bridge, each with the fields that Wireshark should find in it."""

    def __init__(self):
        self._pdus = []

    def add(self, heard, command_id, fields):
        self._pdus.append((heard, fields | {"command_id": command_id, "sequence_number": heard.sequence}))
        return heard

    async def check(self):
        """Returns what Wireshark found in each PDU."""
        dissected = await asyncio.to_thread(dissect, b"".join(heard.raw for heard, _ in self._pdus))
        for (_, meant), found in zip(self._pdus, dissected, strict=True):
            assert {field: found.get(field) for field in meant} == meant
        return {heard: found for (heard, _), found in zip(self._pdus, dissected, strict=True)}


async def test_wireshark_reads_what_the_bridge_meant(rig):
    needs("tshark", package="tshark")
    rig.limits["enquire_link_after"] = "1h"
    expected = Expected()

    for mode, command_id in ("receiver", 0x8000_0001), ("transmitter", 0x8000_0002):
        esme = await rig.connect()
        expected.add(await esme.bind(mode=mode), command_id, BOUND)
        expected.add(await esme.call(frame(0x06)), 0x8000_0006, OK)
    esme = await rig.connect()
    expected.add(await esme.bind(), 0x8000_0009, BOUND)
    expected.add(await esme.call(frame(0x15)), 0x8000_0015, OK)
    expected.add(await esme.call(frame(0x77)), 0x8000_0000, {"command_status": 0x03})

    receipt, query = await add_a_failed_message(expected, esme, rig)
    await add_other_operations(expected, esme)
    await add_inbound_messages(expected, esme, rig)
    await add_the_bridges_requests(expected, esme, rig)

    found = await expected.check()
    done = datetime.strptime(found[query]["final_date"][:-14], "%b %d, %Y %H:%M:%S").replace(tzinfo=UTC)
    text = rf"id:{query.id} sub:001 dlvrd:000 submit date:\d{{10}} done date:{done:%y%m%d%H%M} stat:UNDELIV"
    assert re.fullmatch(rf"{text} err:{receipt.err:03d} text:", found[receipt]["message"].decode())


async def add_a_failed_message(expected, esme, rig):
    response = await esme.try_submit(to=FAILING)
    expected.add(response, 0x8000_0004, OK | {"message_id": response.id})
    receipt = await esme.delivery()
    state = {"receipted_message_id": response.id, "message_state": 5}
    error = {"network_error.type": 3, "network_error.code": rig.intele.FAILED}
    route = TO_THE_SENDER | {"source_addr": FAILING, "esm.submit.msg_type": 1, "data_coding": 0}
    expected.add(receipt, 0x05, state | error | route)
    query = await esme.call(query_sm(response.id))
    expected.add(
        query, 0x8000_0003, {"message_id": response.id, "message_state": 5, "error_code": receipt.err}
    )
    return receipt, query


async def add_other_operations(expected, esme):
    expected.add(await esme.try_submit(to="12"), 0x8000_0004, {"command_status": 0x0B, "message_id": None})
    expected.add(await esme.try_submit(command="deliver_sm", esm_class=0x04), 0x8000_0005, OK)
    data_sm = written("data_sm", source_addr="MyShop", destination_addr=RECIPIENT, message_payload=b"hello")
    response = await esme.call(data_sm)
    expected.add(response, 0x8000_0103, OK | {"message_id": response.id})

    response = await esme.call(submit_multi([RECIPIENT, "12"], schedule=IN_AN_HOUR))
    failure = {"destination_addr": "12", "error_status_code": 0x0B}
    expected.add(response, 0x8000_0021, OK | failure | {"message_id": response.id})
    expected.add(await esme.call(replace_sm(response.id, b"new", registered_delivery=0)), 0x8000_0007, OK)
    expected.add(await esme.call(cancel_sm(response.id)), 0x8000_0008, OK)


async def add_inbound_messages(expected, esme, rig):
    route = FROM_A_HANDSET | {"dest_addr_ton": 0, "destination_addr": "1933", "esm.submit.msg_type": 0}
    await rig.inbound("blå @ 5€")
    expected.add(await esme.delivery(), 0x05, route | {"data_coding": 0, "message": b"bl\x0f \x00 5\x1be"})

    await rig.inbound("Ж" * 67 + "Привет")
    for part, text in zip(await esme.deliveries(2), ["Ж" * 67, "Привет"], strict=True):
        expected.add(part, 0x05, route | {"esm.submit.features": 1, "data_coding": 8, "message_text": text})


async def add_the_bridges_requests(expected, esme, rig):
    await esme.ping()
    esme.heard.clear()
    rig.clock.advance(3600)
    await rig.until(lambda: esme.heard, step=1)
    expected.add(esme.heard[0], 0x15, {})
    await rig.bridge.smpp.close()
    expected.add(esme.heard[-1], 0x06, {})
