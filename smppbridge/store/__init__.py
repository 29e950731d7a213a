"""Durable state. All SQL lives here; the relay sees only `Store` and `Transaction`."""

from smppbridge.config import Settings
from smppbridge.store.database import Database, StoreError
from smppbridge.store.ids import first_id_at, time_of
from smppbridge.store.search import Search
from smppbridge.store.shelf import Key, Shelf
from smppbridge.store.sqlite import FILE_NAME, Sqlite
from smppbridge.store.store import Store
from smppbridge.store.table import Queues
from smppbridge.store.transaction import Transaction

__all__ = [
    "Key",
    "Queues",
    "Search",
    "Shelf",
    "Store",
    "StoreError",
    "Transaction",
    "database_for",
    "first_id_at",
    "has_store",
    "time_of",
]


def database_for(settings: Settings) -> Database:
    return Sqlite(settings.state_dir)


def has_store(settings: Settings) -> bool:
    return bool(settings.store_url) or (settings.state_dir / FILE_NAME).exists()
