"""The parameters of Sendega's Send, for either interface."""

from smppbridge.model import Envelope, Premium
from smppbridge.providers import wap
from smppbridge.providers.base import Parcel
from smppbridge.providers.sendega import premium, text
from smppbridge.providers.sendega.settings import SendegaSettings

_BOOKMARK, _BULK = 0, 1
_PRIORITIES = {"low": -1, "normal": 0, "high": 1}
_FREE = Premium()


def of_send(parcel: Parcel, settings: SendegaSettings, report_url: str | None) -> dict[str, str | int]:
    """All but the login, in the WSDL's order. The server wants every one, even those that say nothing."""
    reference, envelope, content = parcel
    terms = premium.terms_of(envelope) or _FREE
    fields: dict[str, str | int] = {
        "sender": envelope.sender,
        "destination": envelope.recipient,
        "pricegroup": terms.price,
        "contentTypeID": _BULK,
        "contentHeader": content.header.hex().upper(),
        "content": text.encode(content),
        "dlrUrl": report_url or "",
        "ageLimit": terms.age_limit,
        "extID": reference,
        "sendDate": "",
        "refID": terms.dialogue,
        "priority": _priority(envelope, settings),
        "gwID": settings.gateway_id,
        "pid": content.protocol_id,
        "dcs": content.dcs,
    }
    if terms is not _FREE:
        fields.update(sender=settings.short_code or "", contentTypeID=premium.content_type(terms))
    elif settings.wap_push == "link" and (link := wap.link_in(content)):
        fields.update(contentTypeID=_BOOKMARK, contentHeader=link.url, content=link.title, dcs=0)
    return fields


def _priority(envelope: Envelope, settings: SendegaSettings) -> int:
    """High priority costs extra, so a client cannot have it without a setting."""
    is_urgent = settings.high_priority_from and envelope.priority >= settings.high_priority_from
    return _PRIORITIES["high" if is_urgent else settings.priority]
