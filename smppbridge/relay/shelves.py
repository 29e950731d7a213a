"""Every kind of note that the relay keeps."""

from smppbridge.model import Attachment, Report
from smppbridge.store import Shelf

ALIASES = Shelf("alias", list[int])
"""The messages behind an id that is not a message's own: a part's, a decimal one, or a submit_multi's."""

COUNTERS = Shelf("counter", int)
"""The last decimal id, and each account's use of its daily quota."""

POOLS = Shelf("pool", int)
"""The record that collects the parts with one account, pair of addresses, reference and total."""

JOINED = Shelf("joined", list[int])
"""Checksums of the parts of the last message that was joined in a pool."""

REFERENCES = Shelf("reference", str)
"""Our reference for a provider's id, where reports carry only that."""

PARKED = Shelf("parked", list[Report])
"""Reports for ids that we do not know, in case the send has yet to return."""

SEEN = Shelf("seen", bool)
"""Inbound messages that we have, by provider and id."""

SECRETS = Shelf("secret", str)
"""The callback secrets that were generated, by provider."""

STOPS = Shelf("stop", tuple[float, str], if_unreadable=(0.0, "the entry is damaged"))
"""The stop list: since when, and why, by number."""

CURSORS = Shelf("cursor", str)
"""How far each provider's feed has been read."""

POLLERS = Shelf("poller", int)
"""The node that polls each feed."""

FILES = Shelf("files", list[bytes])
"""The contents of an outbound MMS, by message, until it has left."""

DOWNLOADS = Shelf("download", Attachment)
"""What the link to an inbound MMS serves, by token."""

KEYS = Shelf("key", tuple[bytes, str])
"""The digest of the request that used an idempotency key, and the id that it got."""

PAUSED = Shelf("paused", bool)
"""Whether the operator has paused a provider."""

ROUTING = Shelf("routing", int)
"""A checksum of the routes that each node last gave the backlog."""
