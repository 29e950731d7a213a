"""PostgreSQL, shared by any number of nodes. It does all the coordination."""

from smppbridge.store.postgres.database import Postgres

__all__ = ["Postgres"]
