"""Queue names. Messages that would be treated alike share a queue, so a claim never has to skip any."""

from functools import lru_cache
from typing import NamedTuple

LOOKUP = "lookup/"


class SendQueue(NamedTuple):
    priority: int
    route: tuple[str, ...]
    account: str


def send_queue_name(priority: int, route: list[str], account: str) -> str:
    return f"{priority}/{','.join(route)}/{account}"


@lru_cache(maxsize=4096)
def parse_send_queue(name: str) -> SendQueue:
    priority, route, account = name.split("/")
    return SendQueue(int(priority), tuple(route.split(",")), account)
