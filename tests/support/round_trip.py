"""From an SMPP client to a handset and back, for any provider."""

import pytest

from tests.providers.common import AWKWARD
from tests.support.esme import tlv
from tests.support.rig import Rig

_MESSAGE_PAYLOAD = 0x0424


@pytest.fixture
async def rig(tmp_path, log):
    """A whole bridge, where this directory's usual rig is one adapter."""
    async with Rig(tmp_path, log) as rig:
        yield rig
    assert not rig.logged("internal error") + rig.logged("library")


async def assert_round_trip(rig, name):
    rig.account["providers"] = [name]
    esme = await rig.bind()
    text = f"Ж😀\r\n{AWKWARD}" * 3

    message_id = await esme.submit(b"", data_coding=8, tail=tlv(_MESSAGE_PAYLOAD, text.encode("utf-16-be")))
    receipt = await esme.delivery()
    assert (receipt.id, receipt.stat) == (message_id, "DELIVRD")
    assert [shown.text for shown in rig.simulators[name].handset.messages] == [text]

    await esme.submit(to="4790000000")
    assert (await esme.delivery()).stat == "UNDELIV"

    assert await rig.inbound("Ж & <1+1>", name) == 200
    assert (await esme.delivery()).short_message.decode("utf-16-be") == "Ж & <1+1>"
