"""The links to inbound MMS. The token is the only credential."""

from functools import partial

from aiohttp import web

from smppbridge.model import Refusal
from smppbridge.relay.files import DOWNLOAD_PATH, download
from smppbridge.store import Store

# A stranger chose the content, so no browser may ever show it as a page of ours.
_HEADERS = {
    "Content-Type": "application/octet-stream",
    "Content-Security-Policy": "sandbox; default-src 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "private, no-store",
}


async def serve_download(store: Store, request: web.BaseRequest) -> web.Response:
    try:
        file = await store.run(partial(download, request.path.removeprefix(DOWNLOAD_PATH)))
    except Refusal as refusal:
        raise web.HTTPServiceUnavailable(text=str(refusal)) from None
    if file is None:
        raise web.HTTPNotFound(text="the link is wrong, or has expired")
    disposition = {"Content-Disposition": f'attachment; filename="{file.name}"'}
    return web.Response(body=file.data, headers=_HEADERS | disposition)
