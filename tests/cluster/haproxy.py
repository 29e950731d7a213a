"""conf/haproxy.cfg as it is shipped, with its addresses moved to loopback."""

import asyncio
import re
from contextlib import asynccontextmanager
from pathlib import Path

from tests.support.tools import needs
from tests.support.waiting import free_port, is_listening, until

_EXAMPLE = Path(__file__).parents[2] / "conf" / "haproxy.cfg"


class Balancer:
    def __init__(self, nodes):
        """Sets up three nodes, which have not started, as the example's comment says."""
        self._program, self._nodes = needs("haproxy", package="haproxy"), nodes
        self.port, self.callback_port = free_port(), free_port()
        for node in nodes:
            node.listener["proxy_protocol_from"] = ["127.0.0.1"]
            node.config["callbacks"] |= {
                "trusted_proxies": ["127.0.0.1"],
                "public_url": f"http://127.0.0.1:{self.callback_port}",
            }

    @asynccontextmanager
    async def running(self):
        path = self._nodes[0].directory / "haproxy.cfg"
        path.write_text(self._on_loopback(_EXAMPLE.read_text()))
        with path.with_suffix(".log").open("w") as log:
            process = await asyncio.create_subprocess_exec(self._program, "-db", "-f", path, stderr=log)
        try:
            await until(lambda: is_listening(self.callback_port) or process.returncode is not None)
            assert process.returncode is None, path.with_suffix(".log").read_text()
            yield
        finally:
            if process.returncode is None:
                process.kill()
            await process.wait()

    def _on_loopback(self, text):
        moves = {
            "bind :3001": f"bind 127.0.0.1:{self.port}",
            "bind :8080": f"bind 127.0.0.1:{self.callback_port}",
        }
        for number, node in enumerate(self._nodes, 1):
            for usual, port in (3001, node.port), (8080, node.callback_port):
                moves[f"192.0.2.{number}:{usual} port 9301"] = f"127.0.0.1:{port} port {node.ops_port}"
        for old, new in moves.items():
            text = text.replace(old, new)
        addresses = re.findall(r"^\s*(?:bind|server \S+) (\S*):\d+", text, re.MULTILINE)
        assert addresses == ["127.0.0.1"] * len(moves)
        return text
