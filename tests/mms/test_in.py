"""From the handset to an SMPP client."""

import pytest

from smppbridge.sim.intellisms import Error
from tests.mms.support import (
    JPEG,
    claiming,
    download,
    each_provider,
    forward_mms,
    jpeg_of,
    next_lines,
    unzipped,
    use,
    zip_of,
)
from tests.support.esme import RECIPIENT

PICTURE = {"picture.jpg": JPEG}


async def received(rig):
    """What the link in the next inbound message serves."""
    return await download(rig, (await next_lines(await rig.bind()))[-1])


@each_provider
async def test_the_client_gets_subject_text_and_a_link_once(rig, kind):
    await use(rig, kind)
    esme, picture = await rig.bind(), jpeg_of(300_000)
    files = {"show.smil": b"<smil/>", "picture.jpg": picture, "note.txt": b"My cat"}
    assert [await forward_mms(rig, kind, files, id="17") for _ in range(2)] == [200, 200]
    *words, link = await next_lines(esme)
    assert words == ["Look", "My cat"]
    assert await download(rig, link) == picture
    assert await rig.metric("inbound_total", result="repeated") == 1


async def test_an_intele_mms_is_no_repeat_of_an_sms_with_its_id(rig):
    await use(rig, "intele")
    esme = await rig.bind()
    await rig.inbound("Hi", id="17")
    assert await next_lines(esme) == ["Hi"]
    await forward_mms(rig, "intele", PICTURE, id="17")
    assert (await next_lines(esme))[0] == "Look"


async def test_intele_is_polled_for_mms_when_told_to(rig):
    intele = await use(rig, "intele", poll_inbound_mms=True)
    intele.hold_inbound_mms(RECIPIENT, "1933", "First", PICTURE)
    esme = await rig.bind()
    subject, link = await next_lines(esme)
    assert (subject, await download(rig, link)) == ("First", JPEG)
    intele.hold_inbound_mms(RECIPIENT, "1933", "Second", PICTURE)
    rig.clock.advance(5)
    assert (await next_lines(esme))[0] == "Second"


async def test_a_download_is_never_a_page_and_expires_with_retention(rig):
    await use(rig, "intele")
    rig.config["retention"] = "1h"
    esme = await rig.bind()
    await forward_mms(rig, "intele", {'../a".html': b"<script>alert(1)</script>"})
    _, link = await next_lines(esme)
    rig.clock.advance(3500)
    async with rig.http.get(link) as response:
        assert response.content_type == "application/octet-stream"
        assert response.headers["Content-Disposition"] == 'attachment; filename="a_.html"'
        assert response.headers["X-Content-Type-Options"] == "nosniff"
    async with rig.http.get(link[:-1] + "x") as response:
        assert response.status == 404
    rig.clock.advance(101)
    async with rig.http.get(link) as response:
        assert response.status == 404


@each_provider
async def test_hostile_names_are_made_harmless_and_no_file_is_lost(rig, kind):
    await use(rig, kind)
    await rig.start()
    await forward_mms(rig, kind, {"../../a.jpg": JPEG, "/tmp/A.jpg": b"two", "..\\.profile": b"\0three"})
    assert unzipped(await received(rig)) == {"1-a.jpg": JPEG, "2-A.jpg": b"two", "3-_profile": b"\0three"}


@pytest.mark.parametrize("kind", ["intele", "sendega"])
@pytest.mark.parametrize(
    "archive", [zip_of(PICTURE)[:-30], claiming(2**31, zip_of(PICTURE))], ids=["corrupt", "too large"]
)
async def test_a_zip_that_cannot_be_unpacked_is_passed_on_as_it_is(rig, kind, archive):
    (await use(rig, kind)).pack = lambda files: archive
    await rig.start()
    assert await forward_mms(rig, kind, PICTURE) == 200
    assert await received(rig) == archive


async def test_texts_that_cannot_be_quoted_stay_behind_the_link(rig):
    await use(rig, "intele")
    esme = await rig.bind()
    files = {"wide.txt": "Hi".encode("utf-16-le")} | {f"{n}.txt": b"%02d" % n * 900 for n in range(40)}
    await forward_mms(rig, "intele", files)
    *words, link = await next_lines(esme)
    assert words == ["Look", "00" * 900]
    assert unzipped(await download(rig, link)) == files


class TestRetrieval:
    @pytest.fixture
    async def intellisms(self, rig):
        simulator = await use(rig, "intellisms")
        await rig.start()
        return simulator

    async def test_a_passing_failure_makes_the_provider_notify_again(self, rig, intellisms):
        for error in (
            Error.GATEWAY_ERROR,
            Error.INTERNAL_ERROR,
            Error.LOGIN_INVALID,
            Error.NO_USERNAME,
            Error.NO_PASSWORD,
        ):
            intellisms.retrieval_errors.append(error)
            assert await forward_mms(rig, "intellisms", PICTURE, id="17") == 503
        assert await forward_mms(rig, "intellisms", PICTURE, id="17") == 200
        assert await received(rig) == JPEG

    async def test_a_lasting_failure_keeps_the_notification_and_says_what_is_missing(self, rig, intellisms):
        esme = await rig.bind()
        for error in Error.MSGID_INVALID, Error.NO_MSGID, Error.PARAMETER_MISSING, Error.PARAMETER_INVALID:
            intellisms.retrieval_errors.extend([error] * 2)  # by name, and by position
            assert await forward_mms(rig, "intellisms", {"lost.jpg": b"lost"} | PICTURE) == 200
            subject, link = await next_lines(esme)
            note = f"lost.jpg: IntelliSMS answered {error.name}\n".encode()
            assert (subject, unzipped(await download(rig, link))) == (
                "Look",
                PICTURE | {"not-retrieved.txt": note},
            )
        assert len(rig.logged("inbound files not retrieved")) == 4

    async def test_a_name_that_breaks_the_list_is_fetched_by_position(self, rig, intellisms):
        await forward_mms(rig, "intellisms", {"me, at home.jpg": JPEG})
        assert unzipped(await received(rig))["me"] == JPEG

    async def test_a_backup_host_may_serve_a_file_but_not_declare_it_lost(self, rig):
        down, backup = await rig.simulate("intellisms"), await use(rig, "intellisms")
        await down.stop()
        rig.providers["intellisms"]["url"] = [down.url, backup.url]
        await rig.start()
        backup.retrieval_errors.append(Error.MSGID_INVALID)
        assert [await forward_mms(rig, "intellisms", PICTURE, id="17") for _ in range(2)] == [503, 200]
        assert await received(rig) == JPEG
