"""Writes down what happens to a message: in its trace, in the log, and as receipts."""

from functools import partial

from smppbridge.logs import log, mask
from smppbridge.model import Delivery, Event, Message, Receipt, Stage, State, Verdict
from smppbridge.relay.context import Context
from smppbridge.relay.shelves import FILES
from smppbridge.store import Transaction

# Kannel drops a receipt that comes on its receiver before it has read the answer on its transmitter.
RECEIPT_HOLD = 0.3
_LONGEST_TRACE = 60


def note(tx: Transaction, message: Message, what: str, detail: str = "", *, warn: bool = False) -> None:
    """Adds a step to the trace, and saves the message."""
    trace = message.trace
    if len(trace) >= _LONGEST_TRACE:
        del trace[_LONGEST_TRACE // 2]  # the start and the latest steps say the most
    trace.append(Event(tx.now, what, detail))
    tx.messages.save(message)
    if warn:
        tx.on_commit(partial(log.warning, what, id=message.name, detail=detail))


class Ledger:
    def __init__(self, context: Context) -> None:
        self._context = context

    def open(self, tx: Transaction, message: Message) -> None:
        count = len(message.tickets)
        note(tx, message, "accepted", f"joined from {count} submissions" if count > 1 else "")
        tx.on_commit(self._log_opened, message)

    def settle(
        self, tx: Transaction, message: Message, verdict: Verdict, at: float = 0, why: str = ""
    ) -> None:
        """The one way to a final state."""
        message.stage, message.verdict = Stage.FINAL, verdict
        message.queue, message.holder, message.due = None, None, tx.now
        # A provider's clock or time zone may be off, and a message is not done before it began.
        message.done_at = at if message.trace[0].at <= at <= tx.now else tx.now
        erase(tx, message)
        detail = f"{verdict}: {why}" if why else str(verdict)
        note(tx, message, "final", detail)
        self._issue(tx, message, verdict, message.done_at)
        tx.on_commit(self._count_settled, message, verdict, detail)

    def announce(self, tx: Transaction, message: Message, interim: Verdict) -> None:
        verdict = Verdict(State.ENROUTE, interim.cause, interim.code, final=False)
        self._issue(tx, message, verdict, tx.now)

    def _issue(self, tx: Transaction, message: Message, verdict: Verdict, at: float) -> None:
        expires_at = tx.now + self._context.settings.limits.delivery_lifetime
        for ticket in message.tickets:
            if ticket.wants.includes(verdict):
                receipt = Receipt(
                    message.id,
                    ticket,
                    message.source,
                    message.destination,
                    verdict,
                    at,
                    message.envelope.sender,
                    message.envelope.recipient,
                )
                delivery = Delivery(
                    id=tx.new_id(), account=message.account, item=receipt, expires_at=expires_at
                )
                # The courier sees to it that this overtakes neither the answer nor an interim receipt.
                release_at = ticket.at + RECEIPT_HOLD
                if release_at > tx.now or ticket.node != tx.node or ticket.wants.interim:
                    delivery.due = release_at
                else:
                    delivery.queue, delivery.due = message.account, expires_at
                tx.deliveries.save(delivery)

    def _log_opened(self, message: Message) -> None:
        others = [ticket.id for ticket in message.tickets if ticket.id != message.name]
        known_as = {"known_as": others} if others else {}
        log.info(
            "accepted",
            id=message.name,
            account=message.account,
            to=mask(message.envelope.recipient),
            **known_as,
        )

    def _count_settled(self, message: Message, verdict: Verdict, detail: str) -> None:
        metrics = self._context.metrics
        metrics.finals.count(message.account, verdict.state.name)
        if verdict.state is State.DELIVRD:
            ready_at = max(message.trace[0].at, message.send_at)
            metrics.delivery_time.observe(max(message.done_at - ready_at, 0), message.provider)
        log.info("final", id=message.name, provider=message.provider, detail=detail)


def erase(tx: Transaction, message: Message) -> None:
    if message.is_mms and message.content:
        tx.forget(FILES[message.name])
    message.content, message.fragments = None, []
    for part in message.parts:
        part.content = None
