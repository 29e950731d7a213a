"""The providers, by their `type` in the configuration."""

from typing import Any

from smppbridge.providers.base import Provider
from smppbridge.providers.generic import Generic
from smppbridge.providers.intele import Intele
from smppbridge.providers.intellisms import IntelliSms
from smppbridge.providers.sendega import Sendega
from smppbridge.providers.teletopia import Teletopia

PROVIDERS: dict[str, type[Provider[Any]]] = {
    "intele": Intele,
    "sendega": Sendega,
    "teletopia": Teletopia,
    "intellisms": IntelliSms,
    "http": Generic,
}
SETTINGS_TYPES = {name: provider.settings_type for name, provider in PROVIDERS.items()}
