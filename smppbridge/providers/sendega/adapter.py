"""Sendega's form interface, and its calls to us."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field, SecretStr, field_validator

from smppbridge.config import ProviderSettings, Secret, Url
from smppbridge.config.values import OneOrMore
from smppbridge.model import Content, Envelope, Fault, Inbound, News, Outcome, Refusal, Report, Result
from smppbridge.providers import forms, oslo, pricing, xml
from smppbridge.providers.base import Answer, Callback, Parcel, Provider, Unreadable
from smppbridge.providers.http import Reply, Request
from smppbridge.providers.sendega import codes, text

_HEADERS = {"Content-Type": f"{forms.MEDIA_TYPE}; charset=iso-8859-1"}
_SENDER = re.compile(r"[0-9]{1,16}|(?! +\Z)[A-Za-z0-9. -]{1,11}")
# The server wants every parameter, even those that say nothing. High priority costs extra.
_BULK_SMS = b"contentTypeID=1&pricegroup=0&ageLimit=0&sendDate=&refID=&priority=0&gwID=0"
_ANSWER = Answer()


class SendegaSettings(ProviderSettings):
    url: Annotated[list[Url], OneOrMore, Field(min_length=1)] = Field(["https://smsc.sendega.com"])
    username: Annotated[str, Field(min_length=1)]
    password: Secret
    long_text: Literal["split", "refuse"] = "split"

    @field_validator("username", "password")
    @classmethod
    def _check_charset(cls, value: str | SecretStr) -> str | SecretStr:
        try:
            forms.latin_1(value if isinstance(value, str) else value.get_secret_value())
        except UnicodeEncodeError:
            raise ValueError("must be Latin-1, the charset of Sendega's forms") from None
        return value


class Sendega(Provider[SendegaSettings]):
    settings_type = SendegaSettings

    def __init__(self, name: str, settings: SendegaSettings, report_url: str | None) -> None:
        super().__init__(name, settings, report_url)
        account = {
            "username": forms.latin_1(settings.username),
            "password": forms.latin_1(settings.password.get_secret_value()),
            "dlrUrl": (report_url or "").encode(),
        }
        self._every_send = forms.encode(account) + b"&" + _BULK_SMS

    def plan(self, envelope: Envelope, content: Content, concat_reference: int) -> list[Content]:
        pricing.require_free(envelope)
        if not envelope.sender:
            raise Refusal(Fault.SENDER, "Sendega needs a sender; set default_sender on the account")
        if not _SENDER.fullmatch(envelope.sender):
            raise Refusal(
                Fault.SENDER, "Sendega needs a sender of up to 16 digits, or 11 of A-Z a-z 0-9 space . -"
            )
        return text.plan(content, concat_reference, may_cut=self.settings.long_text == "split")

    def build_request(self, parcels: Sequence[Parcel]) -> Request:
        [(reference, envelope, content)] = parcels
        form = b"%b&extID=%b&sender=%b&destination=%b&pid=%d&dcs=%d&contentHeader=%b&content=%b" % (
            self._every_send,
            reference.encode(),
            forms.escape(envelope.sender.encode()),
            envelope.recipient.encode(),
            content.protocol_id,
            content.dcs,
            forms.hexed(content.header),
            forms.escape(text.encode(content)),
        )
        return Request("/Content.asmx/Send", form, _HEADERS)

    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        result = xml.parse(reply.body)
        match xml.text(result, "Success").lower():
            case "true":
                return [Outcome(Result.ACCEPTED, provider_id=xml.text(result, "MessageID"))]
            case "false":
                return [codes.outcome(forms.read_code(xml.text(result, "ErrorNumber"), "the reply's error"))]
        raise Unreadable("the reply says neither success nor failure")

    def read_callback(self, callback: Callback) -> tuple[list[News], Answer]:
        form = forms.Form(callback, "utf-8" if "utf-8" in callback.content_type.lower() else "latin-1")
        return [_read_report(form) if callback.kind == "report" else _read_inbound(form)], _ANSWER


def _read_report(form: forms.Form) -> Report:
    reference, provider_id = form.get("extid"), form.get("msgid")
    if not (reference or provider_id):
        raise Unreadable("the report names no message")
    status = forms.read_code(form.get("status"), "the report's status")
    error = forms.read_code(form.get("errorcode") or "0", "the report's error code")
    return Report(codes.verdict(status, error), reference, provider_id, oslo.read(form.get("delivered")[:40]))


def _read_inbound(form: forms.Form) -> Inbound:
    if not (sender := form.number("msisdn")) or "msg" not in form:
        raise Unreadable("the inbound message lacks its sender or its text")
    return Inbound(form.get("msgid"), sender, form.number("shortcode"), Content.of_text(form.get("msg")))
