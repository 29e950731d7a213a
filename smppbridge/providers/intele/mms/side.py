"""Sends an MMS through Intele, and asks what became of it."""

from collections.abc import Sequence

from smppbridge.model import Envelope, Mms, Outcome, Report
from smppbridge.providers import soap, xml
from smppbridge.providers.base import Parcel
from smppbridge.providers.http import Http, Reply, Request
from smppbridge.providers.intele import reports
from smppbridge.providers.intele.mms import codes, fields
from smppbridge.providers.intele.services import soap_request
from smppbridge.providers.intele.settings import InteleSettings
from smppbridge.providers.mms import MmsSide


class InteleMms(MmsSide[InteleSettings]):
    can_look_up = True

    def check(self, envelope: Envelope, mms: Mms) -> None:
        fields.check(envelope, mms, self.settings)

    def write(self, reference: str, envelope: Envelope, mms: Mms) -> Request:
        password = self.settings.password.get_secret_value()
        login = {"CustomerID": self.settings.customer_id, "SubCustomerID": 0, "Password": password}
        message = fields.of_mms(reports.MMS.id_prefix + reference, envelope, mms, self.settings)
        return soap_request("/mms/scriptv2.asmx", "Send", {"mms": message}, {"Authorizer": login})

    def read_reply(self, reply: Reply, parcels: Sequence[Parcel]) -> list[Outcome]:
        return [codes.outcome(xml.text(xml.child(soap.read(reply.body), "SendResult"), "error"))]

    async def send(self, http: Http, host: str, parcels: Sequence[Parcel]) -> list[Outcome]:
        return await super().send(http, self.settings.mms_url or host, parcels)

    async def look_up(self, http: Http, host: str, references: Sequence[str]) -> dict[str, Report | None]:
        return await reports.look_up(
            http, self.settings.mms_url or host, self.settings, references, reports.MMS
        )
