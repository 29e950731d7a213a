import pytest

from pdu.constants import MessageState
from pdu.receipt import receipt_text

NEW_YEAR_2030 = 1_893_456_000


def test_delivered():
    assert receipt_text("a1b2", NEW_YEAR_2030 - 0.1, NEW_YEAR_2030 + 61, MessageState.DELIVRD, 0) == (
        b"id:a1b2 sub:001 dlvrd:001 submit date:2912312359 done date:3001010001 stat:DELIVRD err:000 text:"
    )


@pytest.mark.parametrize(
    ("state", "word"),
    {
        1: "ENROUTE",
        3: "EXPIRED",
        4: "DELETED",
        5: "UNDELIV",
        6: "ACCEPTD",
        7: "UNKNOWN",
        8: "REJECTD",
    }.items(),
)
def test_no_other_state_counts_as_delivered(state, word):
    text = receipt_text("a1b2", NEW_YEAR_2030, NEW_YEAR_2030, MessageState(state), 27).decode()
    assert " dlvrd:000 " in text
    assert text.endswith(f" stat:{word} err:027 text:")
