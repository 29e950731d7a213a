"""TOML to typed, validated settings."""

from smppbridge.config.loader import ConfigError, load, parse, read_document, state_dir_in
from smppbridge.config.settings import (
    Account,
    Callbacks,
    Listener,
    Login,
    ProviderSettings,
    Route,
    Settings,
    TlsSettings,
    Webhook,
)
from smppbridge.config.values import Duration, Endpoint, Networks, Secret, Section, Url, has_password, path_of

__all__ = [
    "Account",
    "Callbacks",
    "ConfigError",
    "Duration",
    "Endpoint",
    "Listener",
    "Login",
    "Networks",
    "ProviderSettings",
    "Route",
    "Secret",
    "Section",
    "Settings",
    "TlsSettings",
    "Url",
    "Webhook",
    "has_password",
    "load",
    "parse",
    "path_of",
    "read_document",
    "state_dir_in",
]
