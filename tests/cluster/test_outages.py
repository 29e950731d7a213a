"""The database, or the way to it, fails."""

import asyncio

import pytest

from pdu.constants import Status
from smppbridge.model import Stage
from tests.cluster.nodes import texts
from tests.support.waiting import until


async def test_nodes_refuse_retryably_keep_their_binds_and_recover(a, b, postgres):
    a.intele.auto_report = False
    on_a, on_b = await a.bind(), await b.bind(mode="transmitter")
    before = await on_b.submit(b"before")
    await a.reach(before, Stage.SENT)

    await postgres.crash()
    try:
        reporting = asyncio.create_task(a.intele.report(a.intele.requests[0], a.intele.DELIVERED))
        for node, esme in (a, on_a), (b, on_b):
            assert (await esme.try_submit(b"refused")).status == Status.MSGQFUL
            assert await node.inbound("refused") == 503
            assert [(await node.ops(path))[0] for path in ("/readyz", "/healthz")] == [503, 200]
    finally:
        await postgres.start()

    for node in a, b:
        await node.until(node.is_ready)
    await reporting
    a.intele.auto_report = True
    ids = [before, await on_a.submit(b"after"), await on_b.submit(b"after")]
    assert sorted(each.id for each in await on_a.deliveries(3)) == sorted(ids)
    assert texts(a.intele) == ["after", "after", "before"]


@pytest.fixture
async def cut_commit(a, wire):
    """A client, its submission, and the link that is holding back the COMMIT."""
    a.config["store_url"] = wire.url
    esme = await a.bind()
    committing = wire.intercept(b"COMMIT", after=b"MyShop")
    submitting = asyncio.create_task(esme.try_submit(b"at stake"))
    return esme, submitting, *await committing


async def assert_only_these_arrive(a, esme, *earlier):
    await a.until(a.is_ready)
    await esme.submit(b"next")
    assert {each.stat for each in await esme.deliveries(len(earlier) + 1)} == {"DELIVRD"}
    await a.pass_time(120)
    assert texts(a.intele) == [*earlier, "next"]
    assert len(a.intele.requests) == len(esme.delivered) == len(earlier) + 1


async def test_a_commit_that_never_arrived_is_refused(a, cut_commit):
    esme, submitting, link, _ = cut_commit

    link.cut()

    assert (await submitting).status == Status.MSGQFUL
    await assert_only_these_arrive(a, esme)


async def test_a_commit_whose_answer_was_lost_is_acknowledged_once_that_is_known(
    a, wire, database, cut_commit
):
    esme, submitting, link, commit = cut_commit
    link.database.write(commit)
    await until(lambda: database.fetchval("SELECT 1 FROM messages"))

    wire.go_down()
    assert (await esme.try_submit(b"meanwhile")).status == Status.MSGQFUL
    assert not submitting.done()
    wire.is_down = False

    assert (await submitting).status == Status.OK
    await assert_only_these_arrive(a, esme, "at stake")


async def test_a_commit_that_is_still_on_its_way_cannot_land_after_its_refusal(a, cut_commit):
    esme, submitting, link, commit = cut_commit
    link.stop_in_mid_statement()

    link.hang_up_on_node()

    assert (await submitting).status == Status.MSGQFUL
    if not link.database.is_closing():
        link.database.write(commit)
    await assert_only_these_arrive(a, esme)


async def test_a_commit_renews_the_lease_so_that_what_it_claims_may_leave(a, wire, monkeypatch):
    esme = await a.bind()
    monkeypatch.setattr("smppbridge.store.postgres.membership._BEAT", "SELECT 1 / 0")
    store = a.bridge.store.database
    store._membership._sure_until = 0  # as after an outage, before the next heartbeat

    await esme.submit()

    await until(lambda: a.metric("sends_total"))
    assert await a.metric("sends_total", outcome="not_taken") == 0
