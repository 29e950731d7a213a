"""The keys of a Sendega provider."""

from typing import Annotated, Literal

from pydantic import Field

from smppbridge.config import Url
from smppbridge.config.values import Digits, OneOrMore
from smppbridge.providers.login import LoginSettings

LARGEST_INTEGER = 2**31 - 1  # beyond it the server fails, which would leave the send in doubt


class SendegaSettings(LoginSettings):
    url: Annotated[list[Url], OneOrMore, Field(min_length=1)] = Field(["https://smsc.sendega.com"])
    interface: Literal["form", "soap"] = "form"
    long_text: Literal["split", "refuse"] = "split"
    wap_push: Literal["binary", "link"] = "binary"
    short_code: Digits | None = None
    priority: Literal["low", "normal", "high"] = "normal"
    high_priority_from: int | None = Field(None, ge=1, le=3)
    gateway_id: int = Field(0, ge=0, le=LARGEST_INTEGER)
