"""Three nodes behind conf/haproxy.cfg."""

import asyncio

import aiohttp

from tests.cluster.haproxy import Balancer
from tests.support.esme import ANY_CERTIFICATE, Esme
from tests.support.site import SECRET
from tests.support.waiting import until

CLIENT = "127.0.0.7"


async def bind(balancer):
    esme = await Esme.connect(balancer.port, tls=ANY_CERTIFICATE, source=CLIENT)
    assert (await esme.bind()).status == 0
    return esme


async def test_clients_are_spread_and_known_by_their_own_address_and_outlive_a_node(a, b, c):
    nodes = [a, b, c]
    balancer = Balancer(nodes)
    a.account["allowed_networks"] = [CLIENT]
    for node in nodes:
        node.listener["tls"] = True
        await node.start()

    async with balancer.running():
        clients = [await bind(balancer) for _ in nodes]
        assert [[each.host for each in node.bridge.smpp.bound()] for node in nodes] == [[CLIENT]] * 3

        await b.stop()
        await until(lambda: any(esme.closed.is_set() for esme in clients))
        clients = [await bind(balancer) if esme.closed.is_set() else esme for esme in clients]
        ids = await asyncio.gather(*(esme.submit() for esme in clients))

        await a.until(lambda: sum(len(esme.delivered) for esme in clients) == 3)
        receipts = [(each.id, each.stat) for esme in clients for each in esme.delivered]
        assert sorted(receipts) == [(each, "DELIVRD") for each in sorted(ids)]


async def test_a_callback_is_judged_by_its_callers_address(a, b, c):
    balancer = Balancer([a, b, c])
    a.providers["intele"]["callback_networks"] = [CLIENT]
    for node in a, b, c:
        await node.start()
    url = f"http://127.0.0.1:{balancer.callback_port}/intele/{SECRET}/inbound"
    call = a.intele.inbound_call(url, "4790000001", "1933", "hello", None)

    async def status_from(source, **headers):
        connector = aiohttp.TCPConnector(local_addr=(source, 0))
        async with aiohttp.request(
            "POST" if call.body else "GET",
            call.url,
            data=call.body,
            headers={"Content-Type": call.content_type} | headers,
            connector=connector,
        ) as response:
            await connector.close()
            return response.status

    async with balancer.running():
        assert await status_from(CLIENT) == 200
        assert await status_from("127.0.0.8") in (403, 404)
        assert await status_from("127.0.0.8", **{"X-Forwarded-For": CLIENT}) in (403, 404)
