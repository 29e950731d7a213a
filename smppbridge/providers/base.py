"""What every provider does: model to request, reply to outcome, callback to news.

A provider says what happened. What to do about it is the relay's decision.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

from smppbridge.config import ProviderSettings
from smppbridge.model import Cause, Content, Envelope, News, Outcome, Report, Result
from smppbridge.providers.http import Http, NoAnswer, NotSent, Reply, Request

SettingsT = TypeVar("SettingsT", bound=ProviderSettings)


class Unreadable(ValueError):
    """A reply or callback that is not what the guide describes. The reason never quotes it."""


async def fetch(http: Http, host: str, request: Request, service: str) -> bytes:
    """The body of an HTTP 200. Raises HttpError or Unreadable."""
    reply = await http.call(host, request)
    if reply.status != 200:
        raise Unreadable(f"{service} answered HTTP {reply.status}")
    return reply.body


class Parcel(NamedTuple):
    """One piece of a plan, on its way out."""

    reference: str  # 25 hex digits, the same on every attempt
    envelope: Envelope
    content: Content


class Callback(NamedTuple):
    """A provider's request to us, undecoded: each provider has its own idea of the charset."""

    kind: Literal["report", "inbound"]
    query: bytes
    body: bytes
    content_type: str


class Answer(NamedTuple):
    """The body of our HTTP 200 to a callback."""

    body: bytes = b"OK"
    content_type: str = "text/plain"


class Polled(NamedTuple):
    news: list[News]
    cursor: str  # stored with the news, and given to the next poll


class Question(NamedTuple):
    """Something that `smppbridge lookup` can ask a provider."""

    meaning: str
    is_about_a_number: bool = True


BALANCE = "balance"
"""The question, and the key in its answer, that the balance gauge reads."""


class Provider(ABC, Generic[SettingsT]):
    settings_type: ClassVar[type[ProviderSettings]]
    batch_size = 1  # parcels in one request
    reports_carry_reference = True  # otherwise they carry only the id that the send returned
    can_look_up = False  # `look_up` works
    mms: "Provider[Any] | None" = None  # its MMS side, of which only planning, sending and lookups are used
    takes_prices = False  # it has a short code, so priced messages are routed to it
    polls_reports_every = 0.0  # seconds; if set, reports are fetched with `look_up`
    feeds: Mapping[str, float] = {}  # what `poll` can fetch, and the seconds between polls
    questions: Mapping[str, Question] = {}  # what `ask` can answer
    polls_balance_every = 0.0

    def __init__(self, name: str, settings: SettingsT, report_url: str | None) -> None:
        self.name = name
        self.settings = settings
        self.report_url = report_url  # None without [callbacks]

    @property
    def blocks_repeats(self) -> bool:
        """A reference that it already has never reaches the handset again."""
        return self.can_look_up

    @abstractmethod
    def plan(self, envelope: Envelope, content: Content, concat_reference: int) -> list[Content]:
        """Cuts a message into what one parcel each can hold.

        Raises Refusal, or TextError, unless the whole message would arrive unchanged.
        """

    @abstractmethod
    def build_request(self, parcels: Sequence[Parcel]) -> Request: ...

    @abstractmethod
    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        """One outcome for each parcel, from a 2xx reply. Raises Unreadable."""

    @abstractmethod
    def read_callback(self, callback: Callback) -> tuple[list[News], Answer]:
        """Raises Unreadable."""

    async def receive(self, http: Http, callback: Callback) -> tuple[list[News], Answer]:
        """Reads a callback, and fetches what it only points to. Raises Unreadable or HttpError."""
        return self.read_callback(callback)

    async def look_up(self, http: Http, host: str, references: Sequence[str]) -> dict[str, Report | None]:
        """A report for each reference that the provider has, and None for each that it says it has not.

        Raises HttpError or Unreadable.
        """
        raise NotImplementedError

    async def poll(self, http: Http, host: str, feed: str, cursor: str) -> Polled:
        """What is new since `cursor`, which is empty the first time. Raises HttpError or Unreadable."""
        raise NotImplementedError

    async def ask(self, http: Http, host: str, question: str, number: str) -> dict[str, object]:
        """The answer as JSON values by name. Raises HttpError or Unreadable."""
        raise NotImplementedError

    def read_error(self, reply: Reply) -> Outcome:
        """The outcome of a reply that is not 2xx."""
        detail = f"HTTP {reply.status}"
        if reply.status in (408, 429, 503):
            return Outcome(
                Result.NOT_TAKEN, Cause.PROVIDER_BUSY, detail=detail, retry_after=reply.retry_after
            )
        if 300 <= reply.status < 500:
            return Outcome(Result.ACCOUNT_FAULT, Cause.PROVIDER_LOGIN, detail=detail)
        return Outcome(Result.IN_DOUBT, Cause.PROVIDER_FAILURE, detail=detail)

    async def send(self, http: Http, host: str, parcels: Sequence[Parcel]) -> list[Outcome]:
        try:
            reply = await http.call(host, self.build_request(parcels))
            if 200 <= reply.status < 300:
                return self.read_reply(reply, parcels)
            outcome = self.read_error(reply)
        except NotSent as error:
            outcome = Outcome(Result.NOT_TAKEN, Cause.PROVIDER_UNREACHABLE, detail=str(error))
        except (NoAnswer, Unreadable) as error:
            outcome = Outcome(Result.IN_DOUBT, Cause.PROVIDER_FAILURE, detail=str(error))
        return [outcome] * len(parcels)
