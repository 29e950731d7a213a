"""What the relay's parts share."""

from dataclasses import dataclass, field

from smppbridge.clock import Clock
from smppbridge.config import Account, Settings
from smppbridge.metrics import Metrics
from smppbridge.model import Fault, Refusal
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

    def account(self, name: str) -> Account:
        if account := self.settings.accounts.get(name):
            return account
        raise Refusal(Fault.UNAVAILABLE, "the account has been removed")
