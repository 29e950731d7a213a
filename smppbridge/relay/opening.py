"""Makes a message of a draft, and finds it again by any id that a client was given."""

import re
import secrets

from smppbridge.model import Message, Ticket
from smppbridge.relay import files
from smppbridge.relay.context import Context
from smppbridge.relay.ledger import Ledger
from smppbridge.relay.lifecycle import REPORT_WAIT, Lifecycle
from smppbridge.relay.shelves import ALIASES
from smppbridge.relay.vetting import Draft
from smppbridge.store import Transaction

_ID = re.compile(r"[a-f][0-9a-f]{14}|[0-9]{10}")


def record_for(number: int, draft: Draft) -> Message:
    submission = draft.submission
    return Message(
        id=number,
        account=draft.account,
        source=submission.source,
        destination=submission.destination,
        envelope=draft.envelope,
        service_type=submission.service_type,
        data_coding=draft.data_coding,
    )


async def find(tx: Transaction, given_id: str) -> list[Message]:
    given_id = given_id.lower()
    if not _ID.fullmatch(given_id):
        return []
    numbers = await tx.recall(ALIASES[given_id]) or [int(given_id, 16)]
    return [message for number in numbers if (message := await tx.messages.get(number))]


class Opening:
    def __init__(self, context: Context, ledger: Ledger, lifecycle: Lifecycle) -> None:
        self._context, self._ledger, self._lifecycle = context, ledger, lifecycle

    def open(self, tx: Transaction, number: int, draft: Draft, tickets: list[Ticket]) -> Message:
        message = record_for(number, draft)
        message.content, message.route, message.tickets = draft.content, draft.route, tickets
        message.not_before = message.send_at = draft.submission.send_at or 0
        message.nonce = secrets.token_hex(4)
        files.put_away(tx, message)
        self._ledger.open(tx, message)
        self._lifecycle.advance(tx, message)
        return message

    async def alias(self, tx: Transaction, given_id: str, message: Message, instead_of: int = 0) -> None:
        """Makes `given_id` lead to `message`, beside any other recipients' messages."""
        key, settings = ALIASES[given_id], self._context.settings
        others = [number for number in await tx.recall(key) or [] if number not in (instead_of, message.id)]
        until = message.envelope.expires_at + REPORT_WAIT + settings.retention
        tx.remember(key, [*others, message.id], until)

    async def prolong_aliases(self, tx: Transaction, message: Message) -> None:
        """After its validity has changed."""
        for ticket in message.tickets:
            if await tx.recall(ALIASES[ticket.id]):
                await self.alias(tx, ticket.id, message)
