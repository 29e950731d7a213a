"""The state machine of an outbound message.

Each `on_` method records one fact on a part. `advance` then reads the parts and decides what comes next.
"""

from typing import Any

from msgspec.structs import replace

from smppbridge.clock import DAY
from smppbridge.model import Cause, Message, Outcome, Part, PartState, Report, Result, Stage, State, Verdict
from smppbridge.providers.base import Provider
from smppbridge.relay.backoff import backoff
from smppbridge.relay.context import Context
from smppbridge.relay.ledger import Ledger, erase, note
from smppbridge.relay.queues import LOOKUP, send_queue_name
from smppbridge.store import Transaction

REPORT_WAIT = DAY  # after the validity has run out
LONGEST_BACKOFF = 60.0
_LOOKUP_DELAY = 2.0  # for the provider to finish the request that we lost sight of
_LOOKUP_TRIES = 3
_LONGEST_POLL_GAP = 900.0

_STILL_IN_DOUBT = Verdict(State.UNKNOWN, Cause.IN_DOUBT)
_CUT_OFF = Outcome(Result.IN_DOUBT, detail="the bridge stopped during the call")


def current_part(message: Message) -> tuple[int, Part] | None:
    """Parts leave in order, so only the first unfinished one is ever worked on."""
    for index, part in enumerate(message.parts):
        if part.state < PartState.ACCEPTED:
            return index, part
    return None


class Lifecycle:
    def __init__(self, context: Context, ledger: Ledger) -> None:
        self._context, self._ledger = context, ledger

    def advance(self, tx: Transaction, message: Message) -> None:
        message.queue = message.holder = None
        tx.messages.save(message)
        current = current_part(message)
        if message.parts and not current:
            self._await_reports(tx, message)
        elif current and current[1].state is PartState.IN_DOUBT:
            self._resolve_doubt(tx, message, current[1])
        elif tx.now >= message.envelope.expires_at:
            may_be_out = current and current[1].doubts
            verdict = _STILL_IN_DOUBT if may_be_out else Verdict(State.EXPIRED, Cause.EXPIRED_UNSENT)
            self._ledger.settle(tx, message, verdict)
        elif tx.now < message.not_before:
            message.stage, message.due = Stage.WAITING, min(message.not_before, message.envelope.expires_at)
        else:
            route = [message.provider] if message.is_pinned else self._untried_first(message)
            message.queue = send_queue_name(message, route)
            message.stage, message.due = Stage.QUEUED, message.envelope.expires_at

    def on_outcome(self, tx: Transaction, message: Message, part: Part, outcome: Outcome) -> None:
        """The answer to the send that `part` is waiting for."""
        match outcome.result:
            case Result.ACCEPTED:
                _accept(message, part)
            case Result.REJECTED if not part.doubts:
                self._ledger.settle(tx, message, Verdict(State.REJECTD, outcome.cause, outcome.code))
                return
            case Result.REJECTED:
                part.may_resend = False  # the earlier copy may still arrive
                self._doubt(tx, message, part)
            case Result.IN_DOUBT:
                self._doubt(tx, message, part)
            case Result.NOT_TAKEN | Result.ACCOUNT_FAULT:
                self._try_elsewhere(tx, message, part, outcome)
        self.advance(tx, message)

    def on_report(self, tx: Transaction, message: Message, part: Part, report: Report) -> bool:
        """False if the report tells us nothing new."""
        if message.stage is Stage.FINAL:
            return False
        is_proof = part.state is not PartState.ACCEPTED
        if is_proof:
            _accept(message, part)
        is_news = _supersedes(report.verdict, part)
        if is_news or is_proof:
            note(tx, message, "report", f"{label(message, part)}: {report.verdict}")
        if is_news:
            is_announced = any(other.verdict == report.verdict for other in message.parts)
            part.verdict, part.reported_at = _together(part.verdict, report.verdict), report.at or tx.now
            if not report.verdict.final and not is_announced:
                self._ledger.announce(tx, message, report.verdict)
        if (verdict := _decision(message.parts)) is not None:
            self._ledger.settle(tx, message, verdict, part.reported_at)
        elif is_proof and not any(other.state is PartState.SENDING for other in message.parts):
            self.advance(tx, message)
        return is_news or is_proof

    def on_lookup_miss(self, tx: Transaction, message: Message, part: Part, *, is_certain: bool) -> None:
        """The provider says that it does not have a part in doubt, or could not be asked."""
        part.lookups = _LOOKUP_TRIES if is_certain else part.lookups + 1
        if part.lookups < _LOOKUP_TRIES:
            message.not_before = tx.now + _LOOKUP_DELAY
        elif not part.may_resend:
            message.not_before = tx.now + self._doubt_wait(message)
        self.advance(tx, message)

    def on_holder_died(self, tx: Transaction, message: Message) -> None:
        current = current_part(message)
        if current and current[1].state is PartState.SENDING:
            note(tx, message, "attempt", f"{label(message, current[1])}: {_CUT_OFF}", warn=True)
            tx.on_commit(self._context.metrics.sends.count, message.provider, _CUT_OFF.result)
            self._doubt(tx, message, current[1])
        self.advance(tx, message)

    def must_keep_host(self, message: Message, part: Part) -> bool:
        """Where a provider blocks a repeat, only the host that may have the first copy is sure to."""
        return bool(part.doubts and (carrier := self._carrier(message)) and carrier.blocks_repeats)

    def _try_elsewhere(self, tx: Transaction, message: Message, part: Part, outcome: Outcome) -> None:
        """A backup host, then the next provider, and when all have been tried, a pause."""
        part.state = PartState.UNSENT
        lanes = self._context.lanes
        if outcome.result is Result.ACCOUNT_FAULT or self.must_keep_host(message, part):
            message.tried += [(message.provider, host) for host in self._hosts(message.provider)]
        else:
            message.tried.append((message.provider, part.host))
        route = [message.provider] if message.is_pinned else message.route
        if not any(
            name in lanes and lanes[name].channel(message.is_mms).is_up and not self._is_tried(message, name)
            for name in route
        ):
            message.tried, message.rounds = [], message.rounds + 1
            message.not_before = tx.now + max(backoff(message.rounds, LONGEST_BACKOFF), outcome.retry_after)

    def _doubt(self, tx: Transaction, message: Message, part: Part) -> None:
        part.state, part.doubts, part.lookups = PartState.IN_DOUBT, part.doubts + 1, 0
        carrier = self._carrier(message)
        # A provider that blocks a repeated reference can be sent it often. Others get it twice at most.
        if part.doubts > 1 and not (carrier and carrier.blocks_repeats):
            part.may_resend = False
        if carrier and carrier.can_look_up:
            message.not_before = tx.now + backoff(part.doubts, 8, first=_LOOKUP_DELAY)
        else:
            message.not_before = tx.now + self._doubt_wait(message)

    def _resolve_doubt(self, tx: Transaction, message: Message, part: Part) -> None:
        carrier = self._carrier(message)
        message.stage = Stage.IN_DOUBT
        if tx.now < message.not_before:
            message.due = message.not_before
        elif carrier and carrier.can_look_up and part.lookups < _LOOKUP_TRIES:
            message.queue, message.due = LOOKUP + message.provider, tx.now + LONGEST_BACKOFF
        else:
            part.state = PartState.UNSENT if part.may_resend else PartState.GIVEN_UP
            what = "to be sent again" if part.may_resend else "not to be sent again"
            note(tx, message, "doubt", f"{label(message, part)}: {what}", warn=True)
            self.advance(tx, message)

    def _await_reports(self, tx: Transaction, message: Message) -> None:
        erase(tx, message)
        deadline = message.envelope.expires_at + REPORT_WAIT
        if any(part.state is PartState.GIVEN_UP for part in message.parts):
            self._ledger.settle(tx, message, _STILL_IN_DOUBT)
        elif tx.now >= deadline:
            self._ledger.settle(tx, message, _last_word(message.parts))
        else:
            message.stage, message.due = Stage.SENT, deadline
            if (carrier := self._carrier(message)) and carrier.polls_reports_every:
                self._plan_poll(tx, message, carrier.polls_reports_every, deadline)

    def _plan_poll(self, tx: Transaction, message: Message, every: float, deadline: float) -> None:
        if not message.not_before:  # the longer that a report has taken, the less often we ask
            waited = tx.now - message.trace[-1].at
            message.not_before = tx.now + max(every, min(waited / 10, _LONGEST_POLL_GAP))
        if tx.now < message.not_before:
            message.due = min(message.not_before, deadline)
        else:
            message.queue, message.not_before = LOOKUP + message.provider, 0

    def _untried_first(self, message: Message) -> list[str]:
        if not message.tried:
            return message.route
        return sorted(message.route, key=lambda name: self._is_tried(message, name))

    def _is_tried(self, message: Message, provider: str) -> bool:
        return all((provider, host) in message.tried for host in self._hosts(provider))

    def _carrier(self, message: Message) -> Provider[Any] | None:
        lane = self._context.lanes.get(message.provider)
        return lane.channel(message.is_mms).carrier if lane else None

    def _hosts(self, provider: str) -> list[int]:
        lane = self._context.lanes.get(provider)
        return list(lane.hosts) if lane else []

    def _doubt_wait(self, message: Message) -> float:
        lane = self._context.lanes.get(message.provider)
        return lane.settings.doubt_wait if lane else LONGEST_BACKOFF


def label(message: Message, part: Part) -> str:
    """Names a part in the trace."""
    if len(message.parts) == 1:
        return message.provider
    number = next(number for number, other in enumerate(message.parts, 1) if other is part)
    return f"{message.provider}, part {number} of {len(message.parts)}"


def _accept(message: Message, part: Part) -> None:
    if part.state is not PartState.GIVEN_UP:  # otherwise the wait belongs to a later part
        message.tried, message.rounds, message.not_before = [], 0, 0
    part.state, part.content = PartState.ACCEPTED, None


def _supersedes(verdict: Verdict, part: Part) -> bool:
    if verdict.cause is Cause.DUPLICATE and part.sends > 1:
        return False  # our own resend was blocked, and the first copy's report counts
    known = part.verdict
    if known is None:
        return True
    if known.final or verdict == known:
        return False
    # Reports come in any order, and "on its way" says less than "delivered, billing pending".
    return verdict.final or verdict.state is not State.UNKNOWN or known.state is State.UNKNOWN


def _together(known: Verdict | None, news: Verdict) -> Verdict:
    """After "delivered, not billed" or the reverse, a failure is that of the half that was missing."""
    is_half_done = known and known.cause in (Cause.NOT_BILLED, Cause.BILLED_NOT_DELIVERED)
    if known and is_half_done and news.final and news.state is not State.DELIVRD:
        return replace(news, state=known.state, cause=known.cause)
    return news


def _decision(parts: list[Part]) -> Verdict | None:
    """One failed part fails the message. Delivered means every part delivered."""
    finals = [part.verdict for part in parts if part.verdict and part.verdict.final]
    for verdict in finals:
        if verdict.state is not State.DELIVRD:
            return verdict
    return finals[-1] if len(finals) == len(parts) else None


def _last_word(parts: list[Part]) -> Verdict:
    """The worst that is known when the wait for reports is over."""
    known = [part.verdict or Verdict(State.UNKNOWN) for part in parts]
    worst = max(known, key=lambda each: (each.state is not State.DELIVRD, each.cause is not Cause.NONE))
    cause = worst.cause or (Cause.NO_REPORT if worst.state is State.UNKNOWN else Cause.NONE)
    return Verdict(worst.state, cause, worst.code)
