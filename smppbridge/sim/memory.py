"""Collections that forget their oldest entries, so that a simulator can run for days."""

import asyncio
from collections import OrderedDict
from typing import Generic, TypeVar

K = TypeVar("K")
T = TypeVar("T")

# Joining parts and blocking duplicates must work however little history is wanted.
WORKING_SET = 10_000


class Journal(Generic[T]):
    """The last `keep` things that happened, with a way to wait for more."""

    def __init__(self, keep: int | None) -> None:
        self.items: list[T] = []
        self.total = 0
        self._keep = keep
        self._grown = asyncio.Event()

    def add(self, item: T) -> None:
        self.items.append(item)
        self.total += 1
        if self._keep is not None and len(self.items) > self._keep:
            del self.items[0]
        self._grown.set()

    async def wait_for(self, count: int, timeout: float) -> list[T]:
        """Wait until `count` have been added in all, forgotten ones included."""
        try:
            async with asyncio.timeout(timeout):
                while self.total < count:
                    self._grown.clear()
                    await self._grown.wait()
        except TimeoutError:
            raise TimeoutError(f"{self.total} of {count} arrived in {timeout} s") from None
        return self.items


class Recent(OrderedDict[K, T]):
    """A mapping of the last `keep` keys, and never fewer than the working set."""

    def __init__(self, keep: int | None) -> None:
        super().__init__()
        self._limit = None if keep is None else max(keep, WORKING_SET)

    def __setitem__(self, key: K, value: T) -> None:
        super().__setitem__(key, value)
        if self._limit is not None and len(self) > self._limit:
            self.popitem(last=False)
