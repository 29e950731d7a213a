"""Messages from handsets, kept for the customer to poll."""

import re
from collections import deque
from collections.abc import Callable
from xml.sax.saxutils import escape

from aiohttp import web

from ..callbacks import oslo_now
from ..soap import soap_fault, soap_response
from .rules import ERRORS
from .wire import NAMESPACE, read_call


class Inbox:
    def __init__(self, login_error: Callable[[str, str], int | None], keep: int | None) -> None:
        self._login_error = login_error
        self._messages: deque[tuple[int, str, str]] = deque(maxlen=keep)  # id, text and XML

    def add(self, id: int, sender: str, recipient: str, text: str, subnumber: str) -> None:
        elements = {
            "Id": str(id),
            "Timestamp": f"{oslo_now():%Y-%m-%dT%H:%M:%S}",
            "Destination": _as_number(recipient),
            "Originator": _as_number(sender),
            "UserdataHeader": "",
            "Userdata": text,
            "ServiceId": "10",
            "SubNumber": subnumber,
            "DestinationNumber": recipient,
            "OriginatorAddress": sender,
        }
        row = "".join(f"<{name}>{_as_dot_net_writes(value)}</{name}>" for name, value in elements.items())
        self._messages.append((id, text, f"<Message>{row}</Message>"))

    async def get_messages(self, request: web.Request) -> web.Response:
        header, operation = await read_call(request, "GetMessages", header="sHeader")
        last_id, keyword = operation.findtext("LastId", ""), operation.findtext("Keyword")
        if not re.fullmatch("[0-9]{1,19}", last_id) or keyword is None:
            raise soap_fault("GetMessages takes LastId and Keyword")
        if error := self._login_error(header.findtext("CustomerId", ""), header.findtext("Password", "")):
            result = f"<Status>Error</Status><StatusDescription>{ERRORS[error]}</StatusDescription>"
        else:
            rows = "".join(
                row
                for id, text, row in self._messages
                if id > int(last_id) and text.upper().startswith(keyword.upper())
            )
            result = f"<Status>Success</Status><StatusDescription /><Messages>{rows}</Messages>"
        return soap_response(
            f'<GetMessagesResponse xmlns="{NAMESPACE}"><GetMessagesResult>{result}</GetMessagesResult>'
            "</GetMessagesResponse>"
        )


def _as_number(address: str) -> str:
    digits = address.removeprefix("+")
    return digits if digits.isdecimal() else "0"


def _as_dot_net_writes(text: str) -> str:
    """Control characters become references that XML forbids, and a carriage return stays bare."""
    return re.sub(r"[^\t\n\r -\U0010ffff]", lambda found: f"&#x{ord(found[0]):X};", escape(text))
