"""Teletopia's SMS gateway."""

from smppbridge.providers.teletopia.adapter import Teletopia
from smppbridge.providers.teletopia.settings import TeletopiaSettings

__all__ = ["Teletopia", "TeletopiaSettings"]
