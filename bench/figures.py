"""A measured value beside its target, as a line of text and as a Markdown row."""

import operator
from dataclasses import dataclass
from typing import Literal, NamedTuple

_COMPARISONS = {"at most": operator.le, "under": operator.lt, "at least": operator.ge}


class Target(NamedTuple):
    relation: Literal["at most", "under", "at least"]
    bound: float


@dataclass(frozen=True)
class Figure:
    name: str
    value: float | None  # None if it was left out, and then the note says why
    unit: str = ""
    target: Target | None = None
    note: str = ""
    bar: tuple[str, str] | None = None  # the panel and the label, if it is in the chart

    @property
    def amount(self):
        if self.value is None:
            return "left out"
        decimals = 0 if abs(self.value) >= 100 else 1 if abs(self.value) >= 10 else 2
        return f"{self.value:,.{decimals + (0 < abs(self.value) < 1)}f} {self.unit}".strip()

    @property
    def wanted(self):
        return f"{self.target.relation} {self.target.bound:,g} {self.unit}" if self.target else ""

    @property
    def verdict(self):
        if not self.target:
            return ""
        return "met" if _COMPARISONS[self.target.relation](self.value, self.target.bound) else "missed"

    def __str__(self):
        judged = f"{self.verdict}: {self.wanted}" if self.target else ""
        line = f"  {self.name:<66}{self.amount:>18}  {judged}".rstrip()
        return f"{line}\n      {self.note}" if self.note else line


def markdown(figures):
    rows = [("Measurement", "Figure", "Target", "Result", "Notes"), ("---", "---:", "---", "---", "---")]
    rows += [(each.name, each.amount, each.wanted, each.verdict, each.note) for each in figures]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
