"""The decisions.

A message passes `vetting` and `admission` (and `joiner`, if it comes in parts), is claimed and sent by the
`dispatcher`, and follows `lifecycle` to a final state as outcomes, reports (`newsdesk`) and timers
(`timekeeper`) come in. `ledger` writes down each step and makes the receipts, which the `courier` delivers.
"""

from smppbridge.relay.amendments import Replacement, Selection
from smppbridge.relay.context import Context
from smppbridge.relay.courier import Handover, Receiver
from smppbridge.relay.lane import Channel, Lane
from smppbridge.relay.relay import Relay

__all__ = ["Channel", "Context", "Handover", "Lane", "Receiver", "Relay", "Replacement", "Selection"]
