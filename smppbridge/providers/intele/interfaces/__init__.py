"""The three ways to hand Intele the same fields, by their `interface` in the configuration."""

from smppbridge.providers.intele.interfaces.base import Interface
from smppbridge.providers.intele.interfaces.form import Form
from smppbridge.providers.intele.interfaces.rest import Rest
from smppbridge.providers.intele.interfaces.soap import Soap

INTERFACES: dict[str, type[Interface]] = {"form": Form, "soap": Soap, "rest": Rest}
