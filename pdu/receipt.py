"""The text of a delivery receipt (SMPP 3.4, appendix B)."""

import time
from functools import lru_cache

from pdu.constants import MessageState


def receipt_text(message_id: str, submitted: float, done: float, state: MessageState, error: int) -> bytes:
    """Times are UTC. `text:` stays empty, because a receipt outlives the text that it would quote."""
    return (
        f"id:{message_id} sub:001 dlvrd:00{state is MessageState.DELIVRD:d}"
        f" submit date:{_minute(submitted // 60)} done date:{_minute(done // 60)}"
        f" stat:{state.name} err:{error:03d} text:"
    ).encode("ascii")


@lru_cache(maxsize=256)
def _minute(since_epoch: float) -> str:
    return time.strftime("%y%m%d%H%M", time.gmtime(since_epoch * 60))
