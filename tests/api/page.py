"""The examples in docs/api.md."""

import re
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs/api.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def is_genuine(secret, headers, body, now):
    """As the page tells a receiver to check."""
    names = {}
    exec(blocks("python")[0], names)
    return names["is_genuine"](secret, headers, body, now)
