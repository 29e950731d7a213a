"""Intele's form interface: one request for each SMS, and a lookup for a send that ends in doubt."""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from pdu.coding import Alphabet
from smppbridge.config import ProviderSettings, Secret, Url
from smppbridge.config.values import Digits, OneOrMore
from smppbridge.model import Content, Envelope, Fault, News, Outcome, Refusal, Report, Result
from smppbridge.providers import forms, oslo, pricing, xml
from smppbridge.providers.base import Answer, Callback, Parcel, Provider, Unreadable
from smppbridge.providers.http import Http, Reply, Request
from smppbridge.providers.intele import callbacks, codes

_HEADERS = {"Content-Type": f"{forms.MEDIA_TYPE}; charset=utf-8"}
_SENDER = re.compile(r"\+?[0-9]{4,15}|(?! +\Z)[A-Za-z0-9 %&+.,-]{0,11}")
_TEXT, _FLASH, _BINARY = b"00", b"05", b"10"
_ACCEPTED = Outcome(Result.ACCEPTED)
_ANSWER = Answer()


class InteleSettings(ProviderSettings):
    url: Annotated[list[Url], OneOrMore, Field(min_length=1)] = Field(
        ["https://smsgw.intele.no", "https://smsgw2.intele.no"]
    )
    customer_id: PositiveInt
    password: Secret
    gateway: Digits
    inbound_charset: Literal["latin-1", "utf-8"] = "latin-1"


class Intele(Provider[InteleSettings]):
    settings_type = InteleSettings
    can_look_up = True

    def __init__(self, name: str, settings: InteleSettings, report_url: str | None) -> None:
        super().__init__(name, settings, report_url)
        customer, password = b"%d" % settings.customer_id, settings.password.get_secret_value().encode()
        fields = {
            "encoding": b"utf-8",
            "CustomerID": customer,
            "Password": password,
            "Gateway": settings.gateway.encode(),
            "Price": b"0",
        }
        if report_url:
            fields["DeliveryReportUrl"] = f"{report_url}?{callbacks.REPORT_QUERY}".encode()
        self._every_send = forms.encode(fields)
        self._every_lookup = {"encoding": b"utf-8", "customer_id": customer, "password": password}

    def plan(self, envelope: Envelope, content: Content, concat_reference: int) -> list[Content]:
        pricing.require_free(envelope)
        if not _SENDER.fullmatch(envelope.sender):
            raise Refusal(
                Fault.SENDER, "Intele takes a sender of up to 15 digits, or 11 of A-Z a-z 0-9 space %&+.,-"
            )
        if len(envelope.recipient) == 8:
            raise Refusal(Fault.RECIPIENT, "Intele would take a number of eight digits for a Norwegian one")
        if not (content.text or content.data):
            raise Refusal(Fault.CONTENT, "Intele takes no empty message")
        # Its own splitting overwrites the UDH, and reports on the first part alone.
        return content.split(concat_reference)

    def build_request(self, parcels: Sequence[Parcel]) -> Request:
        [(reference, envelope, content)] = parcels
        form = b"%b&MessageID=%b&DestinationAddress=%b&ValidationPeriod=%b&%b" % (
            self._every_send,
            reference.encode(),
            envelope.recipient.encode(),
            oslo.write(math.ceil(envelope.expires_at), "%d%m%Y%H%M%S").encode(),
            _content_fields(content),
        )
        if envelope.sender:
            form += b"&OriginatorAddress=" + forms.escape(envelope.sender.encode())
        return Request("/pushsms/out.aspx", form, _HEADERS)

    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        status = xml.child(xml.parse(reply.body), "status")
        if forms.read_code(xml.text(status, "error"), "the reply's error flag") == 0:
            return [_ACCEPTED]
        return [codes.outcome(forms.read_code(xml.text(status, "error_code"), "the reply's error code"))]

    def read_callback(self, callback: Callback) -> tuple[list[News], Answer]:
        form = forms.Form(callback, self.settings.inbound_charset)
        if callback.kind == "report":
            return [callbacks.read_report(form)], _ANSWER
        return [callbacks.read_inbound(form, self.settings.gateway)], _ANSWER

    async def look_up(self, http: Http, host: str, references: Sequence[str]) -> dict[str, Report | None]:
        form = forms.encode(self._every_lookup | {"msgid": ",".join(references).encode()})
        reply = await http.call(host, Request("/callback/callback.aspx", form, _HEADERS))
        if reply.status != 200:
            raise Unreadable(f"the lookup answered HTTP {reply.status}")
        response = xml.parse(reply.body)
        if xml.text(response, "error") != "0":
            raise Unreadable("the lookup answered with an error")
        found: dict[str, Report | None] = {}
        for row in response.findall("msg"):
            if (reference := row.get("id", "")) not in references:
                continue
            if row.get("error") == "1":
                found[reference] = None
            elif row.get("error") == "0":
                status = forms.read_code(row.get("ack") or "0", "the lookup's status")
                found[reference] = Report(codes.verdict(status) if status else codes.STORED, reference)
        return found


def _content_fields(content: Content) -> bytes:
    if content.alphabet is not Alphabet.GSM:
        kind, data = _BINARY, forms.hexed(content.octets())
    else:
        kind = _FLASH if content.is_flash else _TEXT
        if _is_plain(content.text):
            data = forms.escape(content.text.encode())
        else:
            data = forms.hexed(content.octets()) + b"&ishex=true"
    fields = b"MessageType=%b&UserData=%b" % (kind, data)
    if content.header:
        fields += b"&UserDataHeader=" + forms.hexed(content.header)
    if content.dcs:
        fields += b"&dcs=%d" % content.dcs
    if content.protocol_id:
        fields += b"&pid=%d" % content.protocol_id
    return fields


def _is_plain(text: str) -> bool:
    """Intele passes plain text through Latin-1, fills in variables such as [$SUBNUMREF], and may trim it."""
    is_latin_1 = text.isascii() or max(text) <= "\xff"
    return is_latin_1 and text.replace("\n", "").isprintable() and "[$" not in text and text == text.strip()
