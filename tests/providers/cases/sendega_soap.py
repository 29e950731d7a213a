"""Sendega's SOAP interface."""

from dataclasses import replace

from smppbridge.sim.soap import wrap
from tests.providers.cases import sendega
from tests.providers.common import IN_DOUBT
from tests.providers.suite import ECHO, Carried, Replied

FAULT = wrap(f"<s:Fault><faultcode>s:Server</faultcode><faultstring>{ECHO}</faultstring></s:Fault>")

REPLIES = {
    **{
        name: case._replace(body=wrap(f"<SendResponse>{case.body}</SendResponse>"))
        for name, case in sendega.REPLIES.items()
    },
    "fault": Replied(FAULT, IN_DOUBT, 500),
    "fault with http 200": Replied(FAULT, IN_DOUBT),
    "no result": Replied(wrap("<SendResponse/>"), IN_DOUBT),
    "no envelope": Replied(sendega.reply("true"), IN_DOUBT),
}

CARRIED = sendega.CARRIED | {
    "form feed, which xml cannot hold": Carried("a\fb", shown={"dcs": 8}, fields={"content": "a&#12;b"}),
    "carriage return": Carried("a\r\nb\r", shown={"dcs": 0}),
}

SUITE = replace(sendega.SUITE, settings={"interface": "soap"}, carried=CARRIED, replies=REPLIES, callbacks={})
