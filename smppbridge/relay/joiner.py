"""Keeps the parts of long messages on disk, in a pool for each reference, until they make a whole."""

from zlib import crc32

from msgspec.structs import replace

from smppbridge.model import (
    Cause,
    Encoded,
    Fault,
    Fragment,
    Message,
    MmsLabels,
    Refusal,
    Stage,
    State,
    Submission,
    Ticket,
    Verdict,
)
from smppbridge.relay.context import Context
from smppbridge.relay.ledger import Ledger, note
from smppbridge.relay.opening import Opening, record_for
from smppbridge.relay.reassembly import has_all, is_plainly_whole, part_number, quiet_needed, sort_out
from smppbridge.relay.shelves import JOINED, POOLS
from smppbridge.relay.text import content_of
from smppbridge.relay.vetting import Draft, vet
from smppbridge.store import Transaction

_MOST_FRAGMENTS = 1024
_MOST_OCTETS = 200_000  # more than 255 SMS can hold in any charset


def pool_name(draft: Draft) -> str:
    reference, total, _ = draft.submission.concat or (0, 0, 0)
    kind, envelope = "mms" if draft.submission.mms else "sms", draft.envelope
    return f"{draft.account}/{envelope.recipient}/{kind}/{reference}/{total}/{envelope.sender}"


class Joiner:
    def __init__(self, context: Context, ledger: Ledger, opening: Opening) -> None:
        self._context, self._ledger, self._opening = context, ledger, opening

    async def add(self, tx: Transaction, draft: Draft, number: int, ticket: Ticket, most_pools: int) -> None:
        pool = await self._pool_for(tx, draft, most_pools)
        fragment = Fragment(number, ticket, draft.submission)
        fragment.is_echo = _checksum(fragment) in (await tx.recall(JOINED[pool.pool_name]) or ())
        fragments = [*pool.fragments, fragment]
        if len(fragments) > _MOST_FRAGMENTS:
            raise Refusal(Fault.BACKLOG_FULL, f"{_MOST_FRAGMENTS} parts with this reference are waiting")
        most_octets = self._context.settings.limits.mms_size if draft.submission.mms else _MOST_OCTETS
        is_whole = is_plainly_whole(fragments, _total(fragment))
        try:
            if sum(len(piece.octets) for piece in _pieces(fragments)) > most_octets:
                raise Refusal(Fault.TOO_LONG, f"the parts add up to over {most_octets} octets")
            if is_whole:
                await self._join(tx, pool, fragments)
        except Refusal as refusal:
            # The one change that a refusal leaves: the parts already answered are owed their receipts.
            if not refusal.fault.is_temporary:
                await self._reject(tx, pool, pool.fragments, _cause_of(refusal), str(refusal))
                self._keep(tx, pool, [])
            raise
        if is_whole:
            self._keep(tx, pool, [])
        else:
            await self._opening.alias(tx, ticket.id, pool)
            self._keep(tx, pool, fragments)
            pool.due = tx.now + quiet_needed(fragments, _total(fragment))

    async def on_due(self, tx: Transaction, pool: Message) -> None:
        wholes = sort_out(pool.fragments, _total(pool.fragments[0]))
        for whole in wholes:
            try:
                await self._join(tx, pool, whole)
            except Refusal as refusal:
                await self._reject(tx, pool, whole, _cause_of(refusal), str(refusal))
        used = {fragment.number for whole in wholes for fragment in whole}
        waiting = [fragment for fragment in pool.fragments if fragment.number not in used]
        if waiting and self._gives_up_at(waiting) <= tx.now:
            total = _total(waiting[0])
            cause = Cause.AMBIGUOUS_PARTS if has_all(waiting, total) else Cause.INCOMPLETE
            await self._reject(tx, pool, waiting, cause, f"{len(waiting)} of {total} came")
            waiting = []
        self._keep(tx, pool, waiting)

    async def cancel(self, tx: Transaction, pool: Message) -> None:
        await self._reject(tx, pool, pool.fragments, Cause.CANCELLED)
        self._keep(tx, pool, [])

    async def _pool_for(self, tx: Transaction, draft: Draft, most_pools: int) -> Message:
        pool_id = await tx.recall(POOLS[pool_name(draft)])
        if pool_id and (pool := await tx.messages.get(pool_id)):
            return pool
        if (
            tx.tallies.in_stages(draft.account, (Stage.JOINING,)) + tx.added[draft.account, "pools"]
            >= most_pools
        ):
            raise Refusal(
                Fault.BACKLOG_FULL, f"{most_pools} long messages are unfinished, the max_unfinished"
            )
        pool = record_for(tx.new_id(), draft)
        pool.stage, pool.pool_name = Stage.JOINING, pool_name(draft)
        return pool

    def _keep(self, tx: Transaction, pool: Message, fragments: list[Fragment]) -> None:
        key = POOLS[pool.pool_name]
        tx.added[pool.account, "pools"] += bool(fragments) - bool(pool.fragments)
        if not fragments:
            tx.forget(key)
            tx.messages.delete(pool.id)
            return
        pool.fragments, pool.due = fragments, self._gives_up_at(fragments)
        tx.remember(key, pool.id)
        note(tx, pool, "joining", f"{len(fragments)} of {_total(fragments[0])} parts are here")

    def _gives_up_at(self, fragments: list[Fragment]) -> float:
        return fragments[-1].ticket.at + self._context.settings.limits.reassembly_timeout

    async def _join(self, tx: Transaction, pool: Message, fragments: list[Fragment]) -> None:
        """What any one part says of time or priority governs the whole."""
        each_once = {part_number(fragment): fragment for fragment in fragments}
        ordered = [fragment for _, fragment in sorted(each_once.items())]
        parts = [fragment.submission for fragment in ordered]
        labels = _labels(parts)
        whole = replace(
            parts[0],
            body=_file(_pieces(ordered)) if labels else content_of(_pieces(ordered)),
            mms=labels,
            concat=None,
            premium=next((part.premium for part in parts if part.premium), None),
            priority=max(part.priority for part in parts),
            send_at=max((part.send_at for part in parts if part.send_at), default=None),
            expires_at=min((part.expires_at for part in parts if part.expires_at), default=None),
        )
        draft = vet(self._context, pool.account, whole, tx.now)
        message = self._opening.open(tx, fragments[0].number, draft, [each.ticket for each in fragments])
        echoes_until = tx.now + self._context.settings.limits.reassembly_timeout
        tx.remember(JOINED[pool.pool_name], list(map(_checksum, ordered)), echoes_until)
        await self._repoint(tx, pool, message)

    async def _reject(
        self, tx: Transaction, pool: Message, fragments: list[Fragment], cause: Cause, why: str = ""
    ) -> None:
        if not fragments:
            return
        tickets = [fragment.ticket for fragment in fragments]
        message = replace(pool, id=fragments[0].number, tickets=tickets, trace=list(pool.trace), pool_name="")
        state = {Cause.CANCELLED: State.DELETED, Cause.EXPIRED_UNSENT: State.EXPIRED}.get(
            cause, State.REJECTD
        )
        self._ledger.settle(tx, message, Verdict(state, cause), why=why)
        await self._repoint(tx, pool, message)

    async def _repoint(self, tx: Transaction, pool: Message, message: Message) -> None:
        for ticket in message.tickets:
            await self._opening.alias(tx, ticket.id, message, instead_of=pool.id)


def _cause_of(refusal: Refusal) -> Cause:
    return Cause.EXPIRED_UNSENT if refusal.fault is Fault.VALIDITY else Cause.CANNOT_CARRY


def _total(fragment: Fragment) -> int:
    return fragment.submission.concat.total if fragment.submission.concat else 1


def _pieces(fragments: list[Fragment]) -> list[Encoded]:
    return [body for fragment in fragments if isinstance(body := fragment.submission.body, Encoded)]


def _checksum(fragment: Fragment) -> int:
    return crc32(_pieces([fragment])[0].octets, part_number(fragment))


def _labels(parts: list[Submission]) -> MmsLabels | None:
    given = [part.mms for part in parts if part.mms]
    if not given:
        return None
    return MmsLabels(max(each.subject for each in given), max(each.file_name for each in given))


def _file(pieces: list[Encoded]) -> Encoded:
    return replace(pieces[0], octets=b"".join(piece.octets for piece in pieces))
