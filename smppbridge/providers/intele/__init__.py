"""Intele's SMS gateway."""

from smppbridge.providers.intele.adapter import Intele, InteleSettings

__all__ = ["Intele", "InteleSettings"]
