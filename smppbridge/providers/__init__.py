"""The providers, by their `type` in the configuration."""

from typing import Any

from smppbridge.providers.base import Provider
from smppbridge.providers.intele import Intele
from smppbridge.providers.sendega import Sendega

PROVIDERS: dict[str, type[Provider[Any]]] = {"intele": Intele, "sendega": Sendega}
SETTINGS_TYPES = {name: provider.settings_type for name, provider in PROVIDERS.items()}
