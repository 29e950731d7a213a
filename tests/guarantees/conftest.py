import asyncio

import pytest

from smppbridge.model import Refusal
from smppbridge.providers import PROVIDERS
from tests.guarantees.carriers import CARRIERS, Carrier
from tests.guarantees.world import World, usual_config
from tests.support.site import events


def _unless_refusal(loop, context):
    """A walk leaves some answers unread, which asyncio would report during a later test."""
    if not isinstance(context.get("exception"), Refusal):
        loop.default_exception_handler(context)


@pytest.fixture
async def make_world(tmp_path, log, monkeypatch):
    worlds = []
    asyncio.get_running_loop().set_exception_handler(_unless_refusal)
    for kind, carrier in CARRIERS.items():
        monkeypatch.setitem(PROVIDERS, kind, carrier)

    async def make(document=None):
        worlds.append(world := World(tmp_path, document or usual_config()))
        monkeypatch.setattr(Carrier, "network", world.network, raising=False)
        await world.machine.start()
        return world

    yield make
    for world in worlds:
        await world.crash()
    assert not events(log.getvalue(), "internal error")
