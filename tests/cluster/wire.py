"""A TCP relay between a node and PostgreSQL, which fails when and how a test says."""

import asyncio
from contextlib import suppress

from yarl import URL


class Link:
    """One connection. Each end stays open until it is closed by name."""

    def __init__(self, node, database):
        self.node, self.database = node, database
        self.is_severed = False

    def hang_up_on_node(self):
        self.is_severed = True
        self.node.transport.abort()

    def stop_in_mid_statement(self):
        """A Flush with no Sync after it. PostgreSQL does not count the wait that follows as idle."""
        self.database.write(b"H\0\0\0\4")

    def cut(self):
        self.hang_up_on_node()
        self.database.transport.abort()


class Wire:
    def __init__(self, url):
        self._target, self._links, self._tasks = URL(url), [], []
        self._trap, self.is_down = None, False

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._accept, "127.0.0.1", 0)
        port = self._server.sockets[0].getsockname()[1]
        self.url = str(self._target.with_port(port).with_query(sslmode="disable"))
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.go_down()
        await asyncio.gather(*self._tasks)

    def go_down(self, *, sparing=None):
        self.is_down = True
        for link in self._links:
            if link is not sparing:
                link.cut()

    def intercept(self, marker, *, after):
        """Severs the next link that sends `after` and then `marker`.

        The future has the link, and the octets with the marker, which PostgreSQL has not been given.
        """
        caught = asyncio.get_running_loop().create_future()
        self._trap = after, marker, caught
        return caught

    async def _accept(self, from_node, to_node):
        self._tasks.append(asyncio.current_task())
        from_database, to_database = await asyncio.open_connection(self._target.host, self._target.port)
        self._links.append(link := Link(to_node, to_database))
        if self.is_down:
            link.cut()
        await asyncio.gather(
            self._carry(link, from_node, to_database), self._carry(link, from_database, to_node)
        )

    async def _carry(self, link, reader, writer):
        is_armed = False
        with suppress(OSError):
            while octets := await reader.read(1 << 20):
                if self._trap and writer is link.database:
                    after, marker, caught = self._trap
                    is_armed |= after in octets
                    if is_armed and marker in octets:
                        self._trap, link.is_severed = None, True
                        caught.set_result((link, octets))
                if not link.is_severed and not writer.is_closing():
                    writer.write(octets)
        if not link.is_severed:
            writer.close()
