"""Reads a send call of either interface into the fields of its messages, under their SOAP names."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from aiohttp import web

from ..soap import soap_fault

_SOAP_FIELDS = (
    "Sender", "Recipient", "Text", "Gateway", "RequestDeliveryReport", "ClientMessageId", "DeliveryTimestamp",
    "ExpirationTimestamp", "Price", "AgeLimit", "ServiceCode", "ServiceDescription",
)  # fmt: skip
_JSON_OPTIONS = {
    "sender": str, "recipient": str, "clientRef": str, "requestDlr": int, "expire": str, "price": int,
    "ageLimit": int, "contentText": dict, "contentSmsBinary": dict,
}  # fmt: skip
_SOAP_NAMES = {
    "sender": "Sender", "recipient": "Recipient", "clientRef": "ClientMessageId", "price": "Price",
    "ageLimit": "AgeLimit",
}  # fmt: skip


def from_soap(operation: Element) -> list[dict[str, str]]:
    messages = operation.findall("textMessage")
    if operation.tag != "sendMessages" and (operation.tag, len(messages)) != ("sendMessage", 1):
        raise soap_fault("expected sendMessage with one textMessage, or sendMessages")
    for message in messages:
        names = [field.tag for field in message]
        if names != [name for name in _SOAP_FIELDS if name in names]:
            raise soap_fault("a field of textMessage is unknown, repeated or out of order")
    login = {name: operation.findtext(name, "") for name in ("username", "password")}
    return [login | {field.tag: field.text or "" for field in message} for message in messages]


async def from_json(request: web.Request) -> list[dict[str, str]]:
    if request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType
    try:
        document = _typed(await request.json(), {"auth": dict, "messages": list})
        login = _typed(document["auth"], {"username": str, "password": str})
        return [login | _json_message(_typed(message, _JSON_OPTIONS)) for message in document["messages"]]
    except (ValueError, KeyError):
        raise web.HTTPBadRequest(text="the request is not of the documented shape") from None


def _json_message(message: dict[str, Any]) -> dict[str, str]:
    fields = {"Price": 0} | {_SOAP_NAMES[name]: message[name] for name in _SOAP_NAMES if name in message}
    fields["RequestDeliveryReport"] = "true" if message.get("requestDlr") == 1 else "false"
    if "expire" in message:
        if (moment := datetime.fromisoformat(message["expire"])).tzinfo is None:
            raise ValueError("a time needs its zone")
        fields["ExpirationTimestamp"] = int(moment.timestamp() * 1000)
    if "contentText" in message and "contentSmsBinary" not in message:
        fields["Text"] = _typed(message["contentText"], {"text": str})["text"]
    elif "contentText" not in message:
        fields |= _typed(message["contentSmsBinary"], {"dcs": int, "pid": int, "udh": str, "ud": str})
    return {name: str(value) for name, value in fields.items()}


def _typed(value: object, types: Mapping[str, type]) -> dict[str, Any]:
    if not isinstance(value, dict) or any(type(value[name]) is not types[name] for name in value):
        raise ValueError("a field has the wrong type")
    return value
