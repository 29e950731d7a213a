"""`/<provider>/<secret>/report` and `.../inbound`. A 200 means that the news is on disk."""

import hmac
import re
from typing import Literal
from urllib.parse import unquote

from aiohttp import web

from smppbridge.logs import log
from smppbridge.model import Refusal
from smppbridge.providers.base import Callback, Unreadable
from smppbridge.providers.http import HttpError
from smppbridge.rate import TokenBucket
from smppbridge.relay import Lane, Relay
from smppbridge.relay.files import DOWNLOAD_PATH
from smppbridge.web.downloads import Downloads
from smppbridge.web.serving import client_host, read_body

Kind = Literal["report", "inbound"]

_PATH = re.compile(r"/([^/]+)/([^/]+)/(report|inbound)/?")
_METHODS = "GET", "POST"


class CallbackDoor:
    def __init__(self, relay: Relay) -> None:
        self._context, self._newsdesk = relay.context, relay.newsdesk
        self._downloads = Downloads(relay.context.store)
        self._log_allowance = TokenBucket(5, relay.context.clock)

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        """With no router in front, since every message passes here."""
        path, _, query = request.raw_path.partition("?")
        if path.startswith(DOWNLOAD_PATH) and path.count("/") == 2 and request.method in ("GET", "HEAD"):
            return await self._downloads.serve(request)
        place = _PATH.fullmatch(path)
        if not place or not (lane := self._context.lanes.get(place[1])):
            raise web.HTTPNotFound
        kind: Kind = "report" if place[3] == "report" else "inbound"
        status = 500
        try:
            self._check_caller(request, lane, unquote(place[2]))
            response = await self._take(request, lane, kind, query)
            status = response.status
            return response
        except web.HTTPException as refusal:
            status = refusal.status
            raise
        finally:
            self._context.metrics.callbacks.count(lane.name, kind, str(status))

    def _check_caller(self, request: web.BaseRequest, lane: Lane, secret: str) -> None:
        previous, given = lane.settings.previous_callback_secret, secret.encode(errors="replace")
        known = [lane.callback_secret, *([previous.get_secret_value()] if previous else [])]
        if not any(hmac.compare_digest(given, each.encode()) for each in known):
            self._warn(lane, "wrong callback secret")
            raise web.HTTPNotFound
        networks, settings = lane.settings.callback_networks, self._context.settings.callbacks
        if networks and not (settings and networks.hold(client_host(request, settings.trusted_proxies))):
            self._warn(lane, f"a call by way of {request.remote} is from outside callback_networks")
            raise web.HTTPForbidden

    async def _take(self, request: web.BaseRequest, lane: Lane, kind: Kind, query: str) -> web.Response:
        if request.method not in _METHODS:
            raise web.HTTPMethodNotAllowed(request.method, _METHODS)
        if request.headers.get("Expect", "").lower() == "100-continue":  # as .NET's clients do
            await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
            request.writer.output_size = 0
        limit = self._context.settings.limits.callback_size
        body = await read_body(request, limit) if request.body_exists else b""
        content_type = request.headers.get("Content-Type", "")
        callback = Callback(kind, query.encode(errors="surrogateescape"), body, content_type)
        try:
            news, answer = await lane.provider.receive(lane.http, callback)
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
