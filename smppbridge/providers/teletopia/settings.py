"""The keys of `type = "teletopia"`."""

from typing import Annotated, Literal

from pydantic import Field

from smppbridge.config import ProviderSettings, Secret, Url
from smppbridge.config.values import Digits, OneOrMore

_HOSTS = [f"https://api{number}.teletopiasms.no" for number in (1, 2, 3)]


class TeletopiaSettings(ProviderSettings):
    url: Annotated[list[Url], OneOrMore, Field(min_length=1)] = Field(_HOSTS)
    username: Annotated[str, Field(min_length=1)]
    password: Secret
    short_code: Digits | None = None
    interface: Literal["json", "soap"] = "json"
    soap_namespace: Annotated[str, Field(min_length=1)] = "http://teletopiasms.no/gateway/soap/v2"
