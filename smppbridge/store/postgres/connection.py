"""A connection that comes back by itself, and whose errors are the store's own."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

import asyncpg

from smppbridge.store.database import Conflict, StoreError

_CONNECT_TIMEOUT = 5.0
_SESSION = """
    SET idle_in_transaction_session_timeout = '5s';  -- a frozen node lets go of its rows
    SET lock_timeout = '500ms';                      -- ends a deadlock sooner than PostgreSQL would
    SET tcp_keepalives_idle = 30;                    -- a vanished machine gives its connections back
    SET tcp_keepalives_interval = 10;
    SET enable_seqscan = off;                        -- plans made for an empty table must suit a full one
    SET enable_bitmapscan = off;
    SET jit = off;
    SET plan_cache_mode = force_generic_plan;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
"""
_CONFLICTS = asyncpg.TransactionRollbackError, asyncpg.LockNotAvailableError, asyncpg.UniqueViolationError
# RuntimeError is uvloop's, for a write to a socket that was reset a moment ago.
_FAILURES = asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError, OSError, RuntimeError


class Connection:
    def __init__(
        self, url: str, timeout: float, prepare: Callable[[Any], Awaitable[object]] | None = None
    ) -> None:
        self._url, self._timeout, self._prepare = url, timeout, prepare
        self._current: Any = None
        self._turn = asyncio.Lock()

    @property
    def is_open(self) -> bool:
        return self._current is not None and not self._current.is_closed()

    @asynccontextmanager
    async def use(self, *, may_connect: bool = True) -> AsyncIterator[Any]:
        """Within a transaction it may not connect, since a new connection would be outside it."""
        async with self._turn:
            try:
                if not self.is_open and not may_connect:
                    raise ConnectionResetError
                if not self.is_open:
                    await self._connect()
                yield self._current
            except _CONFLICTS as error:
                raise Conflict(type(error).__name__) from None
            except _FAILURES as error:
                self.close()
                raise StoreError(_explain(error)) from None

    def close(self) -> None:
        if self._current:
            self._current.terminate()
            self._current = None

    async def _connect(self) -> None:
        try:
            self._current = await asyncpg.connect(
                self._url, timeout=_CONNECT_TIMEOUT, command_timeout=self._timeout
            )
        except ssl.SSLError:
            raise  # a certificate that fails verification is a ValueError too
        except (ValueError, OverflowError):
            raise StoreError("store_url is not a PostgreSQL URL that can be used") from None
        try:
            await self._current.execute(_SESSION)
            if self._prepare:
                await self._prepare(self._current)
        except BaseException:
            self.close()  # or it would be used half set up
            raise


def _explain(error: Exception) -> str:
    """Without the detail, which may quote a row."""
    if isinstance(error, asyncpg.PostgresError) and not isinstance(error, asyncpg.DataError):
        return f"PostgreSQL says: {error.args[0]}"
    if isinstance(error, TimeoutError):
        return "PostgreSQL does not answer"
    if isinstance(error, ssl.SSLError) or "rejected SSL" in str(error):
        return "no TLS connection to PostgreSQL could be made"
    if isinstance(error, FileNotFoundError | PermissionError):
        return "a certificate file or socket that it names cannot be opened"
    if isinstance(error, OSError | RuntimeError):
        return "PostgreSQL cannot be reached"
    return f"PostgreSQL: {type(error).__name__}"
