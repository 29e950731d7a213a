"""Sorts parts that share a reference into whole messages. When in doubt it waits, rather than mix two.

References have 8 bits and repeat quickly, parts arrive in any order, and clients resend after a reconnect.
"""

from collections.abc import Callable, Hashable
from itertools import pairwise

from smppbridge.model import Fragment

QUIET = 1.0  # seconds with no new part, after which no other is taken to be under way
_QUIET_WITH_RIVALS = 3.0

Fragments = list[Fragment]


def part_number(fragment: Fragment) -> int:
    return fragment.submission.concat.number if fragment.submission.concat else 1


def has_all(fragments: Fragments, total: int) -> bool:
    return len(set(map(part_number, fragments))) == total


def is_plainly_whole(fragments: Fragments, total: int) -> bool:
    """Each part once, in order, with no pause in which another message's part could have been left behind."""
    return _is_in_order(fragments, total) and _is_tight(fragments)


def quiet_needed(fragments: Fragments, total: int) -> float:
    if len(runs := _runs(fragments, total)) > 1 and all(_is_in_order(run, total) for run in runs):
        return QUIET
    may_have_leftover = any(fragment.is_echo for fragment in fragments) or (
        part_number(fragments[0]) > 1 and not _is_tight(fragments)
    )
    return _QUIET_WITH_RIVALS if may_have_leftover or _contested(fragments) else QUIET


def sort_out(fragments: Fragments, total: int) -> list[Fragments]:
    """The whole messages among `fragments`, which are in order of arrival. For when it is quiet.

    A whole may have a part twice, where the client resent it and is owed a receipt for both.
    """
    if not _is_tight(fragments) and has_all(fresh := [each for each in fragments if not each.is_echo], total):
        fragments = fresh
    if not _contested(fragments):
        return _sort_group(fragments, total)
    # A client that has sent every part on one connection has not sent the rest of it on another.
    connections = _group(fragments, lambda fragment: fragment.submission.connection)
    groups = [group for group in connections if has_all(group, total) and not _may_go_on(group, fragments)]
    apart = {fragment.number for group in groups for fragment in group}
    groups.append([fragment for fragment in fragments if fragment.number not in apart])
    return [whole for group in groups for whole in _sort_group(group, total)]


def _sort_group(fragments: Fragments, total: int) -> list[Fragments]:
    if not has_all(fragments, total):
        return []
    if _is_in_order(fragments, total) and len(_bursts(fragments, _QUIET_WITH_RIVALS)) == 1:
        return [fragments]  # even with an echo: messages from one template share parts
    if len({fragment.is_echo for fragment in fragments}) > 1 and not _is_tight(fragments):
        return _unbroken_runs(fragments, total)  # an echo of the last message must not complete the next
    is_even = len({len(same) for same in _group(fragments, part_number)}) == 1
    if _contested(fragments) <= is_even:
        return _deal(fragments)  # any pairing gives the same texts
    if not is_even:
        return _unbroken_runs(fragments, total)
    runs = _runs(fragments, total)
    is_clear = all(_is_in_order(run, total) or (has_all(run, total) and _is_tight(run)) for run in runs)
    return runs if is_clear else []


def _deal(fragments: Fragments) -> list[Fragments]:
    """As many messages as there are of the scarcest part. The surplus are resends, and join the last."""
    by_number = _group(fragments, part_number)
    count = min(map(len, by_number))
    wholes = [[same[index] for same in by_number] for index in range(count)]
    wholes[-1] += [fragment for same in by_number for fragment in same[count:]]
    return wholes


def _unbroken_runs(fragments: Fragments, total: int) -> list[Fragments]:
    """Beside the leftovers of other messages, a whole one shows by coming in one go."""
    wholes = []
    for burst in _bursts(fragments):
        if len(burst) == total and has_all(burst, total) and not _may_go_on(burst, fragments):
            wholes.append(burst)
        else:
            runs = (burst[start : start + total] for start in range(len(burst)))
            wholes += [run for run in runs if _is_in_order(run, total)]
    return wholes


def _may_go_on(group: Fragments, fragments: Fragments) -> bool:
    """It follows on from the part before it, so it may end one message and start the next."""
    return any(
        later is group[0] and part_number(later) == part_number(earlier) + 1
        for earlier, later in pairwise(fragments)
    )


def _runs(fragments: Fragments, total: int) -> list[Fragments]:
    return [fragments[start : start + total] for start in range(0, len(fragments), total)]


def _bursts(fragments: Fragments, pause: float = QUIET) -> list[Fragments]:
    bursts = [fragments[:1]]
    for earlier, later in pairwise(fragments):
        if later.ticket.at - earlier.ticket.at >= pause:
            bursts.append([])
        bursts[-1].append(later)
    return bursts


def _is_tight(fragments: Fragments) -> bool:
    return len(_bursts(fragments)) == 1


def _is_in_order(fragments: Fragments, total: int) -> bool:
    return len(fragments) == total and list(map(part_number, fragments)) == list(range(1, total + 1))


def _contested(fragments: Fragments) -> int:
    """How many part numbers have come with different contents."""
    return sum(len({each.submission.body for each in same}) > 1 for same in _group(fragments, part_number))


def _group(fragments: Fragments, key: Callable[[Fragment], Hashable]) -> list[Fragments]:
    groups: dict[Hashable, Fragments] = {}
    for fragment in fragments:
        groups.setdefault(key(fragment), []).append(fragment)
    return list(groups.values())
