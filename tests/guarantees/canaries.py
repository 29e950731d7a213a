"""Words that must never be shown, and how to find them however they are written."""

import base64
from urllib.parse import quote, quote_plus

ACCOUNT_PASSWORD = "Qz7&pw=K"
WRONG_PASSWORD = "Wv3&no=J"
PROVIDER_PASSWORD = "Xq9 provider/pw&ø"
PROXY_PASSWORD = "Jx4proxyPw"
CALLBACK_SECRET = "Zk5callbackSecret"
OLD_CALLBACK_SECRET = "Zj6formerSecret"
TEXT = "Vq8 secret/text"
RECIPIENT, SENDER = "4795173846", "4746281937"

_CANARIES = {name: value for name, value in dict(globals()).items() if name.isupper()}
_PROXY_LOGIN = f"user:{PROXY_PASSWORD}"


def _spellings(canary):
    # In part is bad enough, and a cut may be all that hides the rest.
    for piece in canary, canary[:8], canary[-8:]:
        yield piece
        for charset in "utf-8", "latin-1", "utf-16-be":
            octets = piece.encode(charset)
            yield from (octets.hex(), octets.hex(" "), quote(octets), quote_plus(octets), repr(octets)[2:-1])


def found_in(output):
    """The lines that hold a canary, by its name."""
    spellings = {name: {each.lower() for each in _spellings(value)} for name, value in _CANARIES.items()}
    spellings["PROXY_PASSWORD"].add(base64.b64encode(_PROXY_LOGIN.encode()).decode().lower())
    return {
        name: line
        for line in output.lower().splitlines()
        for name, written in spellings.items()
        if any(each in line for each in written)
    }
