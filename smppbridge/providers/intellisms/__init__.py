"""IntelliSoftware's SMS gateway."""

from smppbridge.providers.intellisms.adapter import IntelliSms
from smppbridge.providers.intellisms.settings import IntelliSmsSettings

__all__ = ["IntelliSms", "IntelliSmsSettings"]
