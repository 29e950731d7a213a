"""Reads the manual's Markdown."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def section(page, heading):
    """What is right under a heading."""
    text = (DOCS / page).read_text()
    return re.search(rf"^#+ `?{re.escape(heading)}`?\n(.*?)(?=^#|\Z)", text, re.MULTILINE | re.DOTALL)[1]


def rows(text):
    """The rows of every table, each as its cells by column heading."""
    tables = re.findall(r"^(\|.*)\n\| ---.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    return [
        dict(zip(_cells(head), _cells(line), strict=True))
        for head, body in tables
        for line in body.splitlines()
    ]


def quoted(cell):
    return re.findall(r"`([^`]+)`", cell)


def _cells(line):
    return [cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
