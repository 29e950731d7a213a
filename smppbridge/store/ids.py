"""Record ids: 15 hex digits that start with a letter, rise with time, and differ between nodes."""

SLOTS = 1024

_FIRST, _LAST = 0xA << 56, (1 << 60) - 1
_EPOCH = 1_767_225_600  # 2026-01-01
_TICKS_A_SECOND = 250_000  # the ids last until 2079


class Ids:
    def __init__(self, last: int | None) -> None:
        self._tick = (last - _FIRST) // SLOTS if last else 0

    def next(self, now: float, slot: int) -> int:
        self._tick = max(self._tick + 1, int((now - _EPOCH) * _TICKS_A_SECOND))
        return _FIRST + self._tick * SLOTS + slot


def first_id_at(time: float) -> int:
    return min(_FIRST + max(int((time - _EPOCH) * _TICKS_A_SECOND), 0) * SLOTS, _LAST)


def time_of(record_id: int) -> float:
    return _EPOCH + (record_id - _FIRST) // SLOTS / _TICKS_A_SECOND
