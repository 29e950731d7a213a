"""How long each account's oldest message and delivery have waited, without reading the backlog.

The head of each queue is cheap to find. One that pauses between attempts is in no queue, so it is noted when
it comes due, and watched until it is done.
"""

from collections.abc import Iterable

from smppbridge.metrics import Labels
from smppbridge.model import Delivery, Message, Stage
from smppbridge.relay.context import Context
from smppbridge.store import Transaction, time_of

_SEND, _DELIVERY = "send", "delivery"
_UNSENT = (Stage.WAITING, Stage.QUEUED, Stage.SENDING, Stage.IN_DOUBT)


class Ages:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._oldest: dict[Labels, tuple[float, int]] = {}  # since when, and its id

    def seconds(self) -> dict[Labels, float]:
        """By account, and by "send" or "delivery"."""
        now, accounts = self._context.clock.now(), self._context.settings.accounts
        idle: dict[Labels, float] = {(name, queue): 0.0 for name in accounts for queue in (_SEND, _DELIVERY)}
        return idle | {labels: max(now - since, 0) for labels, (since, _) in self._oldest.items()}

    def meet(self, messages: Iterable[Message], deliveries: Iterable[Delivery]) -> None:
        for message in messages:
            if message.stage in _UNSENT:
                self._note((message.account, _SEND), max(time_of(message.id), message.send_at), message.id)
        for delivery in deliveries:
            self._note((delivery.account, _DELIVERY), time_of(delivery.id), delivery.id)

    async def refresh(self, tx: Transaction) -> None:
        messages = await tx.messages.firsts(self._watched(_SEND))
        deliveries = await tx.deliveries.firsts(self._watched(_DELIVERY))
        tx.on_commit(self._oldest.clear)
        tx.on_commit(self.meet, messages, deliveries)

    def _watched(self, queue: str) -> list[int]:
        return [number for labels, (_, number) in self._oldest.items() if labels[1] == queue]

    def _note(self, labels: Labels, since: float, number: int) -> None:
        self._oldest[labels] = min(self._oldest.get(labels, (since, number)), (since, number))
