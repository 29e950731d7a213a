"""An MMS through the API, and one back through a webhook."""

from tests.api.client import PICTURE, zip_of
from tests.api.receiver import Receiver

FIELDS = ("to", "+4790000001"), ("subject", "Blåbær")
FILE = "file", PICTURE, "picture.jpg"


async def test_every_file_arrives_octet_for_octet(rig, api):
    await rig.start()

    answer = await api.upload(*FIELDS, ("priority", "1"), FILE, ("file", "Привет\r\n", "note.txt"))

    assert (await api.final(answer.body["id"]))["state"] == "DELIVRD"
    (shown,) = rig.intele.handset.messages
    assert shown.subject == "Blåbær"
    assert (shown.files["picture.jpg"], shown.files["note.txt"]) == (PICTURE, "Привет\r\n".encode())


async def test_a_zip_stands_for_its_files(rig, api):
    await rig.start()

    await api.upload(*FIELDS, zip_of("picture.jpg", PICTURE))

    assert (await rig.intele.handset.wait_for(1))[0].files["picture.jpg"] == PICTURE


async def test_more_than_the_provider_takes_is_refused_at_once(rig, api):
    await rig.start()

    answer = await api.upload(*FIELDS, ("file", PICTURE.ljust(400_000), "picture.jpg"))

    assert answer.problem == (422, "too_long", "file")


async def test_a_repeat_may_have_another_boundary_but_not_another_file(rig, api):
    await rig.start()
    first = await api.upload(*FIELDS, FILE, boundary="first", key="order-1")

    repeat = await api.upload(FILE, *FIELDS, boundary="second", key="order-1")
    changed = await api.upload(*FIELDS, ("file", PICTURE[:-1] + b"?", "picture.jpg"), key="order-1")

    assert (repeat.status, repeat.body) == (202, first.body)
    assert changed.problem == (409, "key_reused", "Idempotency-Key")
    assert len(rig.logged("accepted")) == 1


async def test_an_inbound_mms_is_an_event_with_a_link_that_needs_no_login(rig, api):
    api.settings["public_url"] = api.url
    receiver = await Receiver.of(rig)
    await rig.start()
    url, files = rig.callback_url("intele", "inbound"), {"picture.jpg": PICTURE, "note.txt": b"look"}

    assert await rig.intele.send_inbound_mms(url, "4790000001", "1933", "Holiday", files) == 200

    (event,) = await rig.until(lambda: receiver.taken)
    assert (event["subject"], event["text"]) == ("Holiday", "look")
    assert event["link"].startswith(api.url)
    async with rig.http.get(event["link"]) as response:
        assert await response.read() == PICTURE
