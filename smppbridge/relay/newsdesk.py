"""Takes in what providers tell us: delivery reports and inbound messages."""

import asyncio
import hashlib
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from smppbridge.clock import DAY
from smppbridge.logs import log, mask
from smppbridge.model import Cause, Delivery, Fault, Inbound, Message, News, Refusal, Report, Stop
from smppbridge.relay import files, stoplist
from smppbridge.relay.context import Context
from smppbridge.relay.lane import Lane
from smppbridge.relay.lifecycle import REPORT_WAIT, Lifecycle
from smppbridge.relay.routing import account_for
from smppbridge.relay.shelves import PARKED, REFERENCES, SEEN
from smppbridge.store import Key, Transaction

_REFERENCE = re.compile(r"([a-f][0-9a-f]{14})[0-9a-f]{8}([0-9a-f]{2})")
_PARKED_FOR = 3600.0
_MOST_PARKED_FOR_ONE_ID = 8
_REPEATS_COME_FOR = 7 * DAY


def parse_reference(reference: str) -> tuple[int, int] | None:
    """The message's id and the part's index."""
    match = _REFERENCE.fullmatch(reference)
    return (int(match[1], 16), int(match[2], 16)) if match else None


def notes_for(lane: Lane, its_id: str) -> list[Key[Any]]:
    """What tying a provider's id to a part, or finding the part by it, will read."""
    return [shelf[_name(lane, its_id)] for shelf in (REFERENCES, PARKED)]


def _name(lane: Lane, foreign_id: str) -> str:
    """A provider's id may be any text of any length, and a note's name may not."""
    return f"{lane.name}/{hashlib.blake2b(foreign_id.encode(errors='replace'), digest_size=12).hexdigest()}"


class Newsdesk:
    def __init__(self, context: Context, lifecycle: Lifecycle) -> None:
        self._context, self._lifecycle = context, lifecycle

    def hear(self, lane: Lane, news: Sequence[News]) -> asyncio.Future[None]:
        """Done once all of it is on disk. After a Refusal, the provider should tell us again."""
        needs = [
            (Message, place[0])
            for item in news
            if isinstance(item, Report) and (place := parse_reference(item.reference))
        ]
        notes = [
            note
            for item in news
            if isinstance(item, Report) and not item.reference
            for note in notes_for(lane, item.provider_id)
        ]
        return self._context.store.run(partial(self.take, lane, news), *needs, *notes)

    async def take(self, lane: Lane, news: Sequence[News], tx: Transaction) -> None:
        # Addressed first, since a refusal must come before any change.
        addressed = [(item, self._addressee(lane, item)) for item in news if isinstance(item, Inbound)]
        for inbound, account in addressed:
            await self._take_inbound(tx, lane, inbound, account)
        for item in news:
            if isinstance(item, Report):
                await self._take_report(tx, lane, item)
            elif isinstance(item, Stop):
                stoplist.add(tx, item.number, f"{lane.name}: the subscriber asked to stop")

    async def learn_id(
        self, tx: Transaction, lane: Lane, message: Message, reference: str, its_id: str
    ) -> None:
        """Ties the provider's id to a part, and applies the reports that came before we knew it."""
        name = _name(lane, its_id)
        await tx.recall(REFERENCES[name])  # waits for a node that is just parking a report for it
        tx.remember(REFERENCES[name], reference, until=message.envelope.expires_at + REPORT_WAIT)
        if early := await tx.recall(PARKED[name]):
            tx.forget(PARKED[name])
            for report in early:
                await self.apply(tx, lane, reference, report)

    async def apply(self, tx: Transaction, lane: Lane, reference: str, report: Report) -> bool:
        """False if the reference is not of a part that went to this provider."""
        message_id, index = parse_reference(reference) or (0, 0)
        message = await tx.messages.get(message_id) if message_id else None
        if not message or message.provider != lane.name or index >= len(message.parts):
            return False
        if message.reference(index) != reference or not message.parts[index].sends:
            return False
        part = message.parts[index]
        stops_charging = report.verdict.stops_charging and part.verdict != report.verdict
        is_news = self._lifecycle.on_report(tx, message, part, report)
        tx.on_commit(self._context.metrics.reports.count, lane.name, "applied" if is_news else "repeated")
        if stops_charging:  # even if it comes too late to change the message
            if message.verdict:
                part.verdict = report.verdict  # so that a repeat does not bar the number anew
                tx.messages.save(message)
            stoplist.add(tx, message.envelope.recipient, f"{lane.name}: {report.verdict}")
        if is_news and report.verdict.cause is Cause.PROVIDER_BALANCE:
            tx.on_commit(lane.channel(message.is_mms).health.trip, "account_fault", str(report.verdict))
        return True

    async def _take_report(self, tx: Transaction, lane: Lane, report: Report) -> None:
        reference = report.reference or await tx.recall(REFERENCES[_name(lane, report.provider_id)]) or ""
        if await self.apply(tx, lane, reference, report):
            return
        key = PARKED[_name(lane, report.provider_id or report.reference)]
        parked = await tx.recall(key) or []
        limit = self._context.settings.limits.parked_reports
        is_full = tx.tallies.on_shelf(PARKED.name) + tx.added["", "parked"] >= limit
        result = "dropped" if (is_full and not parked) or len(parked) >= _MOST_PARKED_FOR_ONE_ID else "parked"
        if result == "parked" and report not in parked:
            tx.remember(key, [*parked, report], until=tx.now + _PARKED_FOR)
            tx.added["", "parked"] += not parked
        tx.on_commit(self._context.metrics.reports.count, lane.name, result)

    def _addressee(self, lane: Lane, inbound: Inbound) -> str:
        if inbound.content.mms:
            files.download_base(self._context.settings)
        if account := account_for(self._context.settings, lane.name, inbound):
            return account
        raise Refusal(
            Fault.UNCONFIGURED, "no account takes this inbound message; set the provider's inbound_account"
        )

    async def _take_inbound(self, tx: Transaction, lane: Lane, inbound: Inbound, account: str) -> None:
        count = partial(self._context.metrics.inbound.count, lane.name)
        if inbound.id:
            seen = SEEN[_name(lane, inbound.id)]
            if await tx.recall(seen):
                tx.on_commit(count, "repeated")
                return
            tx.remember(seen, True, until=tx.now + _REPEATS_COME_FOR)
        await stoplist.on_inbound(tx, inbound)
        if inbound.content.mms:
            inbound = files.publish(tx, self._context.settings, inbound, inbound.content.mms)
        expires_at = tx.now + self._context.settings.limits.delivery_lifetime
        delivery = Delivery(
            id=tx.new_id(),
            account=account,
            queue=account,
            due=expires_at,
            item=inbound,
            expires_at=expires_at,
        )
        tx.deliveries.save(delivery)
        tx.on_commit(count, "stored")
        sender = mask(inbound.sender)
        tx.on_commit(partial(log.info, "inbound", id=f"{delivery.id:x}", account=account, sender=sender))
