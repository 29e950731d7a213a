"""Reads forms in a charset of the provider's choosing; aiohttp's own reader assumes UTF-8."""

import re
from collections.abc import Container, Mapping
from urllib.parse import parse_qsl

from aiohttp import web

from .faults import Refused
from .udh import Header

FORM = "application/x-www-form-urlencoded"
OCTET = range(256)


async def read_form(request: web.Request) -> dict[str, str]:
    """The query and the body together, as Latin-1, which keeps every octet for decoding later."""
    form = request.rel_url.raw_query_string
    if request.method == "POST" and request.content_type == FORM:
        form += "&" + (await request.read()).decode("latin-1")
    return dict(parse_qsl(form, keep_blank_values=True, encoding="latin-1"))


def is_integer(value: str) -> bool:
    return re.fullmatch("-?[0-9]{1,10}", value) is not None


def unhex(value: str) -> bytes:
    """Raises ValueError for anything but pairs of hex digits; `bytes.fromhex` would let spaces through."""
    if not re.fullmatch("[0-9A-Fa-f]*", value):
        raise ValueError("not hex")
    return bytes.fromhex(value)


class Params:
    """Parameters as ASP.NET sees them: names in any case, and empty when absent.

    Each check raises `Refused` with the error code that it is given.
    """

    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = {name.lower(): value for name, value in fields.items()}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._fields

    def __getitem__(self, name: str) -> str:
        return self._fields.get(name.lower(), "")

    def matching(self, name: str, pattern: str, code: int) -> str:
        if not re.fullmatch(pattern, self[name]):
            raise Refused(code)
        return self[name]

    def integer(self, name: str, allowed: Container[int], code: int, default: int = 0) -> int:
        if not (value := self[name]):
            return default
        if not is_integer(value) or int(value) not in allowed:
            raise Refused(code)
        return int(value)

    def header(self, name: str, code: int) -> Header:
        try:
            return Header.parse(unhex(self[name]))
        except ValueError:
            raise Refused(code) from None
