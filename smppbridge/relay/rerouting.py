"""Gives unsent messages the routes of a changed configuration, so that a backlog follows the new traffic."""

import asyncio
from functools import partial
from zlib import crc32

from smppbridge.config import Settings
from smppbridge.logs import log
from smppbridge.model import Message, Refusal, Stage
from smppbridge.relay.context import Context
from smppbridge.relay.ledger import note
from smppbridge.relay.lifecycle import Lifecycle
from smppbridge.relay.routing import route_for
from smppbridge.relay.shelves import ROUTING
from smppbridge.store import Search, Transaction

_FOLLOWED = ROUTING["followed"]
_UNDER_WAY = -1  # no checksum, so that a walk that is cut off is made again whatever the routes are by then
_UNSENT = Search(stages=(Stage.WAITING, Stage.QUEUED, Stage.SENDING), limit=200)


def reroute(context: Context, tx: Transaction, message: Message) -> bool:
    """False if it keeps its route: it must, or there is no other."""
    if not message.content or message.envelope.price:
        return False
    if message.is_pinned and message.stage is not Stage.SENDING:  # a send may yet come back as not taken
        return False
    try:
        route = route_for(context, message.account, message.envelope, message.content)
    except Refusal:
        return False
    if is_new := route != message.route:
        message.route = route
        note(tx, message, "rerouted", ", ".join(route))
    return is_new


class Rerouter:
    def __init__(self, context: Context, lifecycle: Lifecycle) -> None:
        self._context, self._lifecycle = context, lifecycle
        self._walk: asyncio.Task[None] | None = None

    def follow_settings(self) -> None:
        self.stop()
        self._walk = asyncio.create_task(self._follow(_checksum(self._context.settings)))

    def stop(self) -> None:
        if self._walk:
            self._walk.cancel()

    async def _follow(self, wanted: int) -> None:
        store, search = self._context.store, _UNSENT
        try:
            if await store.run(lambda tx: tx.recall(_FOLLOWED)) == wanted:
                return
            await store.run(partial(_remember, _UNDER_WAY))
            while ids := [message.id for message in await store.search(search)]:
                await store.run(partial(self._reroute_all, ids), *((Message, each) for each in ids))
                search = search._replace(below_id=ids[-1])
            await store.run(partial(_remember, wanted))
        except Refusal as refusal:
            log.warning("the backlog keeps its old routes until the next reload", reason=str(refusal))

    async def _reroute_all(self, ids: list[int], tx: Transaction) -> None:
        for each in ids:
            message = await tx.messages.get(each)
            if message and reroute(self._context, tx, message) and message.stage is Stage.QUEUED:
                self._lifecycle.advance(tx, message)


async def _remember(checksum: int, tx: Transaction) -> None:
    tx.remember(_FOLLOWED, checksum)


def _checksum(settings: Settings) -> int:
    defaults = {name: account.providers for name, account in settings.accounts.items()}
    return crc32(repr((settings.routes, defaults)).encode())
