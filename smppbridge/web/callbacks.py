"""`/<provider>/<secret>/report` and `.../inbound`. A 200 means that the news is on disk."""

import hmac
from typing import Literal

from aiohttp import web

from smppbridge.logs import log
from smppbridge.model import Refusal
from smppbridge.providers.base import Callback, Unreadable
from smppbridge.providers.http import HttpError
from smppbridge.rate import TokenBucket
from smppbridge.relay import Lane, Relay
from smppbridge.web.serving import client_host, read_body

_KINDS: dict[str, Literal["report", "inbound"]] = {"report": "report", "inbound": "inbound"}


class CallbackDoor:
    def __init__(self, relay: Relay) -> None:
        self._context, self._newsdesk = relay.context, relay.newsdesk
        self._log_allowance = TokenBucket(5, relay.context.clock)

    def routes(self) -> list[web.RouteDef]:
        paths = "/{provider}/{secret}/{kind}", "/{provider}/{secret}/{kind}/"
        return [web.route(method, path, self._handle) for path in paths for method in ("GET", "POST")]

    async def _handle(self, request: web.Request) -> web.Response:
        place = request.match_info
        lane, kind = self._context.lanes.get(place["provider"]), _KINDS.get(place["kind"])
        if not lane or not kind:
            raise web.HTTPNotFound
        status = 500
        try:
            self._check_caller(request, lane, place["secret"])
            response = await self._take(request, lane, kind)
            status = response.status
            return response
        except web.HTTPException as refusal:
            status = refusal.status
            raise
        finally:
            self._context.metrics.callbacks.count(lane.name, kind, str(status))

    def _check_caller(self, request: web.Request, lane: Lane, secret: str) -> None:
        previous, given = lane.settings.previous_callback_secret, secret.encode(errors="replace")
        known = [lane.callback_secret, *([previous.get_secret_value()] if previous else [])]
        if not any(hmac.compare_digest(given, each.encode()) for each in known):
            self._warn(lane, "wrong callback secret")
            raise web.HTTPNotFound
        networks, settings = lane.settings.callback_networks, self._context.settings.callbacks
        if networks and not (settings and networks.hold(client_host(request, settings.trusted_proxies))):
            self._warn(lane, f"a call by way of {request.remote} is from outside callback_networks")
            raise web.HTTPForbidden

    async def _take(
        self, request: web.Request, lane: Lane, kind: Literal["report", "inbound"]
    ) -> web.Response:
        limit = self._context.settings.limits.callback_size
        body = await read_body(request, limit) if request.body_exists else b""
        query = request.raw_path.partition("?")[2].encode(errors="surrogateescape")
        try:
            news, answer = await lane.provider.receive(
                lane.http, Callback(kind, query, body, request.headers.get("Content-Type", ""))
            )
            await self._newsdesk.hear(lane, news)
        except Unreadable as error:
            self._warn(lane, str(error))
            raise web.HTTPBadRequest(text=str(error)) from None
        except (Refusal, HttpError) as refusal:
            self._warn(lane, str(refusal))
            raise web.HTTPServiceUnavailable(text=str(refusal)) from None
        return web.Response(body=answer.body, headers={"Content-Type": answer.content_type})

    def _warn(self, lane: Lane, reason: str) -> None:
        if self._log_allowance.spend():
            log.warning("callback refused", provider=lane.name, reason=reason)
