"""What was acknowledged survives kill -9, in both directions."""

from tests.mms.support import download, forward_mms, jpeg_of, next_lines, submit_mms, use

KINDS = "intele", "sendega", "intellisms"


async def test_pictures_survive_a_kill(daemon):
    pictures = {kind: jpeg_of(100_000 + number) for number, kind in enumerate(KINDS)}
    for kind in KINDS:
        await use(daemon, kind)
        daemon.add_account(kind, providers=[kind])
    await daemon.start()
    ids = {}
    for kind, picture in pictures.items():
        assert await forward_mms(daemon, kind, {"picture.jpg": picture}, subject=kind) == 200
        await daemon.simulators[kind].stop()
        ids[kind] = {response.id for response in await submit_mms(await daemon.bind(kind), picture)}
    await daemon.kill()

    for kind in KINDS:
        await daemon.simulators[kind].start()
        daemon.providers[kind]["doubt_wait"] = "0.1s"  # in case the kill cut off an attempt
    await daemon.start()
    esme = await daemon.bind()
    inbound = [await next_lines(esme) for _ in KINDS]
    assert {subject: await download(daemon, link) for subject, link in inbound} == pictures
    for kind, picture in pictures.items():
        receipts = await (await daemon.bind(kind)).deliveries(2)
        assert {(each.id, each.stat) for each in receipts} == {(each, "DELIVRD") for each in ids[kind]}
        assert [shown.files["picture.jpg"] for shown in daemon.simulators[kind].handset.messages] == [picture]
