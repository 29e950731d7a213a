"""Sendega's Send, as a form or by SOAP."""

import string
from collections.abc import Sequence
from urllib.parse import quote

from smppbridge.model import Content, Envelope, Fault, News, Outcome, Refusal, Result
from smppbridge.providers import forms, soap, xml
from smppbridge.providers.base import Answer, Callback, Parcel, Provider
from smppbridge.providers.http import Http, Reply, Request
from smppbridge.providers.login import Login
from smppbridge.providers.sendega import callbacks, codes, enquiries, fields, text
from smppbridge.providers.sendega.mms import SendegaMms
from smppbridge.providers.sendega.settings import SendegaSettings

_ANSWER = Answer()


class Sendega(Provider[SendegaSettings]):
    settings_type = SendegaSettings
    questions = enquiries.QUESTIONS

    def __init__(self, name: str, settings: SendegaSettings, report_url: str | None) -> None:
        # Escaped, since a URL may have characters that a Latin-1 form cannot hold.
        super().__init__(name, settings, report_url and quote(report_url, safe=string.punctuation))
        self.takes_prices = settings.short_code is not None
        self._login = Login(settings)
        self.mms = SendegaMms(self)

    def plan(self, envelope: Envelope, content: Content, concat_reference: int) -> list[Content]:
        pieces = text.plan(content, concat_reference, self.settings)
        fields.check_envelope(envelope, self.settings)
        # One SMS in GSM can grow to several on becoming Unicode, and each might be charged.
        if envelope.price and (len(pieces) > 1 or len(pieces[0].split()) > 1):
            raise Refusal(Fault.PRICE, "a priced message must be one SMS, and at Sendega this needs more")
        return pieces

    def build_request(self, parcels: Sequence[Parcel]) -> Request:
        [parcel] = parcels
        send = fields.of_send(parcel, self.settings, self.report_url)
        return fields.request(self._login, self.settings.interface, send)

    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        if self.settings.interface == "form":
            result = xml.parse(reply.body)
        else:
            result = xml.child(soap.read(reply.body), "SendResult")
        if codes.is_success(result):
            return [Outcome(Result.ACCEPTED, provider_id=xml.text(result, "MessageID"))]
        return [codes.outcome(forms.read_code(xml.text(result, "ErrorNumber"), "the reply's error"))]

    def read_callback(self, callback: Callback) -> tuple[list[News], Answer]:
        return [callbacks.read(callback, self.settings.inbound_charset)], _ANSWER

    async def ask(self, http: Http, host: str, question: str, number: str) -> dict[str, object]:
        return await enquiries.ask(self._login, http, host, question, number)
