"""IntelliSMS's form interface, which answers in one line of plain text."""

import re
from collections.abc import Sequence

from smppbridge.model import Content, Envelope, Fault, News, Outcome, Refusal, Result
from smppbridge.providers import forms, pricing
from smppbridge.providers.base import BALANCE, Answer, Callback, Parcel, Provider, Question, Unreadable
from smppbridge.providers.http import Http, Reply, Request
from smppbridge.providers.intellisms import callbacks, codes
from smppbridge.providers.intellisms import content as contents
from smppbridge.providers.intellisms.settings import IntelliSmsSettings
from smppbridge.providers.login import Login

_SENDER = re.compile(r"[0-9]{1,16}|(?! +\Z)[A-Za-z0-9 &._-]{0,11}")
_NUMBER = re.compile("[0-9]+")
# An error is logged, so nothing but a short word in capitals may pass for one.
_ERROR = "ERR:(?P<error>[A-Z_]{1,40})"
_SEND_REPLY = re.compile(rf"(?:[0-9]+,)?(?:ID:(?P<id>[0-9A-Za-z-]{{1,64}})|{_ERROR})")
_BALANCE_REPLY = re.compile(rf"BALANCE:(?P<credits>-?[0-9]{{1,15}}(?:\.[0-9]+)?)|{_ERROR}")
_ANSWER = Answer()


class IntelliSms(Provider[IntelliSmsSettings]):
    settings_type = IntelliSmsSettings
    reports_carry_reference = False
    questions = {BALANCE: Question("the credits left on the account", is_about_a_number=False)}

    def __init__(self, name: str, settings: IntelliSmsSettings, report_url: str | None) -> None:
        super().__init__(name, settings, report_url)
        self.polls_balance_every = settings.poll_balance_every or 0.0
        self._login = Login(settings)

    def plan(self, envelope: Envelope, content: Content, concat_reference: int) -> list[Content]:
        pricing.require_free(envelope)
        if not _NUMBER.fullmatch(envelope.recipient):
            raise Refusal(Fault.RECIPIENT, "IntelliSMS would take anything but digits for a contact group")
        if not _SENDER.fullmatch(envelope.sender):
            raise Refusal(
                Fault.SENDER, "IntelliSMS takes a sender of up to 16 digits, or 11 of A-Z a-z 0-9 space &._-"
            )
        if not _dialogue(envelope).isascii():
            raise Refusal(Fault.CONTENT, "IntelliSMS takes only ASCII as the dialogue reference")
        return contents.plan(content, concat_reference, self.settings)

    def build_request(self, parcels: Sequence[Parcel]) -> Request:
        [(_, envelope, content)] = parcels
        fields = contents.fields(content, self.settings)
        fields.update(to=envelope.recipient, maxconcat=self.settings.max_parts)
        if envelope.sender:
            fields["from"] = envelope.sender
        if dialogue := _dialogue(envelope):
            fields["usercontext"] = dialogue
        return self._login.form("/smsgateway/sendmsg.aspx", fields)

    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        line = _read_line(_SEND_REPLY, reply.body)
        if line["error"]:
            return [codes.outcome(line["error"])]
        return [Outcome(Result.ACCEPTED, provider_id=line["id"])]

    def read_callback(self, callback: Callback) -> tuple[list[News], Answer]:
        form = forms.Form(callback, self.settings.inbound_charset)
        if callback.kind == "report":
            return [callbacks.read_report(form)], _ANSWER
        return [callbacks.read_inbound(form, self.settings.inbound_destination)], _ANSWER

    async def ask(self, http: Http, host: str, question: str, number: str) -> dict[str, object]:
        reply = await self._login.fetch(http, host, "/smsgateway/getbalance.aspx", {})
        line = _read_line(_BALANCE_REPLY, reply)
        if error := line["error"]:
            raise Unreadable(f"the lookup failed: {codes.outcome(error).cause.meaning} (code {error})")
        return {BALANCE: float(line["credits"]) if "." in line["credits"] else int(line["credits"])}


def _dialogue(envelope: Envelope) -> str:
    return envelope.premium.dialogue if envelope.premium else ""


def _read_line(shape: re.Pattern[str], body: bytes) -> re.Match[str]:
    if line := shape.fullmatch(body.decode("utf-8-sig", "replace").strip()):
        return line
    raise Unreadable("the reply is neither an answer nor an error code")
