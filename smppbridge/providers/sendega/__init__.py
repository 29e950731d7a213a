"""Sendega's SMS gateway."""

from smppbridge.providers.sendega.adapter import Sendega
from smppbridge.providers.sendega.settings import SendegaSettings

__all__ = ["Sendega", "SendegaSettings"]
