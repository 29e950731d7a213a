"""Who may call back, and with what."""

import asyncio
import ssl

import pytest

from smppbridge.model import Stage
from tests.support.site import SECRET
from tests.support.waiting import PATIENCE


async def status_of(rig, url, method="GET", **options):
    async with rig.http.request(method, url, **options) as response:
        return response.status


@pytest.mark.parametrize("secret", ["wrong", SECRET[:-1], SECRET + "0", "%FF%00", "blå"])
async def test_a_wrong_secret_is_not_found_and_changes_nothing(rig, secret):
    esme = await rig.bind()

    url = rig.callback_url("intele", "inbound", secret)
    assert await rig.intele.send_inbound(url, "4790000001", "1933", "hello") == 404

    await rig.pass_time()
    assert not esme.delivered


async def test_an_unknown_provider_or_kind_is_not_found(rig):
    await rig.start()

    assert await status_of(rig, rig.callback_url("nobody", "report")) == 404
    assert await status_of(rig, rig.callback_url("intele", "other")) == 404


async def test_an_unreadable_callback_is_a_bad_request(rig):
    await rig.start()

    assert await status_of(rig, rig.callback_url("intele", "report")) == 400
    assert await status_of(rig, rig.callback_url("sendega", "inbound"), "POST", data=b"\xff\x00") == 400


@pytest.mark.parametrize("chunked", [None, True])
async def test_a_body_over_the_limit_is_refused(rig, chunked):
    rig.limits["callback_size"] = 1000
    await rig.start()

    url = rig.callback_url("sendega", "report")
    assert await status_of(rig, url, "POST", data=b"x" * 1001, chunked=chunked) == 413


async def test_the_previous_secret_works_during_a_rotation(rig):
    rig.intele.auto_report = False
    esme = await rig.bind()
    await rig.reach(await esme.submit(), Stage.SENT)

    rig.providers["intele"] |= {"callback_secret": "the-new-one", "previous_callback_secret": SECRET}
    await rig.bridge.reload(rig.settings())
    await rig.intele.report(rig.intele.requests[0], 200)

    assert (await esme.delivery()).stat == "DELIVRD"


@pytest.mark.parametrize(
    ("trusted", "forwarded", "is_allowed"),
    [
        ([], "192.0.2.7", False),
        (["127.0.0.1"], "192.0.2.7", True),
        (["127.0.0.1"], "198.51.100.1", False),
        (["127.0.0.1"], "192.0.2.7, 198.51.100.1", False),
        (["127.0.0.1", "10.0.0.0/8"], "198.51.100.1, 192.0.2.7, 10.0.0.1", True),
        (["127.0.0.1"], "", False),
    ],
)
async def test_source_networks_believe_only_a_trusted_proxy(rig, trusted, forwarded, is_allowed):
    rig.providers["intele"]["callback_networks"] = ["192.0.2.0/24"]
    rig.config["callbacks"]["trusted_proxies"] = trusted
    await rig.start()

    status = await status_of(
        rig, rig.callback_url("intele", "report"), headers={"X-Forwarded-For": forwarded}
    )

    assert status == (400 if is_allowed else 403)


async def test_callbacks_can_use_tls(rig):
    rig.config["callbacks"]["tls"] = True
    await rig.start()

    trust = ssl.create_default_context(cafile=rig.directory / "state" / "self-signed.crt")
    url = rig.callback_url("intele", "report").replace("http:", "https:")
    assert await status_of(rig, url, ssl=trust) == 400


async def test_a_report_settles_only_a_message_of_that_provider(rig):
    await rig.add_provider("intele", "other")
    rig.intele.auto_report = False
    message_id = await (await rig.bind()).submit()
    await rig.reach(message_id, Stage.SENT)

    url = rig.intele.issue_report(rig.intele.requests[0], 200).url
    assert await status_of(rig, url.replace("/intele/", "/other/")) == 200
    assert (await rig.message(message_id)).stage is Stage.SENT

    assert await status_of(rig, url) == 200
    assert (await rig.message(message_id)).stage is Stage.FINAL


async def test_a_caller_that_waits_for_leave_to_send_its_body_gets_it(rig):
    await rig.start()

    url, form = rig.callback_url("sendega", "report") + "/", {"msgid": "a", "status": "4"}
    assert await asyncio.wait_for(status_of(rig, url, "POST", data=form, expect100=True), PATIENCE) == 200
    assert await status_of(rig, url, "DELETE") == 405
