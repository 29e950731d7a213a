import pytest

from pdu import udh
from pdu.constants import Status
from pdu.errors import UdhError
from pdu.udh import Concat, Element

octets = bytes.fromhex
PORTS = "05040b8423f0"


def test_separate():
    assert udh.separate(octets("050003060301 41")) == (octets("050003060301"), b"A")
    assert udh.separate(octets("050003060301")) == (octets("050003060301"), b"")
    assert udh.separate(b"\0A") == (b"\0", b"A")


def test_parse_and_build():
    elements = [Element(5, octets("0b8423f0")), Element(0x70, b"")]
    assert udh.parse(octets(f"08 {PORTS} 7000")) == elements
    assert udh.build(iter(elements)) == octets(f"08 {PORTS} 7000")
    assert udh.build([]) == b""


@pytest.mark.parametrize(
    ("header", "concat", "rest"),
    [
        ("05 0003 060301", Concat(6, 3, 1), ""),
        ("06 0804 12340201", Concat(0x1234, 2, 1), ""),
        (f"0b {PORTS} 0003 ff0202", Concat(255, 2, 2), f"06 {PORTS}"),
    ],
)
def test_concatenation(header, concat, rest):
    assert udh.take_concat(octets(header)) == (concat, octets(rest))
    assert udh.with_concat(octets(rest), concat) == octets(header)


def test_no_concatenation():
    assert udh.take_concat(octets(f"06 {PORTS}")) == (None, octets(f"06 {PORTS}"))


def test_take_shifts():
    assert udh.take_shifts(octets(f"0c 240102 {PORTS} 250101")) == (1, 2, octets(f"06 {PORTS}"))
    assert udh.take_shifts(b"") == (0, 0, b"")


@pytest.mark.parametrize(
    ("function", "digits"),
    [
        (udh.separate, ""),
        (udh.separate, "05 0003 0603"),
        (udh.parse, "01 00"),
        (udh.parse, "04 0003 0603"),
        (udh.take_concat, "04 0002 0603"),
        (udh.take_concat, "05 0803 060301"),
        (udh.take_shifts, "02 2500"),
    ],
)
def test_lengths_that_do_not_add_up(function, digits):
    with pytest.raises(UdhError) as caught:
        function(octets(digits))
    assert caught.value.status == Status.INVESMCLASS


@pytest.mark.parametrize("size", [254, 256])
def test_an_overlong_header_is_not_built(size):
    with pytest.raises(UdhError, match="over the limit"):
        udh.build([Element(0x70, bytes(size))])


@pytest.mark.parametrize("concat", [Concat(0x10000, 2, 1), Concat(1, 256, 1), Concat(1, 2, -1)])
def test_a_concatenation_out_of_range(concat):
    with pytest.raises(UdhError, match="does not fit"):
        udh.with_concat(b"", concat)
