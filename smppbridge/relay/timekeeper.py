"""Does what is due. Every wait is a `due` time on disk, so a restart forgets none and memory holds none."""

import asyncio
from functools import partial

from smppbridge.clock import Alarm
from smppbridge.model import Message, Stage
from smppbridge.relay.ages import Ages
from smppbridge.relay.context import Context
from smppbridge.relay.courier import Courier
from smppbridge.relay.joiner import Joiner
from smppbridge.relay.lifecycle import Lifecycle
from smppbridge.relay.shelves import PAUSED
from smppbridge.store import Transaction, disregard

_AT_ONCE = 500
_PURGED_AT_ONCE = 1000
_SHORTEST_GAP = 0.02  # between sweeps, so that times which fall close together share one
_ROUNDS_EVERY, _ROUNDS_WHEN_BEHIND = 1.0, 0.1


class Timekeeper:
    def __init__(self, context: Context, lifecycle: Lifecycle, joiner: Joiner, courier: Courier) -> None:
        self._context, self._lifecycle, self._joiner, self._courier = context, lifecycle, joiner, courier
        self._sweep_alarm = Alarm(context.clock, self._start_sweep)
        self._rounds_alarm = Alarm(context.clock, self._start_rounds)
        self._is_running = False
        self.ages = Ages(context)

    def start(self) -> None:
        self._is_running = True
        self._start_rounds()

    def stop(self) -> None:
        self._is_running = False
        self._sweep_alarm.cancel()
        self._rounds_alarm.cancel()

    async def watch(self, tx: Transaction) -> None:
        """Runs in every transaction, to hear of the times that it sets."""
        tx.on_commit(lambda: self._expect(tx.messages.earliest_due, tx.deliveries.earliest_due))

    def _expect(self, *times: float | None) -> None:
        due = min((time for time in times if time is not None), default=None)
        if due is not None and self._is_running:
            self._sweep_alarm.ring_in(max(due - self._context.clock.now(), _SHORTEST_GAP))

    def _start_sweep(self) -> None:
        # If it fails, the next rounds set the alarm again.
        self._context.store.run(self._sweep).add_done_callback(disregard)

    async def _sweep(self, tx: Transaction) -> None:
        messages, deliveries = (
            await tx.messages.due(tx.now, _AT_ONCE),
            await tx.deliveries.due(tx.now, _AT_ONCE),
        )
        await tx.messages.each(messages, partial(self._on_message_due, tx))
        await tx.deliveries.each(deliveries, partial(self._courier.on_due, tx))
        tx.on_commit(self._expect, *await tx.next_due(after=tx.now))
        tx.on_commit(self.ages.meet, messages, [each for each in deliveries if each.attempts])
        if _AT_ONCE in (len(messages), len(deliveries)):
            tx.on_commit(self._start_sweep)

    async def _on_message_due(self, tx: Transaction, message: Message) -> None:
        if message.stage is Stage.JOINING:
            await self._joiner.on_due(tx, message)
        elif message.stage is not Stage.FINAL:
            self._lifecycle.advance(tx, message)

    def _start_rounds(self) -> None:
        self._context.store.run(self._rounds).add_done_callback(self._plan_rounds)

    def _plan_rounds(self, done: asyncio.Future[bool]) -> None:
        is_behind = not done.cancelled() and not done.exception() and done.result()
        if self._is_running:
            self._rounds_alarm.ring_in(_ROUNDS_WHEN_BEHIND if is_behind else _ROUNDS_EVERY)

    async def _rounds(self, tx: Transaction) -> bool:
        """What no alarm tells us of: a dead node's work and times, old records, and a store that is back."""
        messages, deliveries = await tx.messages.orphaned(_AT_ONCE), await tx.deliveries.orphaned(_AT_ONCE)
        await tx.messages.each(messages, partial(self._on_holder_died, tx))
        await tx.deliveries.each(deliveries, partial(self._courier.on_due, tx))
        tx.on_commit(self._expect, *await tx.next_due(after=0))
        tx.on_commit(self._adopt_pauses, await tx.browse(PAUSED))
        await self.ages.refresh(tx)
        await tx.drop_set_aside(before=tx.now - self._context.settings.retention)
        purged = await tx.messages.purge(tx.now - self._context.settings.retention, _PURGED_AT_ONCE)
        dropped = await tx.drop_expired_notes(_PURGED_AT_ONCE)
        return _AT_ONCE in (len(messages), len(deliveries)) or _PURGED_AT_ONCE in (purged, dropped)

    def _adopt_pauses(self, paused: dict[str, bool]) -> None:
        """The operator may have spoken to another node."""
        for name, lane in self._context.lanes.items():
            lane.is_paused = paused.get(name, False)

    async def _on_holder_died(self, tx: Transaction, message: Message) -> None:
        self._lifecycle.on_holder_died(tx, message)
