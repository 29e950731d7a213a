"""`type = "http"`, as conf/http-json.toml sets it up."""

import json

from smppbridge.model import Cause, Outcome, Report, Result, State, Verdict
from tests.providers.cases import generic_form
from tests.providers.cases.teletopia import by_json
from tests.providers.common import IN_DOUBT
from tests.providers.generic_stand_ins import JsonStandIn
from tests.providers.suite import Carried, Means, Replied, Suite

STATUSES = {
    Means(State.DELIVRD): [0],
    Means(State.UNDELIV, Cause.OTHER): [1],
    Means(State.REJECTD, Cause.OTHER): [2],
    Means(State.EXPIRED, Cause.EXPIRED_IN_NETWORK): [3],
    Means(State.UNKNOWN, Cause.NO_REPORT, final=False): [4],
    Means(State.UNKNOWN, Cause.OTHER, final=False): [5],  # unlisted
}


def reply(**fields):
    return json.dumps({"messages": [fields]})


REPLIES = {
    **{
        f"code {code}": Replied(reply(status=code), Outcome(result, cause, str(code)))
        for code, result, cause in [
            (1, Result.NOT_TAKEN, Cause.PROVIDER_BUSY),
            (2, Result.ACCOUNT_FAULT, Cause.PROVIDER_BALANCE),
            (3, Result.REJECTED, Cause.BAD_RECIPIENT),
            (5, Result.IN_DOUBT, Cause.PROVIDER_FAILURE),
            (77, Result.REJECTED, Cause.OTHER),  # unlisted
        ]
    },
    "a number as id": Replied(reply(status="0", id=2**70), Outcome(Result.ACCEPTED, provider_id=str(2**70))),
    "accepted, with no id": Replied(reply(status=0), Outcome(Result.ACCEPTED)),
    "any code, with a wrong login": Replied(
        reply(status=77), Outcome(Result.ACCOUNT_FAULT, Cause.PROVIDER_LOGIN), 401
    ),
    "no messages": Replied('{"messages": []}', IN_DOUBT),
    "nested without end": Replied("[" * 100_000, IN_DOUBT),
}

DELIVERED = {"id": 1, "status": {"name": "DELIVERED"}}
HEARD = Report(Verdict(State.DELIVRD, code="DELIVERED"), "", "1")
CALLBACKS = {
    "one unreadable item": by_json("report", {"results": [None, {"id": 2}, DELIVERED]}, [HEARD]),
    "no readable item": by_json("inbound", {"results": [{"body": "xyzzy"}]}, "no item"),
    "empty batch": by_json("report", {"results": []}, []),
    "not in a batch, and a time with no zone": by_json(
        "report", DELIVERED | {"doneAt": "2024-07-01T12:00:00"}, [HEARD]
    ),
}

SUITE = Suite(
    type="http",
    simulator=JsonStandIn,
    wrong_login={"token": "hunter2-wrong"},
    code_of=JsonStandIn.STATUSES.__getitem__,
    errors={},  # they are among the replies, as this provider's codes and statuses overlap
    statuses=STATUSES,
    carried={
        "json in the text": Carried('", "to": ["1"], "x": "\\u0041\x00'),
        "no sender": Carried(envelope={"sender": ""}, shown={"sender": "Acme"}),
    },
    refused=generic_form.ONLY_FREE_TEXT,
    replies=REPLIES,
    inbound=generic_form.SUITE.inbound,
    callbacks=CALLBACKS,
)
