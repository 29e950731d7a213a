"""Counts of what the store holds, kept in step with every write."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from smppbridge.model import Stage


class Sort(NamedTuple):
    origin: str  # the table
    account: str
    stage: str  # for a note, its shelf
    queue: str


class Tallies:
    def __init__(self, counts: dict[Sort, int] | None = None) -> None:
        self.counts = counts or {}
        self._by_stage: Counter[tuple[str, str]] = Counter()
        self._sums: dict[tuple[str, tuple[str, ...]], int] = {}
        for sort, count in self.counts.items():
            self._by_stage[sort.account, sort.stage] += count

    @classmethod
    def of_rows(cls, rows: Iterable[Sequence[Any]]) -> "Tallies":
        return cls({Sort(*row[:4]): row[4] for row in rows})

    def plus(self, changes: dict[Sort, int]) -> "Tallies":
        if not changes:
            return self
        counts = self.counts | {sort: self.counts.get(sort, 0) + change for sort, change in changes.items()}
        return Tallies({sort: count for sort, count in counts.items() if count > 0})

    def in_stages(self, account: str, stages: tuple[str, ...]) -> int:
        if (account, stages) not in self._sums:  # asked for every submission
            self._sums[account, stages] = sum(self._by_stage[account, stage] for stage in stages)
        return self._sums[account, stages]

    def backlog(self, accounts: Iterable[str]) -> dict[tuple[str, ...], int]:
        """Unfinished work by account and stage, with zeros for `accounts`."""
        stages = [*(stage for stage in Stage if stage is not Stage.FINAL), "receipt", "inbound"]
        accounts = sorted({*accounts, *(account for account, _ in self._by_stage if account)})
        return {(account, stage): self._by_stage[account, stage] for account in accounts for stage in stages}

    def on_shelf(self, shelf: str) -> int:
        return self._by_stage["", shelf]

    def queues(self, table: str) -> dict[str, int]:
        depths: dict[str, int] = {}
        for (origin, _, _, queue), count in self.counts.items():
            if queue and origin == table:
                depths[queue] = depths.get(queue, 0) + count
        return depths
