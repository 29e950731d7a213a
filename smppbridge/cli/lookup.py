"""`lookup`: ask a provider about a number, or about our account."""

from pathlib import Path
from typing import Any

import click

from smppbridge.cli.common import config_option, json_option, print_json, read_settings, run_async
from smppbridge.cli.display import inert
from smppbridge.config import Settings
from smppbridge.model import Address, Refusal
from smppbridge.providers import PROVIDERS
from smppbridge.providers.base import Provider, Unreadable
from smppbridge.providers.http import Http, HttpError, NotSent
from smppbridge.relay.addresses import recipient_of


@click.command()
@click.argument("provider", default="")
@click.argument("question", default="")
@click.argument("number", default="")
@config_option
@json_option
def lookup(provider: str, question: str, number: str, config_path: Path, as_json: bool) -> None:
    """Ask a provider about a number, or for our balance.

    With no arguments, lists what the configured providers can be asked. A provider may charge for an answer.

    \b
    smppbridge lookup sendega hlr +4790000001
    smppbridge lookup intellisms balance
    """
    providers = _providers(read_settings(config_path))
    chosen = providers.get(provider)
    if not chosen or question not in chosen.questions:
        if provider:
            raise click.UsageError(f"no such provider and question.\n{_offer(providers)}")
        click.echo(_offer(providers))
        return
    if chosen.questions[question].is_about_a_number != bool(number):
        raise click.UsageError(f"{question} {'takes no' if number else 'needs a'} NUMBER")
    try:
        digits = recipient_of(Address(0, 0, number), None) if number else ""
    except Refusal:
        raise click.UsageError("NUMBER must have its country code, such as +4790000001") from None
    answer = run_async(_ask(chosen, question, digits))
    if as_json:
        print_json(answer)
        return
    for key, value in answer.items():
        shown = {True: "yes", False: "no"}[value] if isinstance(value, bool) else value
        label = key.replace("_", " ").ljust(max(map(len, answer)))
        click.echo(inert(f"{label}  {'-' if value is None else shown}"))


def _providers(settings: Settings) -> dict[str, Provider[Any]]:
    return {name: PROVIDERS[each.type](name, each, None) for name, each in settings.providers.items()}


def _offer(providers: dict[str, Provider[Any]]) -> str:
    lines = [
        f"  {f'{name} {key}' + ' NUMBER' * question.is_about_a_number:<32} {question.meaning}"
        for name, provider in providers.items()
        for key, question in provider.questions.items()
    ]
    return "\n".join(["You can ask:", *lines]) if lines else "None of the configured providers has a lookup."


async def _ask(provider: Provider[Any], question: str, number: str) -> dict[str, object]:
    settings = provider.settings
    http, reason = Http(settings.timeout, settings.ca_file, settings.proxy), ""
    try:
        for host in settings.url:
            try:
                return await provider.ask(http, host, question, number)
            except (HttpError, Unreadable) as error:
                reason = str(error)
                if not isinstance(error, NotSent):
                    break
    finally:
        await http.close()
    raise click.ClickException(f"{provider.name}: {reason}")
