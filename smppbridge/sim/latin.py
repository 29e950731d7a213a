"""Forms in Latin-1."""

from collections.abc import Mapping
from urllib.parse import urlencode

from .callbacks import Call

EURO = "\x80"  # the one place where they depart from it


def latin_1_post(url: str, fields: Mapping[str, str]) -> Call:
    """That callbacks use the send call's charset, with `?` for the rest, is unconfirmed."""
    form = {name: value.replace("€", EURO) for name, value in fields.items()}
    return Call(url, urlencode(form, encoding="latin-1", errors="replace"))
