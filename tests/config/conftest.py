import pytest

from smppbridge import config
from smppbridge.providers import SETTINGS_TYPES

CLEAN = """\
[[listeners]]
address = "127.0.0.1:3001"

[callbacks]
address = "127.0.0.1:8080"
public_url = "https://sms.example.com"

[accounts.app]
password = "12345678"
providers = ["intele"]
default_sender = "Blåbær"
default_charset = "latin-1"
default_country = "NO"
barred_prefixes = ["44"]

[providers.intele]
type = "intele"
url = ["http://127.0.0.1:9400"]
customer_id = 999
password = "hidden-pw"
gateway = "99700999"
timeout = "60s"
"""


class File:
    """A configuration file that a test saves in its own way."""

    text = CLEAN

    def __init__(self, directory):
        self.directory = directory

    def load(self, raw=None):
        (path := self.directory / "smppbridge.toml").write_bytes(raw or CLEAN.encode())
        return config.load(path, SETTINGS_TYPES)

    def load_with(self, old, new):
        assert old in CLEAN
        return self.load(CLEAN.replace(old, new).encode())


@pytest.fixture
def file(tmp_path):
    return File(tmp_path)
