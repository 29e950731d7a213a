"""The ways a send goes wrong: faults that a test orders, and a provider's own verdicts."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Drop:
    """Reset the connection instead of replying, after taking the message or without."""

    taken: bool = False


@dataclass(frozen=True, slots=True)
class HttpError:
    """Give this reply instead of the provider's, after taking the message or without."""

    status: int
    body: str = ""
    headers: Mapping[str, str] = field(default_factory=dict)
    taken: bool = False


@dataclass(frozen=True, slots=True)
class Refuse:
    """Answer with one of the provider's error codes, in its own format."""

    code: int


@dataclass(frozen=True, slots=True)
class Delay:
    """Take the message at once but hold the reply, so that reports overtake it."""

    seconds: float


Fault = Drop | HttpError | Refuse | Delay


class Refused(Exception):
    """The provider answers the send call with an error code."""

    def __init__(self, code: int) -> None:
        self.code = code


class Blocked(Exception):
    """The provider answers with success but sends nothing, and a report with this status follows."""

    def __init__(self, status: int) -> None:
        self.status = status


class Interrupted(Exception):
    """The call ends without a reply in the provider's format."""

    def __init__(self, fault: Drop | HttpError) -> None:
        self.fault = fault
