"""Subnumbers: senders that Intele makes up, so that a reply names the dialogue that it belongs to."""

import itertools
from dataclasses import replace

from ..alphabet import septets
from ..faults import Refused
from ..forms import Params
from ..handset import Sms
from ..memory import Recent

_GATEWAY = "1933"
_KEYWORD = "CHAT"  # the one that is set up for the customer


class Dialogues:
    def __init__(self, keep: int | None) -> None:
        self._serials = itertools.count(1)
        self._subscribers = Recent[str, str](keep)  # by subnumber
        self._opened = Recent[str, str](keep)  # subnumbers, by the id of the first message

    def join(self, message_id: str, params: Params, sms: Sms) -> Sms:
        """The message as it goes out from its subnumber. Raises `Refused`."""
        if params["Gateway"] != _GATEWAY or not sms.recipient.startswith("47"):
            raise Refused(42)
        if (subnumber := params["subnumref"]) == "true":
            if params["keyword"].upper() != _KEYWORD:
                raise Refused(40)
            subnumber = self._opened[message_id] = f"{_GATEWAY}{next(self._serials):09}"
            self._subscribers[subnumber] = sms.recipient
        elif self._subscribers.get(subnumber) != sms.recipient:
            raise Refused(41)
        if "[$SUBNUMREF]" in params["UserData"]:
            sms = replace(sms, data=sms.data.replace(septets("[$SUBNUMREF]"), septets(subnumber)))
        return replace(sms, sender=subnumber)

    def opened_by(self, message_id: str) -> str:
        return self._opened.get(message_id, "")
