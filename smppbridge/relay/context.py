"""What the relay's parts share."""

from dataclasses import dataclass, field

from smppbridge.clock import Clock
from smppbridge.config import Settings
from smppbridge.metrics import Metrics
from smppbridge.relay.lane import Lane
from smppbridge.store import Store


@dataclass(slots=True)
class Context:
    """A reload replaces `settings` and `lanes`, so read them anew for each decision."""

    settings: Settings
    store: Store
    clock: Clock
    metrics: Metrics
    lanes: dict[str, Lane] = field(default_factory=dict)
