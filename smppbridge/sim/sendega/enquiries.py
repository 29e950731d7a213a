"""Answers to Sendega's number enquiries. Every number has the same made-up network and owner."""

from typing import NamedTuple

from aiohttp import web

from ..soap import xml_response


class Enquiry(NamedTuple):
    parameters: tuple[str, ...]
    root: str
    success_code: int
    findings: str

    def answer(self, msisdn: str) -> web.Response:
        # A number that ends in 0000 has no owner, as it has no handset.
        owners = "" if msisdn.endswith("0000") else _PERSON
        return self._reply(self.findings.format(msisdn=msisdn, owners=owners), self.success_code, "true")

    def refusal(self, code: int) -> web.Response:
        """That enquiries fail with the error codes of a send is unconfirmed."""
        return self._reply("", code, "false")

    def _reply(self, findings: str, code: int, success: str) -> web.Response:
        body = f"{findings}<ErrorCode>{code}</ErrorCode><Success>{success}</Success>"
        return xml_response(f"<{self.root}>{body}</{self.root}>", "utf-8")


_PERSON = (
    "<SubscriberInformationPerson><IsDMReserved>false</IsDMReserved>"
    "<Addresses><Address><City>TROMSØ</City><Zip>0001</Zip><Address1>Prøveveien 1</Address1></Address>"
    "</Addresses><LastName>Nordmann</LastName><FirstName>Kari</FirstName></SubscriberInformationPerson>"
)
_NETWORK = (
    "<MsisdnInformation><HasOwnNetwork>true</HasOwnNetwork><OperatorName>Simulated Mobile</OperatorName>"
    "<OperatorID>1</OperatorID><Mnc>1</Mnc><Mcc>242</Mcc><Msisdn>{msisdn}</Msisdn></MsisdnInformation>"
)
_ALWAYS = ("username", "password", "msisdn")

ENQUIRIES = {
    "HomeLocationRegistry": Enquiry(_ALWAYS, "NumberEnquiryResult", 1000, _NETWORK),
    "GetSubscriberInformation": Enquiry(
        (*_ALWAYS, "outputLanguage"), "SubscriberInformation", 0, "<Companies/><Persons>{owners}</Persons>"
    ),
}
