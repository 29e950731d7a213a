"""The example files, from an SMPP client."""

import pytest

from smppbridge.sim import Drop
from tests.providers.generic_stand_ins import FormStandIn, JsonStandIn
from tests.support import round_trip
from tests.support.site import PROVIDER_PASSWORD, SECRET

rig = round_trip.rig


@pytest.fixture(params=[FormStandIn, JsonStandIn])
async def acme(rig, request):
    stand_in = rig.simulators["acme"] = await rig.cleanup.enter_async_context(
        request.param(PROVIDER_PASSWORD)
    )
    rig.providers["acme"] = stand_in.settings() | {"callback_secret": SECRET}
    rig.account["providers"] = ["acme"]
    return stand_in


async def test_round_trip(rig, acme):
    await round_trip.assert_round_trip(rig, "acme")


async def test_reports_with_only_the_providers_id(rig, acme):
    del rig.providers["acme"]["reports"]["reference"]
    await round_trip.assert_round_trip(rig, "acme")


async def test_a_report_settles_a_send_whose_reply_was_lost(rig, acme):
    acme.fail_next(Drop(taken=True))
    esme = await rig.bind()
    await esme.submit()
    assert (await esme.delivery()).stat == "DELIVRD"
    await rig.pass_time(120)
    assert len(acme.requests) == 1
