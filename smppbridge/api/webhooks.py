"""Posts an account's receipts and inbound messages to its URL, signed as Standard Webhooks are."""

import asyncio
import base64
import hmac
from urllib.parse import urlsplit

import msgspec

from smppbridge.config import Webhook
from smppbridge.model import Delivery
from smppbridge.providers.http import Http, HttpError, Request
from smppbridge.relay import Handover, Relay
from smppbridge.relay.backoff import backoff
from smppbridge.views import event_of

_GONE = 410
_FAILURES_TO_SLOW_DOWN = 5
_LONGEST_REST = 30.0
_DRAIN_TIMEOUT = 2.0


class Webhooks:
    def __init__(self, relay: Relay) -> None:
        self._relay = relay
        self._posters: dict[str, _Poster] = {}

    async def configure(self) -> None:
        """Brings the posters into line with the settings."""
        accounts = self._relay.context.settings.accounts
        await self._keep({name: account.webhook for name, account in accounts.items() if account.webhook})

    async def close(self) -> None:
        await self._keep({})

    async def _keep(self, wanted: dict[str, Webhook]) -> None:
        old = self._posters
        kept = {name: poster for name, poster in old.items() if wanted.get(name) == poster.settings}
        self._posters = {name: kept.get(name) or _Poster(self._relay, name, wanted[name]) for name in wanted}
        await asyncio.gather(*(poster.close() for name, poster in old.items() if name not in kept))


class _Poster:
    """While the receiver keeps failing, it gets one request at a time, with rests between."""

    def __init__(self, relay: Relay, account: str, settings: Webhook) -> None:
        self.settings = settings
        self._context, self._courier, self._account = relay.context, relay.courier, account
        self._http = Http(settings.concurrency, settings.timeout, settings.ca_file)
        url = urlsplit(settings.url)
        self._host, self._path = f"{url.scheme}://{url.netloc}", url._replace(scheme="", netloc="").geturl()
        self._posts: dict[asyncio.Task[None], Delivery] = {}
        self._failures, self._rests_until = 0, 0.0
        self._courier.attach(account, self)

    def room(self) -> int:
        if self._failures < _FAILURES_TO_SLOW_DOWN:
            return self.settings.concurrency - len(self._posts)
        return not self._posts and self._context.clock.monotonic() >= self._rests_until

    def deliver(self, delivery: Delivery) -> None:
        self._posts[asyncio.get_running_loop().create_task(self._post(delivery))] = delivery

    async def close(self) -> None:
        self._courier.detach(self._account, self)
        if self._posts:
            await asyncio.wait(self._posts, timeout=_DRAIN_TIMEOUT)
        for task, delivery in self._posts.items():
            task.cancel()
            self._courier.settle(delivery, Handover.RETURNED)
        await self._http.close()

    async def _post(self, delivery: Delivery) -> None:
        try:
            status = (await self._http.call(self._host, self._signed(delivery))).status
            detail = f"the webhook answered HTTP {status}"
        except HttpError as error:
            status, detail = 0, f"the webhook failed: {error}"
        if 200 <= status < 300 or status == _GONE:
            handover, self._failures = Handover.REFUSED if status == _GONE else Handover.TAKEN, 0
        else:
            handover, self._failures = Handover.DEFERRED, self._failures + 1
            rest = backoff(max(self._failures - _FAILURES_TO_SLOW_DOWN, 1), _LONGEST_REST)
            self._rests_until = self._context.clock.monotonic() + rest
        self._posts = {task: other for task, other in self._posts.items() if other is not delivery}
        self._courier.settle(delivery, handover, detail)

    def _signed(self, delivery: Delivery) -> Request:
        event_id, timestamp = f"{delivery.id:x}", f"{self._context.clock.now():.0f}"
        body = msgspec.json.encode(event_of(delivery))
        signature = hmac.digest(self.settings.key, f"{event_id}.{timestamp}.".encode() + body, "sha256")
        headers = {
            "Content-Type": "application/json",
            "webhook-id": event_id,
            "webhook-timestamp": timestamp,
            "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
        }
        return Request(self._path or "/", body, headers)
