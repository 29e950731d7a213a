"""Teletopia's SOAP interface."""

from dataclasses import replace

from smppbridge.model import Cause, Outcome, Result
from tests.providers import common
from tests.providers.cases import teletopia
from tests.providers.cases.teletopia import ACCEPTED, bad_price, priced, wrapped
from tests.providers.suite import ECHO, Carried, Refused, Replied

CARRIED = {
    "line breaks without a form feed": Carried("\none\r\ntwo\rthree\n"),
    "goods and services": Carried(
        **priced(service_code="05008", service_description="Bus & <tram>"),
        shown={"sender": "2440"},
        fields={"ServiceCode": "05008", "ServiceDescription": "Bus & <tram>"},
    ),
}

REFUSED = {
    "line breaks": Refused(common.CARRIED["line breaks"].content, reason="control character"),
    "control character in the details": bad_price("control character", service_description="a\x01"),
    **{
        name: Refused(case.content, reason="only plain text")
        for name, case in common.CARRIED.items()
        if not isinstance(case.content, str)
    },
}


def reply(fields):
    return wrapped("sendMessageResponse", f"<return>{fields}</return>")


REPLIES = {
    "small initials": Replied(reply("<messageId>7fa5</messageId><statusCode>1000</statusCode>"), ACCEPTED),
    "error that quotes us": Replied(
        reply(f"<StatusCode>6004</StatusCode><StatusDescription>{ECHO}</StatusDescription>"),
        Outcome(Result.REJECTED, Cause.BAD_CONTENT, "6004"),
    ),
    "no status": Replied(reply("<MessageId>7fa5</MessageId>"), common.IN_DOUBT),
    "fault": Replied(wrapped("Fault", f"<faultstring>{ECHO}</faultstring>"), common.IN_DOUBT),
}

SUITE = replace(
    teletopia.SUITE,
    settings={"interface": "soap"},
    carried=teletopia.CARRIED | CARRIED,
    refused=teletopia.REFUSED | REFUSED,
    replies=REPLIES,
    inbound={},
    callbacks={},
)
