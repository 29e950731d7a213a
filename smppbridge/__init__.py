"""An SMPP 3.4 server that relays messages to HTTP SMS providers."""

from importlib.metadata import version

__version__ = version("smppbridge")
