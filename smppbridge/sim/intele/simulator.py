"""Intele's SMS gateway: its state, its report lookup and its callbacks."""

import itertools
import time
from dataclasses import dataclass
from functools import partial
from urllib.parse import quote, urlencode
from xml.sax.saxutils import quoteattr

from aiohttp import web

from ..base import Simulator, Submission
from ..callbacks import Call, oslo_now
from ..faults import Blocked, Refused
from ..forms import Params
from ..handset import Sms
from ..memory import Recent
from . import interfaces
from .blacklist import Blacklist
from .dialogues import Dialogues
from .inbox import Inbox
from .interfaces import Sent, read_fields
from .rules import DUPLICATE, ERRORS, read_sms
from .wire import xml_response

BULK_GATEWAY = "99700999"


@dataclass(slots=True)
class _Stored:
    id: str
    status: int = 0  # what the lookup says before any report is unconfirmed


class InteleSimulator(Simulator):
    """Report statuses are Intele's own: 200 is delivered."""

    provider = "intele"
    DELIVERED = 200
    FAILED = 1009

    def __init__(self, password: str, customer_id: int = 999, *, keep: int | None = None) -> None:
        super().__init__(password, keep=keep)
        self.customer_id = customer_id
        self._stored = Recent[str, _Stored](keep)
        # From the clock, so that a new process does not repeat ids that the bridge has seen.
        self._ids = itertools.count(time.time_ns() // 1000)
        self.blacklist = Blacklist()
        self.dialogues = Dialogues(keep)
        self._inbox = Inbox(self._login_error, keep)

    def settings(self) -> dict[str, object]:
        return {
            "type": self.provider,
            "url": self.url,
            "customer_id": self.customer_id,
            "password": self.password,
            "gateway": BULK_GATEWAY,
        }

    def routes(self) -> list[web.RouteDef]:
        return [
            web.route("*", "/pushsms/out.aspx", partial(interfaces.form, self._send)),
            web.post("/pushsms/script.asmx", partial(interfaces.soap, self._send)),
            web.post("/pushsms/rest/json/reply/RestSmsRequest", partial(interfaces.rest, self._send)),
            web.post("/pushsms/blacklist.asmx", self.blacklist.check_number),
            web.post("/fetch/inboxv2.asmx", self._inbox.get_messages),
            web.get("/callback/callback.aspx", self._lookup),
            web.post("/callback/callback.aspx", self._lookup),
        ]

    def hold_inbound(self, sender: str, recipient: str, text: str, subnumber: str = "") -> str:
        """Put a message from a handset in the inbox, for the customer to poll. Returns its id."""
        number = next(self._ids)
        self._inbox.add(number, sender, recipient, text, subnumber)
        return str(number)

    def accept(self, submission: Submission) -> list[Sms]:
        params = Params(submission.fields)
        if error := self._login_error(params["CustomerID"], params["Password"]):
            raise Refused(error)
        try:
            sms = read_sms(params)
        except Blocked:
            self._store(submission)
            raise
        if self.blacklist.bars(sms):
            raise Refused(9)
        if params["subnumref"]:
            sms = self.dialogues.join(submission.id, params, sms)
        self._store(submission)
        return [sms]

    def issue_report(self, submission: Submission, status: int) -> Call | None:
        stored = self._stored.get(submission.reference)
        if stored and stored.id == submission.id:  # a blocked copy leaves the first one's status alone
            stored.status = status
        params = Params(submission.fields)
        delivered = status == self.DELIVERED
        wanted = {"0": False, "2": not delivered, "3": delivered}.get(params["registered_delivery"], True)
        url = params["DeliveryReportUrl"] or self.report_url
        if not (url and wanted):
            return None
        variables = {
            "MSGID": quote(submission.reference, safe=""),
            "STATUS": str(status),
            "MCC": "242",
            "MNC": "1",
            "TIMESTAMP": f"{oslo_now():%Y%m%d%H%M%S}",
        }
        for name, value in variables.items():
            url = url.replace(f"[${name}]", value)
        return Call(url)

    def inbound_call(self, url: str, sender: str, recipient: str, text: str, id: str | None) -> Call:
        keyword, subkeyword, *_ = [*text.upper().split(), "", ""]
        # Both the Latin-1 query and hex for text beyond it are unconfirmed.
        plain = all(char <= "\xff" for char in text)
        query = {
            "gateway": recipient.removeprefix("+"),
            "operator_id": 0,
            "msg_header": "",
            "msg_type": "text" if plain else "binary",
            "dcs": 0 if plain else 8,
            "from_number": sender.removeprefix("+"),
            "country_id": 1,
            "id": id or next(self._ids),
            "service_id": 10,
            "customer_id": self.customer_id,
            "keyword": keyword,
            "subkeyword": subkeyword,
            "msg_timestamp": f"{oslo_now():%Y.%m.%d %H:%M:%S}",
            "message": text if plain else text.encode("utf-16-be", "replace").hex().upper(),
        }
        encoded = urlencode(query, encoding="latin-1", errors="replace", quote_via=quote)
        return Call(url + ("&" if "?" in url else "?") + encoded)

    def _login_error(self, customer_id: str, password: str) -> int | None:
        if not customer_id:
            return 4
        if not password:
            return 5
        if customer_id != str(self.customer_id):
            return 24
        return None if password == self.password else 23

    def _store(self, submission: Submission) -> None:
        if submission.reference in self._stored:
            raise Blocked(DUPLICATE)
        if submission.reference:
            self._stored[submission.reference] = _Stored(submission.id)

    async def _send(self, fields: dict[str, str]) -> Sent:
        params = Params(fields)
        submission = Submission(
            params["DestinationAddress"], params["MessageID"], str(next(self._ids)), fields
        )
        error = await self.submit(submission)
        return Sent(submission.id, error, self.dialogues.opened_by(submission.id))

    async def _lookup(self, request: web.Request) -> web.Response:
        params = Params(await read_fields(request))
        if error := self._login_error(params["customer_id"], params["password"]):
            body = f"<message>{ERRORS[error]}</message><error>1</error>"
        else:
            found = (self._lookup_entry(reference) for reference in params["msgid"].split(",") if reference)
            body = "".join(found) + "<message/><error>0</error>"
        return xml_response(f"<response>{body}</response>", "utf-8")

    def _lookup_entry(self, reference: str) -> str:
        name = quoteattr(reference)
        if not (stored := self._stored.get(reference)):
            return f'<msg system_id="" id={name} ack="0" error="1" description="Message not found">0</msg>'
        delivered = int(stored.status == self.DELIVERED)
        return f'<msg system_id="{stored.id}" id={name} ack="{stored.status}" error="0">{delivered}</msg>'
