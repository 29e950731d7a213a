"""What a provider that sends only free messages does with a priced one."""

from smppbridge.model import Envelope, Fault, Refusal


def require_free(envelope: Envelope) -> None:
    """Sent anyway, it would be reported as delivered with nobody billed and no age checked."""
    if envelope.premium and (envelope.premium.price or envelope.premium.age_limit):
        raise Refusal(Fault.PRICE, "this provider carries no message with a price or an age limit")
