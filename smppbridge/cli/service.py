"""`run` and `check`."""

from functools import partial
from pathlib import Path

import click

from smppbridge import config, daemon
from smppbridge.cli.common import config_option, read_settings, run_async
from smppbridge.providers import SETTINGS_TYPES


@click.command()
@config_option
def run(config_path: Path) -> None:
    """Run the bridge in the foreground.

    SIGTERM drains and stops it. SIGHUP reloads the configuration and the certificates.
    """
    run_async(daemon.run(partial(config.load, config_path, SETTINGS_TYPES)))


@click.command()
@config_option
def check(config_path: Path) -> None:
    """Name every fault in the configuration."""
    read_settings(config_path)
    click.echo(f"{config_path} is fine")
