"""XML and SOAP 1.1, as a server meets them."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError
from xml.sax.saxutils import escape

from aiohttp import web
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"


class SoapCall(NamedTuple):
    """Tags are local names."""

    action: str
    header: Element | None
    operation: Element


def xml_response(root: str, charset: str) -> web.Response:
    document = f'<?xml version="1.0" encoding="{charset}" ?>\n{root}'
    return web.Response(text=document, content_type="text/xml", charset=charset)


def wrap(body: str) -> str:
    return f'<?xml version="1.0"?><s:Envelope xmlns:s="{_SOAP}"><s:Body>{body}</s:Body></s:Envelope>'


def soap_response(body: str) -> web.Response:
    return web.Response(text=wrap(body), content_type="text/xml")


def soap_fault(reason: str) -> web.HTTPException:
    fault = f"<s:Fault><faultcode>s:Client</faultcode><faultstring>{escape(reason)}</faultstring></s:Fault>"
    return web.HTTPInternalServerError(text=wrap(fault), content_type="text/xml")


async def read_soap(request: web.Request, namespace: str) -> SoapCall:
    """Raises a fault unless every element of the header and the body is in `namespace`."""
    if request.content_type != "text/xml" or "SOAPAction" not in request.headers:
        raise soap_fault("SOAP 1.1 needs text/xml and a SOAPAction")
    try:
        root = fromstring(await request.read())
    except (ParseError, DefusedXmlException):
        raise soap_fault("the request is not XML") from None
    header, operation = root.find(f"{{{_SOAP}}}Header/*"), root.find(f"{{{_SOAP}}}Body/*")
    if operation is None:
        raise soap_fault("the envelope has no operation")
    for element in (*operation.iter(), *(header.iter() if header is not None else ())):
        found, _, element.tag = element.tag.removeprefix("{").rpartition("}")
        if found != namespace:
            raise soap_fault(f"{element.tag} is not in the namespace {namespace}")
    return SoapCall(request.headers["SOAPAction"].strip('"'), header, operation)
