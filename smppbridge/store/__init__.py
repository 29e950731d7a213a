"""Durable state. All SQL lives here; the relay sees only `Store` and `Transaction`."""

from smppbridge.store.database import StoreError
from smppbridge.store.shelf import Key, Shelf
from smppbridge.store.store import Store
from smppbridge.store.table import Queues
from smppbridge.store.transaction import Transaction

__all__ = ["Key", "Queues", "Shelf", "Store", "StoreError", "Transaction"]
