"""Intele's three send calls. Each turns its request into the form's parameters, and writes its own reply."""

from collections.abc import Awaitable, Callable, Iterable
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from aiohttp import web

from ..forms import Params, read_form
from ..soap import soap_fault, soap_response, xml_response
from .rules import ERRORS
from .wire import NAMESPACE, read_call

# The WSDL's sequences. A question mark makes an element optional.
_AUTHORIZER = "CustomerID Password? CustomData"
_SMS_MESSAGE = (
    "Gateway? OriginatorAddress DestinationAddress? Price MessageType ValidationPeriode ValidationPeriod "
    "MessageID UserDataHeader UserData? Category CustomData DeliveryReportUrl? ServiceCode? "
    "ServiceDescription?"
)
_OPTIONS = (
    *("dcs", "pid", "esm_class", "ishex", "encoding"),
    *("qos", "dlr_destination", "registered_delivery"),
    *("agelimit", "business_model", "subnumref", "keyword"),
)
_REST_INTEGERS = ("Gateway", "DestinationAddress", "Price")
_REST_LENGTHS = {
    "OriginatorAddress": 25,
    "MessageType": 2,
    "ValidationPeriod": 14,
    "MessageId": 32,
    "UserDataHeader": 32,
    "UserData": 1024,
    "Category": 32,
    "DeliveryReportUrl": 2048,
    "ServiceCode": 128,
    "ServiceDescription": 512,
}


class Sent(NamedTuple):
    id: str
    error: int | None
    subnumber: str = ""

    @property
    def description(self) -> str:
        return "Stored" if self.error is None else ERRORS.get(self.error, "Refused")


Send = Callable[[dict[str, str]], Awaitable[Sent]]


async def read_fields(request: web.Request) -> dict[str, str]:
    fields = await read_form(request)
    if Params(fields)["encoding"].lower() != "utf-8":
        return fields
    return {name: value.encode("latin-1").decode("utf-8", "replace") for name, value in fields.items()}


async def form(send: Send, request: web.Request) -> web.Response:
    fields = await read_fields(request)
    sent = await send(fields) if request.method in ("GET", "POST") else Sent("", 31)
    if sent.error is None:
        status = (
            f"<message><![CDATA[Recipients: {Params(fields)['DestinationAddress']}]]></message>"
            "<error>0</error><error_message /><error_code />"
        )
    else:
        status = (
            f"<message /><error>1</error><error_message>{sent.description}</error_message>"
            f"<error_code>{sent.error}</error_code>"
        )
    if sent.subnumber:
        status += f"<extra_info>subnumber={sent.subnumber}</extra_info>"
    return xml_response(f"<root><status>{status}</status></root>", "iso-8859-1")


async def soap(send: Send, request: web.Request) -> web.Response:
    header, operation = await read_call(request, "SendSMS", header="Authorizer")
    fields = _sequence(header, _AUTHORIZER) | _sequence(operation.find("smsObj"), _SMS_MESSAGE)
    options = (option.partition("=") for option in fields.pop("CustomData", "").split(","))
    sent = await send(fields | _options((name, value) for name, _, value in options))
    extra_info = f"subnumref={sent.subnumber}" if sent.subnumber else ""
    return soap_response(
        f'<SendSMSResponse xmlns="{NAMESPACE}"><SendSMSResult><StatusCode>{sent.error or 0}</StatusCode>'
        f"<StatusDescription>{sent.description}</StatusDescription><ExtraInfo>{extra_info}</ExtraInfo>"
        "</SendSMSResult></SendSMSResponse>"
    )


async def rest(send: Send, request: web.Request) -> web.Response:
    if request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType
    try:
        body = await request.json()
        login = {"CustomerID": str(body["Username"]), "Password": str(body["Password"])}
        messages = [login | _rest_fields(message) for message in body["Messages"]]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise web.HTTPBadRequest(text="the body is not a RestSmsRequest") from None
    rows = []
    for fields in messages:
        sent = await send(fields)
        rows.append(
            {
                "StatusCode": sent.error or 0,
                "StatusDescription": sent.description,
                "MessageId": fields.get("MessageId", ""),
                "TransactionId": sent.id,
                "ExtraInfo": {"subnumref": sent.subnumber} if sent.subnumber else {},
            }
        )
    # No order is promised, so a client that relies on one should fail here.
    return web.json_response({"ProcessResult": True, "Messages": rows[::-1]})


def _sequence(parent: Element | None, layout: str) -> dict[str, str]:
    """The children that are not empty. Raises a fault unless they follow the layout."""
    children = [] if parent is None else list(parent)
    found = [child.tag for child in children]
    expected = [name.rstrip("?") for name in layout.split() if name[-1] != "?" or name[:-1] in found]
    if found != expected:
        raise soap_fault(f"the elements must be, in order: {layout}")
    return {child.tag: child.text for child in children if child.text}


def _rest_fields(message: dict[str, Any]) -> dict[str, str]:
    """Raises ValueError for a member of the wrong name, type or length."""
    options = message.pop("CustomData", None) or {}
    fields = {name: value for name, value in message.items() if value is not None}
    for name, value in fields.items():
        is_short_text = isinstance(value, str) and len(value) <= _REST_LENGTHS.get(name, -1)
        if not (type(value) is int if name in _REST_INTEGERS else is_short_text):
            raise ValueError(name)
    if not all(isinstance(value, str) for value in options.values()):
        raise ValueError("CustomData")
    return {name: str(value) for name, value in fields.items()} | _options(options.items())


def _options(custom_data: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A field proper is not looked for among the options."""
    return {name: value for name, value in custom_data if name in _OPTIONS}
