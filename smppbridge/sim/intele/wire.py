"""Queries and SOAP as Intele's services speak them."""

from collections.abc import Mapping
from urllib.parse import quote, urlencode
from xml.etree.ElementTree import Element

from aiohttp import web

from ..soap import read_soap, soap_fault

NAMESPACE = "intelesms.services"


def with_query(url: str, query: Mapping[str, object]) -> str:
    encoded = urlencode(query, encoding="latin-1", errors="replace", quote_via=quote)
    return url + ("&" if "?" in url else "?") + encoded


async def read_call(
    request: web.Request, operation: str, *, header: str = "", namespace: str = NAMESPACE
) -> tuple[Element, Element]:
    """The header and the operation. Raises a fault unless they and the SOAPAction have these names."""
    call = await read_soap(request, namespace)
    if call.action != f"{namespace}/{operation}" or call.operation.tag != operation:
        raise soap_fault(f"the operation here is {operation}")
    found = Element("") if call.header is None else call.header
    if header and found.tag != header:
        raise soap_fault(f"the header {header} is missing")
    return found, call.operation
