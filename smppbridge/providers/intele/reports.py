"""The report lookup, which settles a send in doubt and stands in for the report callback."""

from collections.abc import Sequence

from smppbridge.model import Report
from smppbridge.providers import forms, xml
from smppbridge.providers.base import Unreadable, fetch
from smppbridge.providers.http import Http, Request
from smppbridge.providers.intele import codes
from smppbridge.providers.intele.services import FORM_HEADERS, utf8_form
from smppbridge.providers.intele.settings import InteleSettings


async def look_up(
    http: Http, host: str, settings: InteleSettings, references: Sequence[str]
) -> dict[str, Report | None]:
    login = {"customer_id": str(settings.customer_id), "password": settings.password.get_secret_value()}
    form = utf8_form(login | {"msgid": ",".join(references)})
    request = Request("/callback/callback.aspx", form, FORM_HEADERS)
    response = xml.parse(await fetch(http, host, request, "the lookup"))
    if xml.text(response, "error") != "0":
        raise Unreadable("the lookup answered with an error")
    asked = set(references)
    found: dict[str, Report | None] = {}
    for row in response.findall("msg"):
        if (reference := row.get("id", "")) not in asked:
            continue
        if row.get("error") == "1":
            found[reference] = None
        elif row.get("error") == "0":
            status = forms.read_code(row.get("ack") or "0", "the lookup's status")
            found[reference] = Report(codes.verdict(status) if status else codes.STORED, reference)
    return found
