"""Expiry, the wait for reports, parked reports and retention."""

import asyncio

import pytest

from smppbridge.model import Cause, Stage
from tests.support.esme import tlv

DAY = 86400


async def test_a_message_that_cannot_leave_expires(rig):
    await rig.intele.stop()
    esme = await rig.bind()
    await esme.submit(validity_period="000000000500000R")

    await rig.pass_time(280)
    assert not esme.delivered
    await rig.pass_time(20)

    receipt = await esme.delivery()
    assert (receipt.stat, receipt.err) == ("EXPIRED", Cause.EXPIRED_UNSENT)


@pytest.mark.parametrize(
    ("statuses", "stat", "err"),
    [
        ([], "UNKNOWN", Cause.NO_REPORT),
        ([210, 5001], "DELIVRD", Cause.NOT_BILLED),
        ([201], "UNDELIV", Cause.BILLED_NOT_DELIVERED),
    ],
)
async def test_the_wait_for_a_report_ends_a_day_after_the_validity(rig, statuses, stat, err):
    rig.intele.auto_report = False
    esme = await rig.bind()
    await rig.reach(await esme.submit(validity_period="000000010000000R"), Stage.SENT)
    for status in statuses:
        await rig.intele.report(rig.intele.requests[0], status)

    await rig.pass_time(DAY + 3500)
    assert not esme.delivered
    await rig.pass_time(100)

    receipt = await esme.delivery()
    assert (receipt.stat, receipt.err) == (stat, err)


async def test_reports_for_unknown_ids_are_parked_up_to_a_cap_and_for_a_time(rig):
    rig.limits["parked_reports"] = 2
    await rig.start()

    async def report(provider_id):
        form = {"msgid": provider_id, "status": "4"}
        async with rig.http.post(rig.callback_url("sendega", "report"), data=form) as response:
            assert response.status == 200

    await asyncio.gather(*map(report, "abc"))
    assert await rig.metric("reports_total", result="dropped") == 1
    await rig.pass_time(3600)
    await report("d")

    assert await rig.metric("reports_total", result="parked") == 3


def on_disk(rig):
    return b"".join(path.read_bytes() for path in (rig.directory / "state").glob("*.db*"))


async def test_text_leaves_the_disk_once_it_is_not_needed(rig):
    rig.intele.auto_report = False
    esme = await rig.bind()
    message_id = await esme.submit(b"outbound canary", schedule_delivery_time="000000000010000R")
    await rig.inbound("inbound canary")
    assert b"outbound canary" in on_disk(rig)
    await rig.reach(message_id, Stage.SENT, step=1)
    await esme.delivery()

    await rig.pass_time(31)

    assert b"canary" not in on_disk(rig)


async def test_retention_deletes_records_and_gives_the_space_back(rig):
    esme = await rig.bind()
    await rig.intele.stop()
    large = {"short_message": None, "tail": tlv(0x0424, b"x" * 20_000), "registered_delivery": 0}
    ids = await asyncio.gather(*(esme.submit(**large) for _ in range(100)))
    full = len(on_disk(rig))
    await rig.pass_time(2 * DAY)
    assert (await rig.reach(ids[0], Stage.FINAL)).envelope.recipient.encode() in on_disk(rig)

    await rig.pass_time(7 * DAY)
    await rig.pass_time(31)

    assert await rig.message(ids[0]) is None
    assert b"4790000001" not in on_disk(rig)
    assert len(on_disk(rig)) < full / 10
