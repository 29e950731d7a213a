"""The conformance page keeps up with the code."""

import re

from pdu import codec
from pdu.constants import RESPONSE_BIT, Status, Tag
from smppbridge.model import Cause
from tests.docs import pages
from tests.docs.pages import ROOT

# Its statuses are those that a client answers with.
READS_STATUSES = ROOT / "smppbridge/smpp/outbox.py"


def rows(heading):
    return [list(row.values()) for row in pages.rows(pages.section("smpp.md", heading))]


def test_every_command_is_listed():
    listed = {name for row in rows("Commands") for name in re.findall(r"`(\w+)`", row[0])}
    requests = {name for command_id, name in codec.COMMAND_NAMES.items() if not command_id & RESPONSE_BIT}
    assert listed == requests | {"generic_nack"}


def test_every_tlv_that_we_use_is_listed():
    listed = {name.strip("`").upper(): int(tag, 16) for name, tag, *_ in rows("TLVs")}
    assert listed == {tag.name: tag.value for tag in Tag}


def test_every_status_that_we_answer_with_is_listed():
    sources = {*ROOT.glob("pdu/*.py"), *ROOT.glob("smppbridge/smpp/**/*.py")} - {READS_STATUSES}
    used = {name for path in sources for name in re.findall(r"\bStatus\.([A-Z_]+)\b", path.read_text())}
    listed = {name.strip("`"): int(status, 16) for status, name, _ in rows("Statuses")}
    assert listed == {name: Status[name].value for name in used}


def test_every_cause_is_listed_with_its_meaning():
    listed = {code: meaning.lower() for code, meaning in rows("Error codes")}
    assert listed == {f"{cause:03d}": cause.meaning.lower() for cause in Cause}
