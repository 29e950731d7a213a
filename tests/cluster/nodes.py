"""Several sites made into one cluster."""

import sys

from tests.support.daemon import Daemon
from tests.support.rig import Rig

_WITH_LEASE = """
import runpy, smppbridge.store.postgres.membership as membership
membership.LEASE = {}
runpy.run_module("smppbridge", run_name="__main__")
"""


async def peer_of(first, name):
    """A node with the first one's store, accounts, providers and public URL. It ends when the first does."""
    directory = first.directory / name
    directory.mkdir()
    site = type(first)(directory) if isinstance(first, Daemon) else Rig(directory, first.log)
    await first.cleanup.enter_async_context(site)
    for key in "store_url", "accounts", "providers", "limits":
        site.config[key] = first.config[key]
    site.config["callbacks"]["public_url"] = first.config["callbacks"]["public_url"]
    for shared in "account", "providers", "limits", "simulators", "intele", "sendega", "clock":
        setattr(site, shared, getattr(first, shared, None))
    return site


def send_reports_to(target, nodes):
    """Before the nodes start."""
    for node in nodes:
        node.config["callbacks"]["public_url"] = f"http://127.0.0.1:{target.callback_port}"


def shorten_lease(monkeypatch, seconds):
    """For the nodes that start from now on, in this process or in their own."""
    monkeypatch.setattr("smppbridge.store.postgres.membership.LEASE", seconds)
    monkeypatch.setattr(
        "tests.support.daemon.SMPPBRIDGE", (sys.executable, "-c", _WITH_LEASE.format(seconds))
    )


def texts(simulator):
    return sorted(shown.text for shown in simulator.handset.messages)
