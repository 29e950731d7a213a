"""Intele's SOAP interface."""

from dataclasses import replace

from smppbridge.model import Cause, Outcome, Result
from smppbridge.sim.soap import wrap
from tests.providers.cases import intele
from tests.providers.common import IN_DOUBT
from tests.providers.suite import ECHO, Replied

FAULT = wrap(f"<s:Fault><faultcode>s:Server</faultcode><faultstring>{ECHO}</faultstring></s:Fault>")


def reply(result):
    return wrap(f"<SendSMSResponse><SendSMSResult>{result}</SendSMSResult></SendSMSResponse>")


REPLIES = {
    "indented": Replied(reply("\n <StatusCode> 0 </StatusCode>\n"), Outcome(Result.ACCEPTED)),
    "error that quotes us": Replied(
        reply(f"<StatusCode>28</StatusCode><StatusDescription>{ECHO}</StatusDescription>"),
        Outcome(Result.REJECTED, Cause.FILTERED, "28"),
    ),
    "no code": Replied(reply("<StatusDescription>Stored</StatusDescription>"), IN_DOUBT),
    "words for a code": Replied(reply(f"<StatusCode>{ECHO}</StatusCode>"), IN_DOUBT),
    "fault": Replied(FAULT, IN_DOUBT, 500),
    "fault with http 200": Replied(FAULT, IN_DOUBT),
    "cut short": Replied(reply("<StatusCode>0</StatusCode>")[:-7], IN_DOUBT),
}

SUITE = replace(
    intele.SUITE,
    settings={"interface": "soap"},
    errors=intele.STATUS_CODE_ERRORS,
    replies=REPLIES,
    inbound={},
    callbacks={},
)
