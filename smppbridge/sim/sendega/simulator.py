"""Sendega's form call and callbacks."""

from collections.abc import Mapping
from urllib.parse import urlencode
from uuid import UUID, uuid4

from aiohttp import web

from ..base import Simulator, Submission
from ..callbacks import Call, oslo_now
from ..faults import Refused
from ..forms import Params, is_integer, read_form
from ..handset import Sms
from .rules import ERRORS, read_sms

_STRINGS = (
    "username", "password", "sender", "destination", "contentHeader",
    "content", "dlrUrl", "extID", "sendDate", "refID",
)  # fmt: skip
_INTEGERS = ("pricegroup", "contentTypeID", "ageLimit", "priority", "gwID", "pid", "dcs")
_EURO = "\x80"  # the one place where Sendega's forms depart from Latin-1
_NOT_BILLED = 123


class SendegaSimulator(Simulator):
    """Report statuses are Sendega's `errorcode`s: 100 is delivered.

    The two values of its `status` field, 4 and 5, stand for a plain delivery and a plain failure.
    """

    provider = "sendega"
    DELIVERED = 100
    FAILED = 106

    def __init__(self, password: str, username: str = "user", *, keep: int | None = None) -> None:
        super().__init__(password, keep=keep)
        self.username = username

    def settings(self) -> dict[str, object]:
        return {"type": self.provider, "url": self.url, "username": self.username, "password": self.password}

    def routes(self) -> list[web.RouteDef]:
        return [web.post("/Content.asmx/Send", self._send), web.get("/Content.asmx/Send", self._send)]

    def accept(self, submission: Submission) -> list[Sms]:
        params = Params(submission.fields)
        if (params["username"], params["password"]) != (self.username, self.password):
            raise Refused(9001)
        return read_sms(params)

    def issue_report(self, submission: Submission, status: int) -> Call | None:
        url = Params(submission.fields)["dlrUrl"] or self.report_url
        if not url or "," in submission.recipient:
            return None
        code = {4: self.DELIVERED, 5: self.FAILED}.get(status, status)
        # That interim codes come with status 5 is unconfirmed, but it is the harder case for the bridge.
        delivered = code in (self.DELIVERED, _NOT_BILLED)
        now = _timestamp()
        report = {
            "msgid": submission.id,
            "extID": submission.reference,
            "msisdn": submission.recipient,
            "errorcode": str(code),
            "errormessage": "" if code == self.DELIVERED else f"Error {code}",
            "status": "4" if delivered else "5",
            "statustext": "delivered" if delivered else "failed",
            "operatorerrorcode": "",
            "registered": now,
            "sent": now,
            "delivered": now if delivered else "",
        }
        return _post(url, report)

    def inbound_call(self, url: str, sender: str, recipient: str, text: str, id: str | None) -> Call:
        message = {
            "msgid": id or str(uuid4()),
            "msisdn": sender.removeprefix("+"),
            "msg": text,
            "mms": "0",
            "mmsdata": "",
            "shortcode": recipient.removeprefix("+"),
            "mcc": "242",
            "mnc": "1",
            "pricegroup": "0",
            "keyword": text.partition(" ")[0].upper(),
            "keywordid": "1",
            "errorcode": "0",
            "errormessage": "",
            "registered": _timestamp(),
        }
        return _post(url, message)

    async def _send(self, request: web.Request) -> web.Response:
        fields = {name: value.replace(_EURO, "€") for name, value in (await read_form(request)).items()}
        params = Params(fields)
        # ASP.NET binds the parameters before Sendega's code runs, and fails in plain text.
        for name in _STRINGS + _INTEGERS:
            if name not in params:
                raise web.HTTPInternalServerError(text=f"Missing parameter: {name}.")
            if name in _INTEGERS and not is_integer(params[name]):
                raise web.HTTPInternalServerError(text=f"Cannot convert {name} to System.Int32.")
        submission = Submission(params["destination"], params["extID"], str(uuid4()), fields)
        return _send_reply(submission, await self.submit(submission))


def _send_reply(submission: Submission, error: int | None) -> web.Response:
    taken = error is None
    document = (
        '<?xml version="1.0" encoding="iso-8859-1"?>\n'
        '<SendResult xmlns="http://smsc.sendega.com/Content">'
        f"<MessageID>{submission.id if taken else UUID(int=0)}</MessageID>"
        f"<ErrorMessage>{'' if error is None else ERRORS.get(error, 'Refused')}</ErrorMessage>"
        f"<ErrorNumber>{error or 0}</ErrorNumber>"
        f"<Success>{str(taken).lower()}</Success>"
        "</SendResult>"
    )
    return web.Response(text=document, content_type="text/xml", charset="iso-8859-1")


def _post(url: str, fields: Mapping[str, str]) -> Call:
    """That callbacks use the send call's charset, with `?` for the rest, is unconfirmed."""
    form = {name: value.replace("€", _EURO) for name, value in fields.items()}
    return Call(url, urlencode(form, encoding="latin-1", errors="replace"))


def _timestamp() -> str:
    return f"{oslo_now():%Y-%m-%dT%H:%M:%S}"
