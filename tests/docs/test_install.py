"""Runs the install page's own commands in one shell, as a reader pastes them.

The package is installed already (`make wheel-check` tries the wheel), and free ports replace the usual ones.
"""

import asyncio
import os
import re
import signal
import sysconfig
from contextlib import suppress

from tests.docs.pages import section
from tests.support.waiting import PATIENCE, free_port, is_listening, until

TRIAL = section("install.md", "Try it with a simulated provider")


def steps(trace):
    return sorted(re.findall(r"^  \S+ \S+Z  (.*)", trace, re.MULTILINE))


async def test_the_page_leads_from_init_to_a_traced_receipt(tmp_path):
    _, configure, start, send, stop = re.findall(r"```sh\n(.*?)```", TRIAL, re.DOTALL)
    ports = {usual: free_port() for usual in re.findall(r"\d{4}", re.search(r"use ports .*", TRIAL)[0])}
    output, config = tmp_path / "output", tmp_path / "smppbridge.toml"
    environment = {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    with output.open("w") as file:
        shell = await asyncio.create_subprocess_exec(
            "bash", "-e", stdin=asyncio.subprocess.PIPE, stdout=file, stderr=file,
            cwd=tmp_path, env=environment, start_new_session=True,
        )  # fmt: skip

    async def paste(commands, *, until_it_says):
        shell.stdin.write(commands.encode())
        await until(lambda: until_it_says in output.read_text() or shell.returncode is not None)
        assert shell.returncode is None, output.read_text()

    try:
        await paste(configure, until_it_says="has no faults")
        config.write_text(re.sub(r':(\d{4})"', lambda port: f':{ports[port[1]]}"', config.read_text()))
        await paste(start.replace(" sim ", f" sim --port {ports['9400']} "), until_it_says='"ready"')
        await until(lambda: is_listening(ports["9400"]))
        shell.stdin.write(f"{send}{stop}wait\nexit\n".encode())
        assert await asyncio.wait_for(shell.wait(), 2 * PATIENCE) == 0, output.read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)

    assert steps(output.read_text()) == steps(TRIAL) != []
    assert '"text": "Hello from the bridge"' in output.read_text()
    assert '"stopped"' in output.read_text()
