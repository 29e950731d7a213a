"""What a message costs one node on PostgreSQL, and what it costs the database."""

from bench.cost import cost_of, warm_up
from bench.figures import Figure
from bench.gateways.bridge import Bridge
from bench.load import Load
from bench.processes import family_cpu_seconds
from bench.provider import running_provider
from tests.support.postgres import Cluster

_SIZE = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"
_TOTALS = f"SELECT pg_current_wal_lsn() - '0/0', (SELECT sum(commits) FROM members), ({_SIZE})"


async def measure(plan, directory):
    with Cluster(is_durable=True) as cluster:
        url = cluster.new_database()
        postmaster = int((cluster.directory / "data" / "postmaster.pid").read_text().split()[0])

        def ask(query):
            return [int(value) for value in cluster.psql(url, query).split("|")]

        async with running_provider(directory) as provider, Bridge(directory, provider) as bridge:
            bridge.config["store_url"] = url
            gateway = await bridge.open()
            await warm_up(gateway, plan)
            load = Load("PostgreSQL", gateway.client, plan.messages)
            before, cpu = ask(_TOTALS), family_cpu_seconds(postmaster)
            cost = await cost_of(load, gateway, provider)
            cpu = family_cpu_seconds(postmaster) - cpu
            wal, commits, growth = (now - then for now, then in zip(ask(_TOTALS), before, strict=True))
        compacted, messages = ask(f"VACUUM FULL; SELECT ({_SIZE}), count(*) FROM messages")
        version = cluster.psql(url, "SHOW server_version").split()[0]
    setting = f"version {version} on the same cores, with its default settings and fsync on"
    return [
        Figure("PostgreSQL: throughput of one node", cost.rate, "a second", note=setting),
        Figure("PostgreSQL: the bridge's CPU a message", cost.cpu_ms, "ms"),
        Figure("PostgreSQL: the database's CPU a message", 1000 * cpu / load.count, "ms"),
        Figure("PostgreSQL: WAL a message", wal / load.count, "bytes"),
        Figure("PostgreSQL: commits a message", commits / load.count, note="those that write"),
        Figure(
            "PostgreSQL: growth a message", growth / load.count, "bytes", note="with indexes and dead rows"
        ),
        Figure("PostgreSQL: stored a message", compacted / messages, "bytes", note="after VACUUM FULL"),
    ]
