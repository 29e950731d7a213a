"""What a SQLite store leaves on the disk."""

import asyncio
import stat

from smppbridge.model import Stage
from tests.support.esme import tlv

DAY = 86400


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


async def test_state_files_are_for_the_owner_alone(rig):
    rig.listener["tls"] = True
    await (await rig.bind()).submit()

    state = rig.directory / "state"
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in [state, *state.iterdir()]}
    assert {"smppbridge.db", "self-signed.key"} < modes.keys()
    assert not {name for name, mode in modes.items() if mode & 0o077}
