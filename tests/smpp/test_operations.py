"""submit_multi, query_sm, cancel_sm and replace_sm; schedules, priorities and ids."""

import re

import pytest

from pdu.constants import MessageState, Status
from smppbridge.model import Cause, Stage
from smppbridge.sim import Delay
from tests.support.esme import RECIPIENT, cancel_sm, query_sm, replace_sm, submit_multi, submit_sm, tlv

IN_AN_HOUR = "000000010000000R"
LATER = {"schedule_delivery_time": IN_AN_HOUR}


async def state_of(esme, message_id):
    response = await esme.call(query_sm(message_id))
    assert (response.status, response.id) == (0, message_id)
    return response.body[-2]


async def test_submit_multi_answers_for_each_recipient(rig):
    esme = await rig.bind()

    response = await esme.call(submit_multi(["4790000001", "12", b"friends", "4790000000"]))

    failures = b"\2" + b"\0\0friends\0\0\0\0\x34" + b"\1\00112\0\0\0\0\x0b"
    assert (response.status, response.body) == (0, response.id.encode() + b"\0" + failures)
    receipts = {(each.id, each.source_addr, each.stat) for each in await esme.deliveries(2)}
    assert receipts == {(response.id, b"4790000001", "DELIVRD"), (response.id, b"4790000000", "UNDELIV")}
    assert await state_of(esme, response.id) == MessageState.UNDELIV


@pytest.mark.parametrize(
    ("recipients", "status"),
    [([], Status.INVNUMDESTS), (["1", "2"], Status.INVDSTADR), (["1", b"list"], Status.SUBMITFAIL)],
)
async def test_submit_multi_with_nobody_to_send_to_fails(rig, recipients, status):
    assert (await (await rig.bind()).call(submit_multi(recipients))).status == status


async def test_one_recipient_of_many_can_be_cancelled(rig):
    esme = await rig.bind()
    response = await esme.call(submit_multi(["4790000001", "4790000002"], schedule=IN_AN_HOUR))

    assert (await esme.call(cancel_sm(response.id, to="4790000001"))).status == 0
    await rig.pass_time(3600)

    assert [shown.recipient for shown in await rig.intele.handset.wait_for(1)] == ["4790000002"]


@pytest.mark.parametrize("esm_class", [0x04, 0x08, 0x10, 0x20])
async def test_a_clients_receipt_is_acknowledged_and_not_sent_on(rig, esm_class):
    esme = await rig.bind()

    assert (await esme.call(submit_sm(command="deliver_sm", esm_class=esm_class))).status == 0

    await rig.pass_time()
    assert not rig.intele.requests


async def test_a_scheduled_message_waits_through_a_restart(rig):
    message_id = await (await rig.bind()).submit(**LATER)
    await rig.restart()
    esme = await rig.bind()

    await rig.pass_time(3500)
    assert (await state_of(esme, message_id), rig.intele.requests) == (MessageState.ENROUTE, [])
    await rig.pass_time(100)

    assert (await esme.delivery()).stat == "DELIVRD"
    response = await esme.call(query_sm(message_id))
    assert re.fullmatch(rb"\w+\0\d{13}00\+\0\x02\x00", response.body)


async def test_a_cancelled_message_is_not_sent(rig):
    esme = await rig.bind()
    message_id = await esme.submit(**LATER)

    assert (await esme.call(cancel_sm(message_id.upper()))).status == 0
    assert (await esme.call(cancel_sm(message_id))).status == Status.CANCELFAIL

    receipt = await esme.delivery()
    assert (receipt.stat, receipt.err) == ("DELETED", Cause.CANCELLED)
    await rig.pass_time(3600)
    assert (await state_of(esme, message_id), rig.intele.requests) == (MessageState.DELETED, [])


async def test_cancelling_by_addresses_takes_only_those_that_match(rig):
    rig.add_account("other")
    esme, other = await rig.bind(), await rig.bind("other")
    matching = [await esme.submit(service_type="OTP", **LATER) for _ in range(2)]
    await esme.submit(b"type", service_type="ADS", **LATER)
    await esme.submit(b"to", to="4790000002", source_addr=RECIPIENT, service_type="OTP", **LATER)
    await esme.submit(b"from", source_addr="Another", service_type="OTP", **LATER)
    await other.submit(b"account", service_type="OTP", **LATER)

    statuses = [(await esme.call(cancel_sm(to=RECIPIENT, service_type="OTP"))).status for _ in range(2)]

    assert statuses == [0, Status.CANCELFAIL]
    assert sorted(receipt.id for receipt in await esme.deliveries(2)) == matching
    await rig.pass_time(3600)
    assert {shown.text for shown in await rig.intele.handset.wait_for(4)} == {"type", "to", "from", "account"}


async def test_an_unfinished_long_message_can_be_queried_and_cancelled(rig):
    esme = await rig.bind()
    message_id = await esme.submit(b"\x05\x00\x03\x01\x02\x01A", esm_class=0x40)

    assert await state_of(esme, message_id) == MessageState.ENROUTE
    assert (await esme.call(cancel_sm(message_id))).status == 0

    assert await state_of(esme, message_id) == MessageState.DELETED


async def test_a_replacement_is_read_in_the_originals_coding_and_may_move_the_time(rig):
    esme = await rig.bind()
    message_id = await esme.submit("old".encode("utf-16-be"), data_coding=8, registered_delivery=0, **LATER)

    assert (await esme.call(replace_sm(message_id, b"\xd8\x3d"))).status == Status.REPLACEFAIL
    assert (await esme.call(replace_sm(message_id, "ny 😀".encode("utf-16-be")))).status == 0
    await rig.pass_time()
    assert not rig.intele.requests
    assert (await esme.call(replace_sm(message_id, schedule="000000000001000R"))).status == 0

    assert (await esme.delivery()).id == message_id
    assert [shown.text for shown in rig.intele.handset.messages] == ["ny 😀"]


@pytest.mark.parametrize("header", ["03250101", "050003010101", "0605040b8423f0"])
async def test_a_text_that_came_with_a_udh_cannot_be_replaced(rig, header):
    esme, user_data = await rig.bind(), bytes.fromhex(header) + b"old"
    message_id = await esme.submit(user_data, esm_class=0x40, **LATER)

    assert (await esme.call(replace_sm(message_id, user_data))).status == Status.REPLACEFAIL
    assert (await esme.call(replace_sm(message_id, schedule="000000000000000R"))).status == 0

    assert (await esme.delivery()).stat == "DELIVRD"
    assert [shown.text for shown in rig.intele.handset.messages] == ["old"]


async def test_a_message_that_has_left_cannot_be_changed(rig):
    rig.intele.auto_report = False
    esme = await rig.bind()
    message_id = await esme.submit()
    await rig.reach(message_id, Stage.SENT)

    assert (await esme.call(cancel_sm(message_id))).status == Status.CANCELFAIL
    assert (await esme.call(replace_sm(message_id, b"new"))).status == Status.REPLACEFAIL


@pytest.mark.parametrize("request_for", [query_sm, cancel_sm, replace_sm])
@pytest.mark.parametrize("ids", ["hex", "decimal"])
async def test_an_account_reaches_only_its_own_messages(rig, request_for, ids):
    rig.add_account("other")
    rig.account["message_ids"] = ids
    owner, other = await rig.bind(), await rig.bind("other")
    message_id = await owner.submit(**LATER)

    for unknown in message_id, "a" * 15, "f" * 15, "1234567890", "'; --":
        assert (await other.call(request_for(unknown))).status == Status.INVMSGID
    assert (await owner.call(request_for(message_id))).status == 0


async def test_decimal_ids_fit_32_bits_and_come_back_in_receipts(rig):
    rig.account["message_ids"] = "decimal"
    esme = await rig.bind()

    ids = [await esme.submit() for _ in range(3)]

    assert all(re.fullmatch(r"[1-9]\d{9}", each) and int(each) < 2**31 for each in ids)
    assert sorted(receipt.id for receipt in await esme.deliveries(3)) == sorted(set(ids))


async def test_a_higher_priority_overtakes_a_backlog(rig):
    rig.providers["intele"]["concurrency"] = 1
    rig.intele.fail_next(Delay(0.5))
    esme = await rig.bind()
    await esme.submit(b"first")
    await rig.intele.wait_for_requests(1)

    for answer in [esme.send(submit_sm(b"%d" % flag, priority_flag=flag)) for flag in (0, 1, 0, 3)]:
        await answer

    assert [shown.text for shown in await rig.intele.handset.wait_for(5)] == ["first", "3", "1", "0", "0"]


async def test_a_replacement_keeps_the_class_and_may_outlive_the_old_validity(rig):
    esme = await rig.bind()
    message_id = await esme.submit(data_coding=3, tail=tlv(0x0005, b"\1"), **LATER)

    assert (await esme.call(replace_sm(message_id, b"a@b_", schedule="000003000000000R"))).status == 0
    await rig.pass_time(3 * 86400)

    [shown] = await rig.intele.handset.wait_for(1)
    assert (shown.text, shown.message_class) == ("a@b_", 0)
