"""The vocabulary that every other package speaks.

The structs are stored as arrays, in field order. Add a field at the end, with a default, and never
reorder fields or renumber an enum, here or in `pdu`: stores written by earlier releases must keep opening.
"""

from smppbridge.model.content import Content, Encoded
from smppbridge.model.delivery import Delivery, Inbound, Receipt, Stop
from smppbridge.model.message import (
    Address,
    Envelope,
    Event,
    Fragment,
    Message,
    Part,
    PartState,
    Premium,
    Stage,
    Submission,
    Ticket,
    Wants,
)
from smppbridge.model.mms import Attachment, Mms, MmsLabels
from smppbridge.model.outcomes import Cause, Outcome, Report, Result, State, Verdict
from smppbridge.model.refusal import Fault, Refusal

News = Report | Inbound | Stop
"""What a provider tells us, by callback or when polled."""

__all__ = [
    "Address",
    "Attachment",
    "Cause",
    "Content",
    "Delivery",
    "Encoded",
    "Envelope",
    "Event",
    "Fault",
    "Fragment",
    "Inbound",
    "Message",
    "Mms",
    "MmsLabels",
    "News",
    "Outcome",
    "Part",
    "PartState",
    "Premium",
    "Receipt",
    "Refusal",
    "Report",
    "Result",
    "Stage",
    "State",
    "Stop",
    "Submission",
    "Ticket",
    "Verdict",
    "Wants",
]
