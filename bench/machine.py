"""What the figures were measured on."""

import operator
import os
import platform
import re
import sqlite3
import subprocess
from pathlib import Path


def describe(directory):
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}, "
        f"{gibibytes:.0f} GiB, {file_system(directory)}, Linux {platform.release()}, "
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}; "
        f"load average {os.getloadavg()[0]:.2f} at the start"
    )


def file_system(directory):
    return subprocess.check_output(["df", "--output=fstype", directory], text=True).split()[-1]


class Theft:
    """Of a virtual machine's CPU time since now, the share that it wanted and its host withheld."""

    def __init__(self):
        self._before = _ticks()

    def share(self):
        user, nice, system, _, _, irq, softirq, stolen = map(operator.sub, _ticks(), self._before)
        return stolen / max(user + nice + system + irq + softirq + stolen, 1)


def _ticks():
    return [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]
