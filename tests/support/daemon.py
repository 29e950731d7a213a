"""A bridge in a process of its own, started the way an operator starts it."""

import asyncio
import signal
import sys

from tests.support.site import Site, events
from tests.support.waiting import PATIENCE, until

SMPPBRIDGE = sys.executable, "-m", "smppbridge"


async def smppbridge(*arguments, stdin=b"", **options):
    """Runs a command to its end. Returns the exit code, and all that it printed."""
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        *SMPPBRIDGE,
        *map(str, arguments),
        stdin=pipe,
        stdout=pipe,
        stderr=asyncio.subprocess.STDOUT,
        **options,
    )
    output, _ = await asyncio.wait_for(process.communicate(stdin), 3 * PATIENCE)
    assert b"Traceback" not in output
    return process.returncode, output.decode()


class Daemon(Site):
    process = None

    async def __aexit__(self, *_):
        await self.kill()
        await super().__aexit__()

    @property
    def log_path(self):
        return self.directory / "log"

    async def start(self, **options):
        with self.log_path.open("a") as log:
            self.process = await asyncio.create_subprocess_exec(
                *SMPPBRIDGE, "run", "--config", str(self.write_config()), stdout=log, stderr=log, **options
            )

        async def is_up():
            assert self.process.returncode is None, self.log_path.read_text()[-2000:]
            return await self.is_ready()

        await until(is_up)

    async def kill(self):
        if self.process and self.process.returncode is None:
            self.process.kill()
            await self.process.wait()

    async def terminate(self):
        self.process.send_signal(signal.SIGTERM)
        return await asyncio.wait_for(self.process.wait(), 2 * PATIENCE)

    async def reload(self):
        before = len(self.logged("reload"))
        self.write_config()
        self.process.send_signal(signal.SIGHUP)
        await until(lambda: len(self.logged("reload")) > before)

    async def command(self, *arguments, **options):
        return await smppbridge(*arguments, "--config", self.directory / "smppbridge.toml", **options)

    def logged(self, event):
        return events(self.log_path.read_text().rpartition("\n")[0], event)
