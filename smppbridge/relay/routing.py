"""Which providers a message may go through, and which account an inbound message is for."""

import random

from pdu.errors import PduError
from smppbridge.config import Route, Settings
from smppbridge.model import Content, Envelope, Fault, Inbound, Refusal
from smppbridge.relay.context import Context


def route_for(context: Context, account: str, envelope: Envelope, content: Content) -> list[str]:
    """The providers that can carry the message unchanged, best first. Raises Refusal if there are none."""
    route, refusals = [], {}
    for name in _candidates(context.settings, account, envelope):
        try:
            context.lanes[name].provider.plan(envelope, content, 0)
        except (Refusal, PduError) as error:
            refusals[name] = error
        else:
            route.append(name)
    if route:
        return route
    if not refusals:
        raise Refusal(Fault.RECIPIENT, "no route matches, and the account has no providers")
    first = next(iter(refusals.values()))
    reasons = "; ".join(f"{name}: {error}" for name, error in refusals.items())
    raise Refusal(first.fault if isinstance(first, Refusal) else Fault.CONTENT, reasons)


def account_for(settings: Settings, provider: str, inbound: Inbound) -> str | None:
    keyword = next(iter(inbound.content.text.split(maxsplit=1)), "").casefold()
    for rule in settings.inbound_routes:
        if (
            rule.provider in (None, provider)
            and rule.destination in (None, inbound.recipient)
            and (rule.keyword is None or rule.keyword.casefold() == keyword)
        ):
            return rule.account
    if account := settings.providers[provider].inbound_account:
        return account
    users = [name for name, account in settings.accounts.items() if provider in account.providers]
    return users[0] if len(users) == 1 else None


def _candidates(settings: Settings, account: str, envelope: Envelope) -> list[str]:
    for route in settings.routes:
        if (
            (not route.accounts or account in route.accounts)
            and (not route.prefixes or envelope.recipient.startswith(route.prefixes))
            and (not route.senders or envelope.sender in route.senders)
        ):
            return _by_weight(route) if route.weights else route.providers
    return settings.accounts[account].providers if account in settings.accounts else []


def _by_weight(route: Route) -> list[str]:
    """One drawn by weight, and the others behind it as backups."""
    (first,) = random.choices(route.providers, route.weights)
    return [first, *(name for name in route.providers if name != first)]
