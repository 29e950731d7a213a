"""Sendega's SMS gateway."""

from smppbridge.providers.sendega.adapter import Sendega, SendegaSettings

__all__ = ["Sendega", "SendegaSettings"]
