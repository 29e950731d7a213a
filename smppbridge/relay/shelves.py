"""Every kind of note that the relay keeps."""

from smppbridge.model import Report
from smppbridge.store import Shelf

ALIASES = Shelf("alias", list[int])
"""The messages behind an id that is not a message's own: a part's, a decimal one, or a submit_multi's."""

COUNTERS = Shelf("counter", int)
"""The last decimal id, and each account's use of its daily quota."""

POOLS = Shelf("pool", int)
"""The record that collects the parts with one account, pair of addresses, reference and total."""

REFERENCES = Shelf("reference", str)
"""Our reference for a provider's id, where reports carry only that."""

PARKED = Shelf("parked", list[Report])
"""Reports for ids that we do not know, in case the send has yet to return."""

SEEN = Shelf("seen", bool)
"""Inbound messages that we have, by provider and id."""

SECRETS = Shelf("secret", str)
"""The callback secrets that were generated, by provider."""
