"""An SMPP 3.4 server that relays messages to HTTP SMS providers."""
