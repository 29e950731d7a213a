"""Starting other processes, and reading what they use."""

import asyncio
import os
import signal
import sys
import time
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path

from bench import Invalid
from tests.support.waiting import is_listening, until

ROOT = Path(__file__).parents[1]
_PARENT, _TICKS_OF_ENDED_CHILDREN = 1, slice(13, 15)  # among the fields of /proc/PID/stat after the name


def module(name, *arguments):
    return sys.executable, "-m", name, *arguments


@asynccontextmanager
async def serving(command, port, log_path):
    """Yields the process's id once it listens on `port`."""
    with log_path.open("a") as log:
        process = await asyncio.create_subprocess_exec(*map(str, command), stdout=log, stderr=log, cwd=ROOT)
    try:
        await until(lambda: process.returncode is not None or is_listening(port))
        if process.returncode is not None:
            raise Invalid(f"{command[0]} did not start:\n{log_path.read_text()[-2000:]}")
        yield process.pid
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def cpu_seconds(pid):
    """User and system time of all its threads. The ticks in /proc are too coarse for an idle bridge."""
    return time.clock_gettime(~pid << 3 | 2)  # the clock that clock_getcpuclockid(3) returns


def family_cpu_seconds(pid):
    """Of a process and its children, living or ended."""
    total = cpu_seconds(pid) + sum(map(int, _stat(pid)[_TICKS_OF_ENDED_CHILDREN])) / os.sysconf("SC_CLK_TCK")
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has just ended
            if int(_stat(path.name)[_PARENT]) == pid:
                total += cpu_seconds(int(path.name))
    return total


def _stat(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
