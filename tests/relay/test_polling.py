"""A bridge behind a firewall, with no [callbacks] at all."""

import pytest

from smppbridge.model import Stage
from tests.support.esme import tlv


@pytest.fixture
def rig(rig):
    del rig.config["callbacks"]
    rig.intele.report_url = None
    return rig


async def test_reports_are_polled_for_every_part(rig):
    esme = await rig.bind()

    delivered = await esme.submit(None, tail=tlv(0x0424, b"x" * 400))
    failed = await esme.submit(to="4790000000")

    assert {each.id: each.stat for each in await esme.deliveries(2)} == {
        delivered: "DELIVRD",
        failed: "UNDELIV",
    }


async def test_a_slow_report_is_still_polled_for_after_a_restart(rig):
    rig.intele.report_for = lambda request: [5001]
    await rig.reach(await (await rig.bind()).submit(), Stage.SENT)
    await rig.pass_time(3600)
    await rig.restart()
    esme = await rig.bind()

    await rig.intele.report(rig.intele.requests[0], 200)

    await rig.until(lambda: esme.delivered, step=30)
    assert esme.delivered[0].stat == "DELIVRD"


async def test_the_inbound_cursor_survives_a_restart(rig):
    rig.intele.hold_inbound("4790000001", "1933", "first")
    assert (await (await rig.bind()).delivery()).short_message == b"first"
    await rig.pass_time(8 * 86400)  # so that only the cursor remembers it
    await rig.restart()
    esme = await rig.bind()

    rig.intele.hold_inbound("4790000001", "1933", "second")

    await esme.delivery()
    await rig.pass_time(10)
    assert [each.short_message for each in esme.delivered] == [b"second"]


async def test_polling_goes_on_after_an_outage(rig):
    await rig.intele.stop()
    esme = await rig.bind()
    await rig.until(lambda: rig.logged("poll failed"))

    await rig.intele.start()
    rig.intele.hold_inbound("4790000001", "1933", "hello")

    assert (await esme.delivery()).short_message == b"hello"


async def test_the_balance_is_a_gauge_if_it_is_polled(rig):
    await rig.add_provider("intellisms", poll_balance_every="1h")
    await rig.add_provider("intellisms", "unpolled")
    await rig.start()

    await rig.until(lambda: rig.metric("provider_balance", provider="intellisms"))

    assert 'provider_balance{provider="unpolled"}' not in (await rig.ops("/metrics"))[1]
