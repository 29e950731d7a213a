"""Starts the floor, which is `bare_bridge`."""

import tempfile
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

from bench.clients import smpp_client
from bench.cost import Gateway
from bench.processes import cpu_seconds, module, serving
from tests.support.waiting import free_port


@asynccontextmanager
async def running_floor(parent, provider):
    directory, port = Path(tempfile.mkdtemp(prefix="floor-", dir=parent)), free_port()
    command = module("bench.gateways.bare_bridge", port, free_port(), provider.send_url, directory / "store")
    async with serving(command, port, directory / "log") as pid, smpp_client(port) as client:
        yield Gateway(client, partial(cpu_seconds, pid))
