"""The keys of an IntelliSMS provider."""

from typing import Annotated, Literal

from pydantic import Field

from pdu.split import MAX_PARTS
from smppbridge.config import Url
from smppbridge.config.values import Digits, Duration, OneOrMore
from smppbridge.providers.login import LoginSettings


class IntelliSmsSettings(LoginSettings):
    url: Annotated[list[Url], OneOrMore, Field(min_length=1)] = Field(
        ["https://www.intellisoftware.co.uk", "https://www.intellisoftware2.co.uk"]
    )
    max_parts: int = Field(10, ge=1, le=MAX_PARTS)
    long_text: Literal["split", "refuse"] = "split"
    wap_push: Literal["binary", "link"] = "binary"
    inbound_destination: Digits = "0"  # IntelliSMS names none, and Kannel rejects an empty one
    inbound_charset: Literal["latin-1", "utf-8"] = "latin-1"
    poll_balance_every: Duration | None = None
