"""Claims queued messages for providers that have room, sends them, and records the outcomes.

"Sending" is committed before a request leaves, so that after a crash we know what is in doubt.
"""

from functools import partial
from itertools import groupby

from msgspec import Struct

from pdu import udh
from smppbridge.clock import Alarm
from smppbridge.logs import describe, log
from smppbridge.model import Cause, Message, Outcome, Part, PartState, Refusal, Result, Stage, State, Verdict
from smppbridge.providers.base import Parcel
from smppbridge.providers.http import may_leave
from smppbridge.relay import files, stoplist
from smppbridge.relay.context import Context
from smppbridge.relay.lane import Channel, Lane
from smppbridge.relay.ledger import Ledger, note
from smppbridge.relay.lifecycle import Lifecycle, current_part, label
from smppbridge.relay.newsdesk import Newsdesk, notes_for
from smppbridge.relay.queues import LOOKUP, parse_send_queue
from smppbridge.relay.routing import plan
from smppbridge.store import Queues, Transaction

_CUT_OFF = Outcome(Result.IN_DOUBT, detail="the call was cut off")


class Errand(Struct, frozen=True):
    """One attempt at one part."""

    host: int
    message: int
    attempt: int
    part: int
    parcel: Parcel
    is_retry: bool


class Dispatcher:
    def __init__(self, context: Context, ledger: Ledger, lifecycle: Lifecycle, newsdesk: Newsdesk) -> None:
        self._context, self._ledger, self._lifecycle, self._newsdesk = context, ledger, lifecycle, newsdesk
        self.alarm = Alarm(context.clock, context.store.nudge)
        self._turn = 0

    async def claim(self, tx: Transaction) -> None:
        """Higher priorities first. Within one, each queue gets a fair share, and then whatever is left."""
        queues = tx.messages.queues()
        names = [name for name in queues.names if not name.startswith(LOOKUP)]
        if not names:
            return
        errands: dict[Channel, list[Errand]] = {}
        for _, group in groupby(reversed(names), lambda name: parse_send_queue(name).priority):
            rivals = list(group)
            first = self._turn % len(rivals)
            rivals = rivals[first:] + rivals[:first]
            for place, name in enumerate(rivals[:-1]):
                await self._serve(tx, queues, name, errands, sharers=len(rivals) - place)
            for name in reversed(rivals):
                await self._serve(tx, queues, name, errands, sharers=1)
        self._turn += any(errands.values())
        for channel, claimed in errands.items():
            tx.on_commit(self._start, tx.node, channel, claimed)

    async def _serve(
        self,
        tx: Transaction,
        queues: Queues[Message],
        name: str,
        errands: dict[Channel, list[Errand]],
        sharers: int,
    ) -> None:
        _, route, _, is_mms = parse_send_queue(name)
        # With none, it waits to be rerouted, or for a node that has the provider.
        channels = [lane.channel(is_mms) for provider in route if (lane := self._context.lanes.get(provider))]
        for channel in channels:
            claimed = errands.setdefault(channel, [])
            if (share := -(-(channel.room() - len(claimed)) // sharers)) > 0:
                # Probes come from both ends in turn, or one bad message could keep a provider down.
                messages = await queues.claim(name, share, newest=channel.health.trips % 2 == 1)
                await tx.messages.each(messages, partial(self._prepare, tx, channel, claimed))
            if channel.is_up:
                break  # a busy provider is waited for; only one that is down is passed over

    async def _prepare(
        self, tx: Transaction, channel: Channel, errands: list[Errand], message: Message
    ) -> None:
        lane = channel.lane
        is_barred = await stoplist.bars(tx, message.envelope)  # the stop may have come while it waited
        if is_barred:
            self._ledger.settle(tx, message, Verdict(State.REJECTD, Cause.STOPPED))
        if is_barred or tx.now >= message.envelope.expires_at or not self._plan(tx, lane, message):
            if message.stage is not Stage.FINAL:
                self._lifecycle.advance(tx, message)
            tx.on_commit(self._context.store.nudge)  # its place is free for another
            return
        current = current_part(message)
        assert current
        index, part = current
        content = part.content or message.content
        assert content
        if not self._lifecycle.must_keep_host(message, part) or part.host not in lane.hosts:
            part.host = channel.health.choose_host(
                [host for name, host in message.tried if name == lane.name]
            )
        part.may_resend = lane.settings.on_doubt == "resend" and not message.envelope.price
        part.state, part.sends = PartState.SENDING, part.sends + 1
        message.stage, message.holder, message.due = Stage.SENDING, tx.node, None
        message.attempts += 1
        parcel = Parcel(message.reference(index), message.envelope, await files.fetch(tx, message, content))
        errands.append(
            Errand(part.host, message.id, message.attempts, index, parcel, part.sends > len(lane.hosts))
        )

    def _plan(self, tx: Transaction, lane: Lane, message: Message) -> bool:
        """Cuts the message this provider's way, while it still may be. False if it can no longer carry it."""
        if message.is_pinned:
            return True
        assert message.content
        first = message.parts[0] if message.provider == lane.name else Part(None)
        concat, _ = udh.take_concat(first.content.header if first.content else b"")
        reference = concat.reference if concat else lane.next_concat_reference(message.envelope.recipient)
        try:
            pieces = plan(lane.provider, message.envelope, message.content, reference)
        except Refusal as error:
            message.route = [name for name in message.route if name != lane.name]
            if not message.route:
                self._ledger.settle(tx, message, Verdict(State.REJECTD, Cause.CANNOT_CARRY), why=str(error))
            return False
        message.provider = lane.name
        message.parts = [Part(None if piece is message.content else piece) for piece in pieces]
        message.parts[0].sends = first.sends
        return True

    def _start(self, node: int, channel: Channel, errands: list[Errand]) -> None:
        lane, size = channel.lane, channel.carrier.batch_size
        for host in {errand.host for errand in errands}:
            same_host = [errand for errand in errands if errand.host == host]
            for start in range(0, len(same_host), size):
                channel.sends += 1
                lane.start(self._send(node, channel, host, same_host[start : start + size]))
        if lane.bucket:
            lane.bucket.take(len(errands))
        if wait := channel.seconds_to_room():
            self.alarm.ring_in(wait + 0.001)

    async def _send(self, node: int, channel: Channel, host: int, errands: list[Errand]) -> None:
        context, lane, parcels = self._context, channel.lane, [errand.parcel for errand in errands]
        began = context.clock.monotonic()
        may_leave.set(partial(context.store.database.holds, node))
        answered = [(errand, _CUT_OFF) for errand in errands]
        try:
            outcomes = await channel.carrier.send(lane.http, lane.hosts[host], parcels)
            answered = list(zip(errands, outcomes, strict=True))
        except Exception as error:
            log.error("internal error", provider=lane.name, error=describe(error))
        finally:  # also when a reload or a stop cancels it, or the message would stay held
            channel.sends -= 1
            self._report(channel, answered, began)

    def _report(self, channel: Channel, answered: list[tuple[Errand, Outcome]], began: float) -> None:
        context, lane = self._context, channel.lane
        context.metrics.send_time.observe(context.clock.monotonic() - began, lane.name)
        for errand, outcome in answered:
            channel.health.observe(outcome, errand.host, began, errand.is_retry)
            context.metrics.sends.count(lane.name, outcome.result)
            notes = [] if channel.carrier.reports_carry_reference else notes_for(lane, outcome.provider_id)
            context.store.insist(
                partial(self._record, channel, errand, outcome), (Message, errand.message), *notes
            )

    async def _record(self, channel: Channel, errand: Errand, outcome: Outcome, tx: Transaction) -> None:
        lane = channel.lane
        message = await tx.messages.get(errand.message)
        if message is None or message.provider != lane.name:
            return
        part, is_accepted = message.parts[errand.part], outcome.result is Result.ACCEPTED
        its_id = f", its id {outcome.provider_id}" if outcome.provider_id else ""
        backup = f" (backup host {place})" if (place := list(lane.hosts).index(errand.host)) else ""
        note(
            tx, message, "attempt", f"{label(message, part)}{backup}: {outcome}{its_id}", warn=not is_accepted
        )
        if outcome.stops_charging:
            stoplist.add(tx, message.envelope.recipient, f"{lane.name}: {outcome}")
        # An early report, or the node that took over from us, may have moved the message on.
        if message.stage is Stage.SENDING and message.attempts == errand.attempt:
            self._lifecycle.on_outcome(tx, message, part, outcome)
        if is_accepted and outcome.provider_id and not channel.carrier.reports_carry_reference:
            await self._newsdesk.learn_id(tx, lane, message, errand.parcel.reference, outcome.provider_id)
