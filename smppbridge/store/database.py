"""What the store needs from a database."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from smppbridge.store.sql import Statements

Row = Sequence[Any]


class StoreError(Exception):
    """The database cannot be used just now, and nothing was written."""


class Query(NamedTuple):
    sql: str
    arguments: Row = ()


class Write(NamedTuple):
    sql: str
    rows: Sequence[Row]


class Database(Protocol):
    """One transaction at a time. Every method may raise StoreError."""

    sql: Statements
    is_shared: bool  # other processes may be using it
    node: int  # this process among those that share the database
    slot: int  # its own rows of `tallies`, so that nodes do not wait for each other there

    async def open(self, on_news: Callable[[], None]) -> None:
        """Creates or migrates the schema. `on_news` is called when another node leaves work in a queue."""

    async def close(self) -> None: ...

    async def begin(self, queries: Sequence[Query]) -> list[list[Row]]:
        """Starts a transaction and runs its first queries, in one round trip where that is possible."""

    async def fetch(self, query: Query) -> list[Row]: ...

    async def commit(self, writes: Sequence[Write]) -> None:
        """Returns once the writes are synced."""

    async def rollback(self) -> None: ...

    async def read(self, query: Query) -> list[Row]:
        """Reads beside the transactions, so that a long search holds up no message."""

    async def tidy(self) -> bool:
        """Gives some free space back, and wipes erased text from the journal. True if there is more to do."""
