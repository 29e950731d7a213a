"""A throwaway PostgreSQL cluster on loopback."""

import asyncio
import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import pytest

from tests.support.waiting import free_port

_OWNER = {"user": "postgres"} if os.geteuid() == 0 else {}  # PostgreSQL refuses to run as root


class Cluster:
    def __init__(self, *, is_durable=False):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
        if not found[-1]:
            pytest.skip("needs initdb: apt-get install postgresql")
        self.port, self._programs = free_port(), Path(found[-1]).parent
        self.directory = Path(tempfile.mkdtemp(prefix="smppbridge-pg-"))
        self._options = f"-p {self.port} -c listen_addresses=127.0.0.1 -k '' -c fsync={is_durable}"

    def __enter__(self):
        if _OWNER:
            shutil.chown(self.directory, "postgres")
        self.run("initdb", "-D", "data", "-U", "bridge", "--auth=trust", "--no-sync", "--encoding=UTF8")
        self._control("start")
        return self

    def __exit__(self, *_):
        if (self.directory / "data" / "postmaster.pid").exists():
            self._control("stop")
        shutil.rmtree(self.directory)

    def new_database(self):
        """Its URL."""
        name = f"test_{uuid.uuid4().hex}"
        self.psql(f"postgresql://bridge@127.0.0.1:{self.port}/postgres", f"CREATE DATABASE {name}")
        return f"postgresql://bridge@127.0.0.1:{self.port}/{name}"

    def psql(self, url, script):
        return self.run("psql", "-qAtX", "-v", "ON_ERROR_STOP=1", url, input=script).strip()

    async def crash(self):
        await asyncio.to_thread(self._control, "stop")

    async def start(self):
        await asyncio.to_thread(self._control, "start")

    def run(self, program, *arguments, **options):
        command = [self._programs / program, *arguments]
        done = subprocess.run(
            command, cwd=self.directory, capture_output=True, text=True, **_OWNER, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def _control(self, action):
        self.run("pg_ctl", action, "-D", "data", "-l", "log", "-m", "immediate", "-o", self._options)
