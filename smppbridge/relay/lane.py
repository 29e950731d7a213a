"""One provider as this node uses it: its connections, its health and its calls in flight."""

import asyncio
import random
from collections.abc import Coroutine
from typing import Any
from zlib import crc32

from smppbridge.clock import Clock
from smppbridge.config import ProviderSettings
from smppbridge.providers.base import Provider
from smppbridge.providers.http import Http
from smppbridge.rate import TokenBucket
from smppbridge.relay.health import Health

STATES = ("up", "failing", "account_fault", "paused")
LOOKUPS_IN_FLIGHT = 4
_REFERENCE_COUNTERS = 65_536
_MMS_IN_FLIGHT = 8  # each is held in memory, several times over


class Lane:
    def __init__(self, provider: Provider[Any], callback_secret: str, clock: Clock) -> None:
        settings: ProviderSettings = provider.settings
        self.name, self.provider, self.settings = provider.name, provider, settings
        self.callback_secret = callback_secret
        # A stored part names its host by this mark, which stays right when the list is reordered.
        self.hosts = {crc32(url.encode()): url for url in settings.url}
        self.http = Http(settings.timeout, settings.ca_file, settings.proxy)
        self.bucket = TokenBucket(settings.rate, clock) if settings.rate else None
        self.is_paused = False  # by the operator
        self.channels = [Channel(self, provider, self.name, settings.concurrency, clock)]
        if provider.mms:
            concurrency = min(settings.concurrency, _MMS_IN_FLIGHT)
            self.channels.append(Channel(self, provider.mms, f"{self.name}/mms", concurrency, clock))
        self.lookups = 0  # in flight
        self.polls: dict[str, tuple[float, int]] = {}  # when each is due, and its failures in a row
        self.balance: float | None = None
        self._calls: set[asyncio.Task[None]] = set()
        self._concat_references = bytearray(random.randbytes(_REFERENCE_COUNTERS))

    def channel(self, is_mms: bool) -> "Channel":
        return self.channels[-1 if is_mms else 0]

    def channels_in_use(self) -> "list[Channel]":
        return self.channels if self.channels[-1].health.last_error else self.channels[:1]

    def end_rests(self) -> None:
        for channel in self.channels:
            channel.health.end_rest()

    def next_concat_reference(self, recipient: str) -> int:
        """Counted apart for groups of recipients, so that a handset seldom meets the same one twice."""
        counters, group = self._concat_references, hash(recipient) % _REFERENCE_COUNTERS
        counters[group] = (counters[group] + 1) % 256
        return counters[group]

    def listed(self, host: int) -> int:
        """The first host stands in for one that has left the configuration."""
        return host if host in self.hosts else next(iter(self.hosts))

    def start(self, call: Coroutine[Any, Any, None]) -> None:
        task = asyncio.get_running_loop().create_task(call)
        self._calls.add(task)
        task.add_done_callback(self._calls.discard)

    async def close(self, timeout: float) -> None:
        """A send that is cut off ends in doubt."""
        if self._calls:
            _, unfinished = await asyncio.wait(self._calls, timeout=timeout)
            for task in unfinished:
                task.cancel()
            await asyncio.gather(*unfinished, return_exceptions=True)
        await self.http.close()


class Channel:
    """A provider's SMS or its MMS. Each has its own breaker, so that trouble with one spares the other."""

    def __init__(self, lane: Lane, carrier: Provider[Any], name: str, concurrency: int, clock: Clock) -> None:
        self.lane, self.carrier, self.name = lane, carrier, name
        self.health = Health(name, list(lane.hosts), clock)
        self.sends = 0  # in flight
        self._concurrency = concurrency

    @property
    def state(self) -> str:
        return "paused" if self.lane.is_paused else self.health.state

    @property
    def is_up(self) -> bool:
        return self.state == "up"

    def room(self) -> int:
        """How many parcels may leave now."""
        if self.is_up:
            room = (self._concurrency - self.sends) * self.carrier.batch_size
        else:
            room = not (self.lane.is_paused or self.sends or self.health.seconds_of_rest())
        return min(room, self.lane.bucket.available()) if self.lane.bucket else room

    def seconds_to_room(self) -> float:
        """Zero if only the end of a call, or the operator, can make room."""
        bucket = self.lane.bucket
        return max(self.health.seconds_of_rest(), bucket.seconds_to_next() if bucket else 0)
