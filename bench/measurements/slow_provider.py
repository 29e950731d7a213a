"""Throughput when every provider call takes 200 ms."""

from bench.cost import warm_up
from bench.figures import Figure, Target
from bench.gateways.bridge import running_bridge
from bench.load import Load
from bench.provider import running_provider
from smppbridge.config import ProviderSettings

_LATENCY = 0.2


async def measure(plan, directory):
    concurrency = ProviderSettings.model_fields["concurrency"].default
    ideal = concurrency / _LATENCY
    async with (
        running_provider(directory, _LATENCY) as provider,
        running_bridge(directory, provider) as gateway,
    ):
        await warm_up(gateway, plan)
        load = Load("slow provider", gateway.client, round(ideal * plan.slow_seconds))
        rate = load.count / await load.at_full_window()
    name = f"Throughput with a provider that takes {_LATENCY * 1000:.0f} ms"
    note = f"{rate / ideal:.1%} of the {ideal:.0f} that {concurrency} calls at once allow"
    return [Figure(name, rate, "a second", Target("at least", 0.9 * ideal), note)]
