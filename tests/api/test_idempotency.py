"""A repeat with the same Idempotency-Key sends nothing."""

import asyncio

import pytest

from tests.api.client import SMS


async def test_a_repeat_gets_the_first_id_however_its_json_is_laid_out(rig, api):
    await rig.start()
    first = await api.send(key="order-1")
    await api.final(first)

    repeat = await api.call("POST", json=dict(reversed(SMS.items()), flash=False), key="order-1")

    assert (repeat.status, repeat.body) == (202, {"id": first})
    assert len(rig.logged("accepted")) == 1


async def test_concurrent_repeats_make_one_message(rig, api):
    await rig.start()

    ids = await asyncio.gather(*(api.send(key="order-1") for _ in range(30)))

    await api.final(ids[0])
    assert len(set(ids)) == len(rig.intele.requests) == len(rig.logged("accepted")) == 1


async def test_a_key_outlives_a_restart(rig, api):
    await rig.start()
    first = await api.send(key="order-1")

    await rig.restart()

    assert await api.send(key="order-1") == first


@pytest.mark.parametrize("change", [{"text": "hullo"}, {"to": "+4790000002"}, {"priority": 1}], ids=str)
async def test_a_key_cannot_be_used_for_another_request(rig, api, change):
    await rig.start()
    await api.send(key="order-1")

    assert (await api.try_send(change, key="order-1")).problem == (409, "key_reused", "Idempotency-Key")
    assert len(rig.logged("accepted")) == 1


async def test_another_account_another_key_or_no_key_makes_another_message(rig, api):
    rig.add_account("other")
    await rig.start()
    requests = {"key": "1"}, {"key": "1", "account": "other"}, {"key": "2"}, {}, {}

    assert len({await api.send(**request) for request in requests}) == len(requests)


async def test_a_refusal_does_not_use_up_the_key(rig, api):
    await rig.start()
    assert (await api.try_send({"to": "nobody"}, key="order-1")).status == 422

    await api.send(key="order-1")


async def test_a_repeat_is_answered_though_a_new_request_would_be_refused(rig, api):
    rig.account |= {"rate": 0.0001, "daily_quota": 1}
    await rig.start()
    fields = {"expires_at": api.time_in(600)}
    first = await api.send(fields, key="order-1")

    await rig.pass_time(700)

    assert await api.send(fields, key="order-1") == first


async def test_a_key_lasts_a_day_though_retention_is_shorter(rig, api):
    rig.config["retention"] = "1h"
    await rig.start()
    first = await api.send(key="order-1")
    await api.final(first)

    await rig.pass_time(23 * 3600)
    assert await api.send(key="order-1") == first

    await rig.pass_time(2 * 3600)
    assert await api.send(key="order-1") != first


async def test_a_key_has_1_to_255_characters(rig, api):
    await rig.start()

    await api.send(key="k" * 255)
    for key in "", "k" * 256:
        assert (await api.try_send(key=key)).problem == (422, "invalid", "Idempotency-Key")
