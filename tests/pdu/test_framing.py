import pytest

from pdu.constants import Status
from pdu.errors import FramingError
from pdu.framing import MAX_PDU_SIZE, Frame, Framer
from tests.pdu.examples import frames

WIRE = bytes.fromhex("00000013 80000004 00000058 00000007 613100")
FRAME = Frame(0x8000_0004, 0x58, 7, b"a1\0")


def test_whole():
    assert frames(WIRE * 3) == [FRAME] * 3


def test_byte_by_byte_gives_nothing_until_the_last():
    framer, seen = Framer(), []
    for octet in WIRE:
        framer.feed(bytes([octet]))
        seen.append(framer.next_frame())
    assert seen == [None] * (len(WIRE) - 1) + [FRAME]


@pytest.mark.parametrize("trailing", range(1, len(WIRE)))
def test_trailing_data_starts_the_next_frame(trailing):
    assert frames(WIRE + WIRE[:trailing]) == [FRAME]
    assert frames(WIRE + WIRE[:trailing], WIRE[trailing:]) == [FRAME, FRAME]


def test_feeding_keeps_frames_that_were_not_yet_taken():
    framer = Framer()
    framer.feed(WIRE * 2)
    framer.next_frame()
    framer.feed(WIRE)
    assert list(iter(framer.next_frame, None)) == [FRAME, FRAME]


@pytest.mark.parametrize("start", [bytes(4), (15).to_bytes(4), (MAX_PDU_SIZE + 1).to_bytes(4), b"AMQP"])
def test_an_impossible_length_fails_at_its_fourth_octet_and_spares_earlier_frames(start):
    framer = Framer()
    framer.feed(WIRE + start[:3])
    assert list(iter(framer.next_frame, None)) == [FRAME]
    framer.feed(start[3:])
    with pytest.raises(FramingError) as caught:
        framer.next_frame()
    assert caught.value.status == Status.INVCMDLEN


def test_the_limit_is_inclusive():
    exact, short = Framer(len(WIRE)), Framer(len(WIRE) - 1)
    exact.feed(WIRE)
    short.feed(WIRE)
    assert exact.next_frame() == FRAME
    with pytest.raises(FramingError, match="is 19, outside 16 to 18"):
        short.next_frame()
