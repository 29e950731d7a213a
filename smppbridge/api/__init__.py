"""The HTTP door: the same accounts, limits, routes and store as SMPP."""

from smppbridge.api.door import ApiDoor
from smppbridge.api.webhooks import Webhooks

__all__ = ["ApiDoor", "Webhooks"]
