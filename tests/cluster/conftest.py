import asyncpg
import pytest

from tests.cluster.nodes import peer_of
from tests.cluster.wire import Wire


@pytest.fixture
def url(postgres):
    return postgres.new_database()


@pytest.fixture
async def database(url):
    """The test's own connection to the store."""
    connection = await asyncpg.connect(url)
    yield connection
    connection.terminate()


@pytest.fixture
async def wire(url):
    async with Wire(url) as wire:
        yield wire


@pytest.fixture
def a(wire, url, rig):
    """It asks for the wire so as to stop before the wire does."""
    rig.config["store_url"] = url
    return rig


@pytest.fixture
async def b(a):
    return await peer_of(a, "b")


@pytest.fixture
async def c(a):
    return await peer_of(a, "c")
