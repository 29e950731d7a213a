"""`type = "http"`, as conf/http-form.toml sets it up."""

from smppbridge.model import Cause, Content, Fault, Inbound, Outcome, Premium, Report, Result, State, Verdict
from tests.providers import common
from tests.providers.generic_stand_ins import FormStandIn
from tests.providers.suite import ECHO, RECIPIENT, Called, Carried, Means, Refused, Replied, Suite

ERRORS = {
    (Result.REJECTED, Cause.BAD_RECIPIENT): [21211, 21614],
    (Result.REJECTED, Cause.BAD_SENDER): [21212, 21603, 21606],
    (Result.REJECTED, Cause.BARRED): [21610],
    (Result.NOT_TAKEN, Cause.PROVIDER_BUSY): [21611],
    (Result.REJECTED, Cause.OTHER): [7777],  # unlisted
}

STATUSES = {
    Means(State.DELIVRD): [0],
    Means(State.UNDELIV, Cause.OTHER): [1, 2],
    Means(State.UNKNOWN, Cause.NO_REPORT, final=False): [3, 4, 5, 6],
    Means(State.UNKNOWN, Cause.OTHER, final=False): [7],  # unlisted
}

ONLY_FREE_TEXT = {
    "empty": Refused("", reason="empty"),
    "price": Refused(envelope={"premium": Premium(100)}, fault=Fault.PRICE, reason="price"),
    "too long": Refused("a" * 1531, fault=Fault.TOO_LONG, reason="max_parts"),
    **{
        name: Refused(case.content, reason="carries" if "flash" in name or "binary" in name else "")
        for name, case in common.CARRIED.items()
        if not isinstance(case.content, str)
    },
}

REPLIES = {
    "created, with no id": Replied("<html></html>", common.IN_DOUBT, 201),
    "words for a code": Replied(f'{{"code": "{ECHO}"}}', Outcome(Result.REJECTED, Cause.OTHER), 400),
    "a listed code with a server error": Replied('{"code": 21611}', common.IN_DOUBT, 500),
}

CALLBACKS = {
    "report with a code": Called(
        "report",
        [Report(Verdict(State.UNDELIV, Cause.OTHER, "30003"), "a", "SM1")],
        query="reference=a",
        body=b"MessageSid=SM1&MessageStatus=Undelivered&ErrorCode=30003",
    ),
    "report in the query, with words for a status": Called(
        "report",
        [Report(Verdict(State.UNKNOWN, Cause.OTHER, final=False), "", "SM1")],
        query="MessageSid=SM1&MessageStatus=xyzzy",
    ),
    "report without an id": Called("report", "names no message", body=b"MessageStatus=delivered"),
    "latin-1": Called(
        "inbound",
        [Inbound("", RECIPIENT, "0", Content.of_text("Ã¥"))],
        body=f"From=00{RECIPIENT}&Body=%C3%A5".encode(),
        content_type="application/x-www-form-urlencoded; charset=ISO-8859-1",
    ),
    "inbound without text": Called("inbound", "lacks", body=b"From=4791234567&Text=xyzzy"),
    "inbound that is not configured": Called("inbound", "no inbound table", settings={"inbound": None}),
}

SUITE = Suite(
    type="http",
    simulator=FormStandIn,
    code_of=lambda code: dict(enumerate(FormStandIn.STATUSES)).get(code, str(code)),
    errors=ERRORS,
    statuses=STATUSES,
    carried={
        "placeholders in the text": Carried("{password} {{x}} {text}"),
        "short code as sender": Carried(envelope={"sender": "1933"}, fields={"From": "1933"}),
        "longest": Carried("a" * 1530, shown={"parts": 10}),
    },
    refused=ONLY_FREE_TEXT,
    replies=REPLIES,
    inbound=common.INBOUND | {"unicode": "Привет 😀"},
    callbacks=CALLBACKS,
)
