"""The relay's parts, put together."""

import asyncio
import secrets
from functools import partial

from smppbridge.clock import Clock
from smppbridge.config import Settings
from smppbridge.metrics import Labels, Metrics
from smppbridge.providers import PROVIDERS
from smppbridge.relay.admission import Admission
from smppbridge.relay.amendments import Amendments
from smppbridge.relay.context import Context
from smppbridge.relay.courier import Courier
from smppbridge.relay.dispatcher import Dispatcher
from smppbridge.relay.joiner import Joiner
from smppbridge.relay.lane import STATES, Lane
from smppbridge.relay.ledger import Ledger
from smppbridge.relay.lifecycle import Lifecycle
from smppbridge.relay.lookups import Lookups
from smppbridge.relay.newsdesk import Newsdesk
from smppbridge.relay.opening import Opening
from smppbridge.relay.poller import Poller
from smppbridge.relay.rerouting import Rerouter
from smppbridge.relay.shelves import PAUSED, SECRETS
from smppbridge.relay.timekeeper import Timekeeper
from smppbridge.store import Store, Transaction


class Relay:
    def __init__(self, settings: Settings, store: Store, clock: Clock, metrics: Metrics) -> None:
        context = self.context = Context(settings, store, clock, metrics)
        ledger = Ledger(context)
        lifecycle = Lifecycle(context, ledger)
        opening = Opening(context, ledger, lifecycle)
        joiner = Joiner(context, ledger, opening)
        self.admission = Admission(context, opening, joiner)
        self.amendments = Amendments(context, ledger, lifecycle, opening, joiner)
        self.newsdesk = Newsdesk(context, lifecycle)
        self.courier = Courier(context)
        self._dispatcher = Dispatcher(context, ledger, lifecycle, self.newsdesk)
        self._lookups = Lookups(context, lifecycle, self.newsdesk)
        self._poller = Poller(context, self.newsdesk)
        self._rerouter = Rerouter(context, lifecycle)
        self._timekeeper = Timekeeper(context, lifecycle, joiner, self.courier)
        self.ages = self._timekeeper.ages
        self._retiring: dict[asyncio.Task[None], Lane] = {}  # replaced by a reload, with calls in flight
        metrics.provider_state.read = self._provider_states
        metrics.backlog.read = self._backlog
        metrics.oldest.read = self.ages.seconds

    def start(self) -> None:
        claimers = self._dispatcher.claim, self._lookups.claim, self.courier.claim, self._timekeeper.watch
        self.context.store.claimers = list(claimers)
        self._timekeeper.start()
        self._poller.start()
        self._rerouter.follow_settings()

    async def configure(self, settings: Settings) -> None:
        """A provider whose settings are unchanged keeps its connections and its health."""
        context = self.context
        callback_secrets = await context.store.run(partial(_callback_secrets, settings))
        paused = await context.store.run(lambda tx: tx.browse(PAUSED))
        old_lanes, lanes = context.lanes, {}
        for name, wanted in settings.providers.items():
            secret, old = callback_secrets[name], old_lanes.get(name)
            report_url = settings.callbacks.url_for(name, secret, "report") if settings.callbacks else None
            if old and old.settings == wanted and old.provider.report_url == report_url:
                lanes[name] = old
            else:
                lanes[name] = Lane(PROVIDERS[wanted.type](name, wanted, report_url), secret, context.clock)
            lanes[name].is_paused = paused.get(name, False)
        context.settings, context.lanes = settings, lanes
        for lane in set(old_lanes.values()) - set(lanes.values()):
            task = asyncio.create_task(self._retire(lane, lane.http.longest_call + 1))
            self._retiring[task] = lane
            task.add_done_callback(self._retiring.pop)
        context.store.nudge()

    async def reload(self, settings: Settings) -> None:
        await self.configure(settings)
        self._rerouter.follow_settings()

    async def stop(self) -> None:
        """Starts no more calls, and gives those in flight the `shutdown_timeout` to finish."""
        timeout = self.context.settings.limits.shutdown_timeout
        self.context.store.claimers = [self.courier.claim]
        self._timekeeper.stop()
        self._poller.stop()
        self._rerouter.stop()
        lanes = [*self.context.lanes.values(), *self._retiring.values()]
        await asyncio.gather(*(self._retire(lane, timeout) for lane in lanes))
        self._dispatcher.alarm.cancel()

    async def _retire(self, lane: Lane, timeout: float) -> None:
        await self.context.store.flush()  # the transaction under way may yet start calls on it
        await lane.close(timeout)

    def _provider_states(self) -> dict[Labels, float]:
        channels = [each for lane in self.context.lanes.values() for each in lane.channels_in_use()]
        return {(each.name, state): each.state == state for each in channels for state in STATES}

    def _backlog(self) -> dict[Labels, float]:
        return dict(self.context.store.tallies.backlog(self.context.settings.accounts))


async def _callback_secrets(settings: Settings, tx: Transaction) -> dict[str, str]:
    found = {}
    for name, provider in settings.providers.items():
        if provider.callback_secret:
            found[name] = provider.callback_secret.get_secret_value()
        else:
            found[name] = await tx.recall(SECRETS[name]) or secrets.token_hex(16)
            tx.remember(SECRETS[name], found[name])
    return found
