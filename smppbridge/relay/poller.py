"""Fetches what providers do not call us with: inbound messages, and our balance."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from smppbridge.clock import Alarm
from smppbridge.logs import describe, log
from smppbridge.metrics import Labels
from smppbridge.model import Refusal
from smppbridge.providers.base import BALANCE, Polled, Unreadable
from smppbridge.providers.http import HttpError
from smppbridge.relay.backoff import backoff
from smppbridge.relay.context import Context
from smppbridge.relay.lane import Lane
from smppbridge.relay.newsdesk import Newsdesk
from smppbridge.relay.shelves import CURSORS, POLLERS
from smppbridge.store import Transaction

_TICK = 1.0
_LONGEST_BACKOFF = 300.0
_LEASE_MARGIN = 5.0


class Poller:
    def __init__(self, context: Context, newsdesk: Newsdesk) -> None:
        self._context, self._newsdesk = context, newsdesk
        self._alarm = Alarm(context.clock, self._tick)
        self._is_running = False
        context.metrics.balance.read = self._balances

    def start(self) -> None:
        self._is_running = True
        self._tick()

    def stop(self) -> None:
        self._is_running = False
        self._alarm.cancel()

    def _tick(self) -> None:
        if not self._is_running:
            return
        self._alarm.ring_in(_TICK)
        for lane in self._context.lanes.values():
            for feed, every in lane.provider.feeds.items():
                self._start_if_due(lane, feed, every, partial(self._poll_feed, lane, feed))
            if every := lane.provider.polls_balance_every:
                self._start_if_due(lane, BALANCE, every, partial(self._poll_balance, lane))

    def _start_if_due(
        self, lane: Lane, name: str, every: float, poll: Callable[[str], Awaitable[bool]]
    ) -> None:
        due, failures = lane.polls.get(name, (0.0, 0))
        if due <= self._context.clock.monotonic():
            lane.polls[name] = float("inf"), failures
            lane.start(self._run(lane, name, every, poll, failures))

    async def _run(
        self, lane: Lane, name: str, every: float, poll: Callable[[str], Awaitable[bool]], failures: int
    ) -> None:
        hosts = lane.settings.url
        try:
            may_have_more = await poll(hosts[failures % len(hosts)])
        except Exception as error:
            if isinstance(error, HttpError | Unreadable | Refusal):
                log.warning("poll failed", provider=lane.name, what=name, reason=str(error))
            else:
                log.error("internal error", provider=lane.name, error=describe(error))
            wait, failures = backoff(failures + 1, max(_LONGEST_BACKOFF, every), first=every), failures + 1
        else:
            wait, failures = 0 if may_have_more else every, 0
        lane.polls[name] = self._context.clock.monotonic() + wait, failures
        self._alarm.ring_in(wait)

    async def _poll_feed(self, lane: Lane, feed: str, host: str) -> bool:
        store, name = self._context.store, f"{lane.name}/{feed}"
        lease = lane.provider.feeds[feed] + _LEASE_MARGIN
        cursor = await store.run(partial(_take_turn, name, lease))
        if cursor is None:
            return False
        polling = asyncio.ensure_future(lane.provider.poll(lane.http, host, feed, cursor))
        try:
            while not (await asyncio.wait([polling], timeout=_LEASE_MARGIN / 2))[0]:
                await store.run(partial(_take_turn, name, lease))  # a slow answer keeps its lease
        finally:
            polling.cancel()
        polled = polling.result()
        if polled.news or polled.cursor != cursor:
            await store.run(partial(self._store_news, lane, name, cursor, polled))
        return polled.cursor != cursor

    async def _store_news(self, lane: Lane, name: str, cursor: str, polled: Polled, tx: Transaction) -> None:
        """The news and the cursor are one commit, so a crash neither skips nor repeats a message."""
        if (await tx.recall(CURSORS[name]) or "") == cursor:
            await self._newsdesk.take(lane, polled.news, tx)
            tx.remember(CURSORS[name], polled.cursor)

    async def _poll_balance(self, lane: Lane, host: str) -> bool:
        answer = await lane.provider.ask(lane.http, host, BALANCE, "")
        lane.balance = float(str(answer[BALANCE]))
        return False

    def _balances(self) -> dict[Labels, float]:
        lanes = self._context.lanes.values()
        return {(lane.name,): lane.balance for lane in lanes if lane.balance is not None}


async def _take_turn(name: str, lease: float, tx: Transaction) -> str | None:
    """The cursor, or None while another node is the one that polls this feed."""
    poller = await tx.recall(POLLERS[name])
    if poller != tx.node and poller in await tx.nodes():
        return None
    tx.remember(POLLERS[name], tx.node, until=tx.now + lease)
    return await tx.recall(CURSORS[name]) or ""
