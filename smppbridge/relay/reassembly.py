"""Sorts parts that share a reference into whole messages, without ever mixing two.

References have 8 bits and repeat quickly, parts arrive in any order, and clients resend after a reconnect.
"""

from collections.abc import Callable, Hashable
from itertools import pairwise
from typing import NamedTuple

from smppbridge.model import Fragment

QUIET = 1.0  # seconds with no new part, after which no other is taken to be under way


class Sorted(NamedTuple):
    wholes: list[list[Fragment]]  # each has every part; a repeated one is there for its receipt
    ambiguous: list[Fragment]


def part_number(fragment: Fragment) -> int:
    return fragment.submission.concat.number if fragment.submission.concat else 1


def is_plainly_whole(fragments: list[Fragment], total: int) -> bool:
    """Each part once, in order, with no pause in which another message's part could have been left behind."""
    return _is_in_order(fragments, total) and all(
        later.ticket.at - earlier.ticket.at < QUIET for earlier, later in pairwise(fragments)
    )


def sort_out(fragments: list[Fragment], total: int) -> Sorted:
    """For when it is quiet. `fragments` are in order of arrival, and those not returned go on waiting."""
    if not _has_all(fragments, total):
        return Sorted([], [])
    if not any(_variants(same) > 1 for same in _group(fragments, part_number)):
        return Sorted(_deal(fragments), [])
    # A client that has sent every part on one connection has not sent the rest of it on another.
    connections = _group(fragments, lambda fragment: fragment.submission.connection)
    groups = [group for group in connections if _has_all(group, total)]
    apart = {fragment.number for group in groups for fragment in group}
    groups.append([fragment for fragment in fragments if fragment.number not in apart])
    found = [_sort_group(group, total) for group in groups if _has_all(group, total)]
    return Sorted(
        [whole for each in found for whole in each.wholes],
        [stray for each in found for stray in each.ambiguous],
    )


def _sort_group(fragments: list[Fragment], total: int) -> Sorted:
    by_number = _group(fragments, part_number)
    differing = sum(_variants(same) > 1 for same in by_number)
    is_even = len({len(same) for same in by_number}) == 1
    if differing == 0 or (differing == 1 and is_even):
        return Sorted(_deal(fragments), [])  # any pairing gives the same texts
    if is_even:
        runs = [fragments[start : start + total] for start in range(0, len(fragments), total)]
        return Sorted(runs, []) if all(_has_all(run, total) for run in runs) else Sorted([], fragments)
    # Some are left over from a message that never completed. A whole one came as an unbroken run.
    runs = [fragments[start : start + total] for start in range(len(fragments) - total + 1)]
    wholes: list[list[Fragment]] = []
    taken: set[int] = set()
    for run in sorted((run for run in runs if _has_all(run, total)), key=lambda run: _looseness(run, total)):
        if taken.isdisjoint(numbers := {fragment.number for fragment in run}):
            wholes.append(run)
            taken |= numbers
    return Sorted(wholes, []) if wholes else Sorted([], fragments)


def _deal(fragments: list[Fragment]) -> list[list[Fragment]]:
    """As many messages as there are of the scarcest part. The surplus are resends, and join the last."""
    by_number = _group(fragments, part_number)
    count = min(map(len, by_number))
    wholes = [[same[index] for same in by_number] for index in range(count)]
    wholes[-1] += [fragment for same in by_number for fragment in same[count:]]
    return wholes


def _looseness(run: list[Fragment], total: int) -> tuple[float, bool]:
    return (run[-1].ticket.at - run[0].ticket.at) // QUIET, not _is_in_order(run, total)


def _is_in_order(fragments: list[Fragment], total: int) -> bool:
    return len(fragments) == total and list(map(part_number, fragments)) == list(range(1, total + 1))


def _has_all(fragments: list[Fragment], total: int) -> bool:
    return len(set(map(part_number, fragments))) == total


def _variants(fragments: list[Fragment]) -> int:
    return len({fragment.submission.body for fragment in fragments})


def _group(fragments: list[Fragment], key: Callable[[Fragment], Hashable]) -> list[list[Fragment]]:
    groups: dict[Hashable, list[Fragment]] = {}
    for fragment in fragments:
        groups.setdefault(key(fragment), []).append(fragment)
    return list(groups.values())
