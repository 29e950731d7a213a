"""Finding messages by something other than their id. It reads the whole table, so it is for rare use."""

from typing import NamedTuple

import msgspec

from smppbridge.model import Message, Stage
from smppbridge.store.database import Database, Query

_decode = msgspec.msgpack.Decoder(Message).decode


class Search(NamedTuple):
    """What is left empty matches all."""

    account: str = ""
    recipient: str = ""
    stages: tuple[Stage, ...] = ()
    above_id: int = 0
    below_id: int = 2**63 - 1
    limit: int = 100


async def find_messages(database: Database, search: Search) -> list[Message]:
    """The newest first."""
    # The database finds the number anywhere in the record; here we see that it is the recipient.
    needle = msgspec.msgpack.encode(search.recipient) if search.recipient else b""
    stages = [str(stage) for stage in search.stages or Stage]
    found: list[Message] = []
    below = search.below_id
    while True:
        arguments = search.above_id, below, search.account, stages, needle, search.limit
        rows = await database.read(Query(database.sql.search, arguments))
        for _, record in rows:
            try:
                message = _decode(record)
            except (msgspec.DecodeError, TypeError, ValueError):
                continue  # it is set aside when a transaction meets it
            if search.recipient in ("", message.envelope.recipient):
                found.append(message)
        if len(found) >= search.limit or len(rows) < search.limit:
            return found[: search.limit]
        below = rows[-1][0]
