"""Asks a provider what became of the parts that are in doubt, or whose reports are polled."""

import asyncio
from collections.abc import Mapping
from functools import partial

from smppbridge.logs import describe, log
from smppbridge.model import Message, PartState, Report, Stage
from smppbridge.providers.base import Unreadable
from smppbridge.providers.http import HttpError
from smppbridge.relay.context import Context
from smppbridge.relay.lane import LOOKUPS_IN_FLIGHT, Lane
from smppbridge.relay.ledger import note
from smppbridge.relay.lifecycle import Lifecycle, current_part, label
from smppbridge.relay.newsdesk import Newsdesk
from smppbridge.relay.queues import LOOKUP
from smppbridge.store import Transaction

_AT_ONCE = 100
_TIMEOUT = 10.0

Questions = dict[tuple[int, bool], list[str]]  # references, by the host to ask and whether they are MMS


class Lookups:
    """Lookups ignore the breaker: they send no message, and doubts come when a provider is failing."""

    def __init__(self, context: Context, lifecycle: Lifecycle, newsdesk: Newsdesk) -> None:
        self._context, self._lifecycle, self._newsdesk = context, lifecycle, newsdesk

    async def claim(self, tx: Transaction) -> None:
        queues = tx.messages.queues()
        for lane in self._context.lanes.values():
            if LOOKUP + lane.name in queues.names and lane.lookups < LOOKUPS_IN_FLIGHT:
                questions: Questions = {}
                claimed = await queues.claim(LOOKUP + lane.name, _AT_ONCE)
                await tx.messages.each(claimed, partial(self._prepare, tx, lane, questions))
                if claimed:
                    tx.on_commit(self._start, lane, questions, [message.id for message in claimed])

    async def _prepare(self, tx: Transaction, lane: Lane, questions: Questions, message: Message) -> None:
        message.holder, message.due = tx.node, None
        for index, part in enumerate(message.parts):
            is_unreported = message.stage is Stage.SENT and not (part.verdict and part.verdict.final)
            if part.state is PartState.IN_DOUBT or is_unreported:
                host = lane.listed(part.host)
                questions.setdefault((host, message.is_mms), []).append(message.reference(index))

    def _start(self, lane: Lane, questions: Questions, message_ids: list[int]) -> None:
        lane.lookups += 1
        lane.start(self._ask(lane, questions, message_ids))
        self._context.store.nudge()  # more may be waiting

    async def _ask(self, lane: Lane, questions: Questions, message_ids: list[int]) -> None:
        answers: dict[str, Report | None] = {}
        try:
            await self._gather(lane, questions, answers)
        finally:  # also when a reload cuts it off, or the messages would stay held
            lane.lookups -= 1
            needs = [(Message, message_id) for message_id in message_ids]
            self._context.store.insist(partial(self._record, lane, message_ids, answers), *needs)

    async def _gather(self, lane: Lane, questions: Questions, answers: dict[str, Report | None]) -> None:
        """A backup host may not know what another took, so only its reports count, and not its misses."""
        for (own, is_mms), references in questions.items():
            for host in sorted(lane.hosts, key=lambda host: host != own):
                if (found := await _look_up(lane, host, is_mms, references)) is not None:
                    told = (each for each in references if each in found and (found[each] or host == own))
                    answers |= {each: found[each] for each in told}
                    break

    async def _record(
        self, lane: Lane, message_ids: list[int], answers: dict[str, Report | None], tx: Transaction
    ) -> None:
        for reference, report in answers.items():
            if report:
                await self._newsdesk.apply(tx, lane, reference, report)
        for message_id in message_ids:
            message = await tx.messages.get(message_id)
            if not message or message.holder != tx.node:
                continue
            if message.stage is Stage.SENT:
                self._lifecycle.advance(tx, message)
            elif message.stage is Stage.IN_DOUBT and (current := current_part(message)):
                index, part = current
                is_certain = message.reference(index) in answers
                found = "does not have it" if is_certain else "gave no answer"
                note(tx, message, "lookup", f"{label(message, part)}: {found}")
                self._lifecycle.on_lookup_miss(tx, message, part, is_certain=is_certain)


async def _look_up(
    lane: Lane, host: int, is_mms: bool, references: list[str]
) -> Mapping[str, Report | None] | None:
    try:
        async with asyncio.timeout(_TIMEOUT):
            return await lane.channel(is_mms).carrier.look_up(lane.http, lane.hosts[host], references)
    except (HttpError, Unreadable, TimeoutError) as error:
        log.warning("lookup failed", provider=lane.name, reason=str(error) or "no answer came in time")
    except Exception as error:
        log.error("internal error", provider=lane.name, error=describe(error))
    return None
