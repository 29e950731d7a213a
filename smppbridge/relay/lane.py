"""One provider as this node uses it: its connections, its health and its calls in flight."""

import asyncio
import random
from collections.abc import Coroutine
from typing import Any

from smppbridge.clock import Clock
from smppbridge.config import ProviderSettings
from smppbridge.providers.base import Provider
from smppbridge.providers.http import Http
from smppbridge.rate import TokenBucket
from smppbridge.relay.health import Health

STATES = ("up", "failing", "account_fault", "paused")
LOOKUPS_IN_FLIGHT = 4
_MMS_IN_FLIGHT = 8  # each is held in memory, several times over


class Lane:
    def __init__(self, provider: Provider[Any], callback_secret: str, clock: Clock) -> None:
        settings: ProviderSettings = provider.settings
        proxy = settings.proxy.get_secret_value() if settings.proxy else None
        self.name, self.provider, self.settings = provider.name, provider, settings
        self.callback_secret = callback_secret
        self.http = Http(
            settings.concurrency + LOOKUPS_IN_FLIGHT + len(provider.feeds) + 1,
            settings.timeout,
            settings.ca_file,
            proxy,
        )
        self.health = Health(provider.name, len(settings.url), clock)
        self.bucket = TokenBucket(settings.rate, clock) if settings.rate else None
        self.is_paused = False  # by the operator
        self.sends = self.mms_sends = self.lookups = 0  # in flight
        self.polls: dict[str, tuple[float, int]] = {}  # when each is due, and its failures in a row
        self.balance: float | None = None
        self._calls: set[asyncio.Task[None]] = set()
        self._concat_reference = random.randrange(256)

    @property
    def state(self) -> str:
        return "paused" if self.is_paused else self.health.state

    @property
    def is_up(self) -> bool:
        return not self.is_paused and self.health.state == "up"

    def carrier(self, is_mms: bool) -> Provider[Any]:
        return (is_mms and self.provider.mms) or self.provider

    def room(self, is_mms: bool) -> int:
        """How many parcels may leave now."""
        if self.is_up and is_mms:
            room = min(self.settings.concurrency - self.sends, _MMS_IN_FLIGHT - self.mms_sends)
        elif self.is_up:
            room = (self.settings.concurrency - self.sends) * self.provider.batch_size
        else:
            room = not (self.is_paused or self.sends or self.health.seconds_of_rest())
        return min(room, self.bucket.available()) if self.bucket else room

    def seconds_to_room(self) -> float:
        """Zero if only the end of a call, or the operator, can make room."""
        return max(self.health.seconds_of_rest(), self.bucket.seconds_to_next() if self.bucket else 0)

    def next_concat_reference(self) -> int:
        self._concat_reference = (self._concat_reference + 1) % 256
        return self._concat_reference

    def start(self, call: Coroutine[Any, Any, None]) -> None:
        task = asyncio.get_running_loop().create_task(call)
        self._calls.add(task)
        task.add_done_callback(self._calls.discard)

    async def close(self, timeout: float) -> None:
        """A call that is cut off stays marked as sending, which makes it in doubt for the next node."""
        if self._calls:
            _, unfinished = await asyncio.wait(self._calls, timeout=timeout)
            for task in unfinished:
                task.cancel()
            await asyncio.gather(*unfinished, return_exceptions=True)
        await self.http.close()
