"""Outgoing HTTP, reduced to the one question that matters: could the request have left?"""

import ssl
import time
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any, NamedTuple

import aiohttp
from pydantic import SecretStr
from yarl import URL

MAX_REPLY_SIZE = 4_000_000
MAX_DOWNLOAD_SIZE = 100_000_000  # for inbound messages, which a provider may send all in one reply
_LONGEST_RETRY_AFTER = 3600.0
# A request on a connection that the server is just closing ends in doubt. Few close one sooner than this.
_KEEP_ALIVE = 4.0
_BROKEN = "the connection broke before a whole answer came"

may_leave: ContextVar[Callable[[], bool]] = ContextVar("may_leave", default=lambda: True)
"""Asked at the last moment before each of the task's requests, when it has its connection."""


class Request(NamedTuple):
    path: str  # after the host's base URL; already escaped
    body: bytes
    headers: Mapping[str, str]
    method: str = "POST"
    largest_reply: int = MAX_REPLY_SIZE


class Reply(NamedTuple):
    status: int
    body: bytes
    retry_after: float = 0.0


class HttpError(Exception):
    """Says what happened without the URL, which may hold a password."""


class NotSent(HttpError):
    """No octet of the request left."""


class NoAnswer(HttpError):
    """The request may have arrived."""


class _Connector(aiohttp.TCPConnector):
    async def connect(self, *arguments: Any, **options: Any) -> aiohttp.connector.Connection:
        connection = await super().connect(*arguments, **options)
        if not may_leave.get()():
            connection.close()
            raise NotSent("this node had lost touch with its store")
        return connection


class Http:
    """A pool of connections. It follows no redirect and never repeats a request."""

    def __init__(self, timeout: float, ca_file: Path | None = None, proxy: SecretStr | None = None) -> None:
        trust = ssl.create_default_context(cafile=ca_file) if ca_file else True
        self._session = aiohttp.ClientSession(
            connector=_Connector(limit=0, keepalive_timeout=_KEEP_ALIVE, ssl=trust),
            timeout=aiohttp.ClientTimeout(total=timeout, connect=min(5.0, timeout / 2), ceil_threshold=1e9),
            cookie_jar=aiohttp.DummyCookieJar(),
            headers={"User-Agent": "smppbridge"},
            proxy=proxy.get_secret_value() if proxy else None,
        )

    async def call(self, base_url: str, request: Request) -> Reply:
        url = URL(base_url + request.path, encoded=True)
        try:
            async with self._session.request(
                request.method,
                url,
                data=request.body or None,
                headers=request.headers,
                allow_redirects=False,
                middlewares=None if request.method == "POST" else (_only_once,),
            ) as response:
                body = bytearray()
                while chunk := await response.content.readany():
                    body += chunk
                    if len(body) > request.largest_reply:
                        raise NoAnswer(f"the reply is over {request.largest_reply} octets")
                return Reply(
                    response.status, bytes(body), _seconds_until(response.headers.get("Retry-After"))
                )
        except aiohttp.ClientConnectorCertificateError:
            raise NotSent("its certificate could not be verified") from None
        except aiohttp.InvalidURL:
            raise NotSent("its URL, or the proxy's, is malformed") from None
        except aiohttp.ClientConnectorDNSError:
            raise NotSent("its host name could not be resolved") from None
        except aiohttp.ClientHttpProxyError as error:
            raise NotSent(f"the proxy answered HTTP {error.status}") from None
        except (aiohttp.ClientConnectorError, aiohttp.ConnectionTimeoutError):
            raise NotSent("no connection could be made") from None
        except TimeoutError:
            raise NoAnswer("no answer came in time") from None
        except (aiohttp.ClientError, aiohttp.http.HttpProcessingError, OSError):
            raise NoAnswer(_BROKEN) from None

    async def close(self) -> None:
        await self._session.close()


async def _only_once(
    request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    """Hides the errors on which aiohttp would silently repeat a GET or a PUT."""
    try:
        return await send(request)
    except aiohttp.ClientConnectorError:
        raise
    except (aiohttp.ClientOSError, aiohttp.ServerDisconnectedError):
        raise NoAnswer(_BROKEN) from None


def _seconds_until(retry_after: str | None) -> float:
    if not retry_after:
        return 0.0
    try:
        if retry_after.isdecimal():
            seconds = float(retry_after)
        else:
            seconds = parsedate_to_datetime(retry_after).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0.0
    return min(max(seconds, 0.0), _LONGEST_RETRY_AFTER)
