"""One group commit: every decision in it sees the others' changes, and all are synced together."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from msgspec import msgpack

from smppbridge.model import Delivery, Message
from smppbridge.store.database import Database, Query, Row, Write
from smppbridge.store.ids import Ids
from smppbridge.store.shelf import Key, Shelf
from smppbridge.store.table import Table
from smppbridge.store.tallies import Sort, Tallies

T = TypeVar("T")
Need = tuple[type[Message], int] | tuple[type[Delivery], int] | Key[Any]
"""A record or note that an operation will read. Those of a whole batch are fetched at once."""

LAST_IDS = Shelf("last_id", int)
"""The latest id that no row shows, so that it is not given again if the clock is set back."""

_decode_message = msgpack.Decoder(Message).decode
_decode_delivery = msgpack.Decoder(Delivery).decode


class Transaction:
    def __init__(self, database: Database, ids: Ids, tallies: Tallies, now: float) -> None:
        self.now = now
        self.node = database.node
        self.tallies = tallies  # as they were at the start, until the commit
        self.messages = Table("messages", _decode_message, database)
        self.deliveries = Table("deliveries", _decode_delivery, database)
        self.effects: list[tuple[Callable[..., object], tuple[Any, ...]]] = []
        self.added: Counter[tuple[str, str]] = Counter()  # for callers that enforce a cap within the batch
        self._database, self._ids = database, ids
        self._stored_notes: dict[str, Row | None] = {}
        self._known_notes: set[str] = set()  # stored, but perhaps too large to read
        self._changed_notes: dict[str, Row | None] = {}
        self._writes: list[Write] = []
        self._last_id = 0
        self._nodes: dict[int, float] | None = None

    def new_id(self) -> int:
        self._last_id = self._ids.next(self.now, self._database.slot)
        return self._last_id

    def on_commit(self, effect: Callable[..., object], *arguments: Any) -> None:
        """A transaction may be rolled back and run again, so whatever touches the world waits here."""
        self.effects.append((effect, arguments))

    async def recall(self, key: Key[T]) -> T | None:
        await self._load_notes([key.name])
        return self._read_note(key.shelf, self._changed_notes.get(key.name, self._stored_notes[key.name]))

    async def browse(self, shelf: Shelf[T]) -> dict[str, T]:
        """A whole shelf as it was last committed, by key."""
        notes = await self._database.fetch(Query(self._database.sql.notes_between, shelf.bounds))
        values = {note[0].partition("/")[2]: self._read_note(shelf, note) for note in notes}
        return {key: value for key, value in values.items() if value is not None}

    def _read_note(self, shelf: Shelf[T], note: Row | None) -> T | None:
        if note is None or (note[2] is not None and note[2] <= self.now):
            return None
        return shelf.read(note[1])

    def remember(self, key: Key[T], value: T, until: float | None = None) -> None:
        self._changed_notes[key.name] = key.name, msgpack.encode(value), until

    def forget(self, key: Key[Any]) -> None:
        self._changed_notes[key.name] = None

    async def nodes(self) -> dict[int, float]:
        """The living nodes, each with the time up to which it has answered its clients."""
        if self._nodes is None:
            rows = await self._database.fetch(Query(self._database.sql.nodes))
            self._nodes = {row[0]: row[1] for row in rows}
        return self._nodes

    async def next_due(self, after: float) -> Row:
        """The earliest stored due time of a message and of a delivery, or None for each."""
        return (await self._database.fetch(Query(self._database.sql.next_due, (after,))))[0]

    async def drop_expired_notes(self, limit: int) -> int:
        rows = await self._database.fetch(Query(self._database.sql.expired_notes, (self.now, limit)))
        for (name,) in rows:
            self._known_notes.add(name)
            self._changed_notes.setdefault(name, None)
        return len(rows)

    async def drop_set_aside(self, before: float) -> None:
        if await self._database.fetch(Query(self._database.sql.find_set_aside, (before,))):
            self._writes.append(Write(self._database.sql.drop_set_aside, [(before,)]))

    def touch(self) -> None:
        """Makes sure that the commit writes, which shows whether the disk takes writes."""
        self._writes.append(Write(self._database.sql.touch, [(self.node,)]))

    async def begin(self, needs: Iterable[Need]) -> None:
        wanted: dict[object, list[Any]] = {Message: [], Delivery: []}
        notes: list[str] = []
        for kind, name in needs:
            wanted.get(kind, notes).append(name)
        queries = [
            Query(self.messages.sql.load, (wanted[Message],)),
            Query(self.deliveries.sql.load, (wanted[Delivery],)),
            Query(self._database.sql.load_notes, (notes,)),
        ]
        # Other nodes change the tallies too.
        recount = [Query(self._database.sql.tallies)] if self._database.is_shared else []
        results = iter(
            await self._database.begin([query for query in queries if query.arguments[0]] + recount)
        )
        messages, deliveries, note_rows = (next(results) if query.arguments[0] else [] for query in queries)
        self.messages.absorb(messages, wanted[Message])
        self.deliveries.absorb(deliveries, wanted[Delivery])
        self._absorb_notes(notes, note_rows)
        if recount:
            self.tallies = Tallies.of_rows(next(results))
        for table in self.messages, self.deliveries:
            table.depths = self.tallies.queues(table.name)

    async def commit(self) -> None:
        sql, notes = self._database.sql, self._changed_notes
        if (
            (last := self._last_id)
            and self.messages.is_untouched(last)
            and self.deliveries.is_untouched(last)
        ):
            self.remember(LAST_IDS[str(self._database.slot)], last)
        stored = self._known_notes | {name for name, note in self._stored_notes.items() if note}
        if unread := [name for name in notes if name not in self._stored_notes and name not in stored]:
            stored.update(name for (name,) in await self._database.fetch(Query(sql.find_notes, (unread,))))
        changes: Counter[Sort] = Counter()
        for name, note in notes.items():
            changes[Sort("notes", "", name.partition("/")[0], "")] += bool(note) - (name in stored)
        writes = [
            *self.messages.writes(changes, self.now),
            *self.deliveries.writes(changes, self.now),
            *self._writes,
        ]
        net = {sort: change for sort, change in changes.items() if change}
        writes += [
            Write(sql.put_note, [note for note in notes.values() if note]),
            Write.of_list(sql.delete_note, [name for name, note in notes.items() if not note]),
            Write(sql.add_tally, [(self._database.slot, *sort, change) for sort, change in net.items()]),
        ]
        self.tallies = self.tallies.plus(net)
        if any(sort.queue and change > 0 for sort, change in net.items()):
            self.on_commit(self._database.announce)
        await self._database.commit([write for write in writes if write.rows])

    async def _load_notes(self, names: Iterable[str]) -> None:
        if unread := [name for name in names if name not in self._stored_notes]:
            rows = await self._database.fetch(Query(self._database.sql.load_notes, (unread,)))
            self._absorb_notes(unread, rows)

    def _absorb_notes(self, names: list[str], rows: list[Row]) -> None:
        self._stored_notes |= dict.fromkeys(names) | {row[0]: row for row in rows}
