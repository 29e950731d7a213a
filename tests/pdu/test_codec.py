from dataclasses import replace
from pathlib import Path

import pytest

from pdu import codec
from pdu import commands as c
from pdu.constants import Status, Tag
from pdu.errors import PduError
from pdu.fields import Address
from pdu.framing import Frame
from tests.pdu.examples import EXAMPLES, frames, read

_LINES = Path(__file__).with_name("net_smpp.txt").read_text().splitlines()[1:]
NET_SMPP = {name: bytes.fromhex(digits) for name, digits in map(str.split, _LINES)}


def submit_followed_by(digits):
    (frame,) = frames(NET_SMPP["submit_sm"])
    return codec.decode(frame._replace(body=frame.body + bytes.fromhex(digits)))


@pytest.mark.parametrize(("command_id", "name"), list(codec.COMMAND_NAMES.items()))
def test_every_pdu_agrees_with_net_smpp(command_id, name):
    assert codec.encode(EXAMPLES[name]) == NET_SMPP[name]
    assert read(NET_SMPP[name]) == EXAMPLES[name]
    assert EXAMPLES[name].command_id == command_id


def test_no_command_is_missing():
    assert set(codec.COMMAND_NAMES.values()) == set(NET_SMPP)


@pytest.mark.parametrize("sequence", [0, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF])
def test_any_sequence_number_is_carried(sequence):
    assert read(codec.encode(c.EnquireLink(sequence=sequence))).sequence == sequence


def test_an_address_keeps_octets_that_are_not_utf8():
    wire = NET_SMPP["submit_sm"].replace(b"Shop", b"B\xd6K\xff")
    assert read(wire).source == Address(5, 0, "BÖKÿ")
    assert codec.encode(read(wire)) == wire


def test_a_password_is_read_whole_and_never_shown():
    bind = read(codec.encode(c.BindTransmitter("acme", "longer than eight")))
    assert bind.password == "longer than eight"
    assert "eight" not in repr(bind)


@pytest.mark.parametrize("status", [Status.OK, Status.X_T_APPN])
def test_a_response_may_have_no_body(status):
    assert codec.decode(Frame(0x8000_0005, status, 7, b"")) == c.DeliverSmResp(sequence=7, status=status)


def test_an_error_keeps_its_body_if_that_says_something():
    response = replace(EXAMPLES["submit_multi_resp"], status=Status.SUBMITFAIL)
    assert read(codec.encode(response)) == response


@pytest.mark.parametrize(
    ("refused", "answer"),
    [
        pytest.param(0x0000_0004, "80000004", id="submit_sm"),
        pytest.param(0x0000_0009, "80000009", id="bind_transceiver"),
        pytest.param(0x0000_000B, "80000000", id="outbind has no response"),
        pytest.param(0x0000_0999, "80000000", id="unknown"),
        pytest.param(0x8000_0005, "80000000", id="a response is not answered with itself"),
    ],
)
def test_a_refusal_is_a_bare_header(refused, answer):
    refusal = codec.refusal(Frame(refused, 0, 7, b"junk"), Status.THROTTLED)
    assert codec.encode(refusal) == bytes.fromhex(f"00000010 {answer} 00000058 00000007")


def test_tlvs_are_kept_in_order_even_if_unknown_empty_or_repeated():
    submit = submit_followed_by("1400 0001 41  020c 0002 1234  1401 0000  1400 0001 42")
    assert submit.tlvs == ((0x1400, b"A"), (0x020C, b"\x12\x34"), (0x1401, b""), (0x1400, b"B"))
    assert [submit.tlv(tag) for tag in (0x1400, 0x1401, 0x1402)] == [b"A", b"", None]
    assert submit.integer_tlv(Tag.SAR_MSG_REF_NUM, 2) == 0x1234
    assert submit.integer_tlv(Tag.SOURCE_PORT, 2) is None


def test_a_wrong_sized_tlv_fails_only_when_used():
    submit = submit_followed_by("020c 0001 12")
    with pytest.raises(PduError) as caught:
        submit.integer_tlv(Tag.SAR_MSG_REF_NUM, 2)
    assert caught.value.status == Status.INVPARLEN


def test_one_stray_nul_after_short_message_is_accepted():
    assert submit_followed_by("00") == EXAMPLES["submit_sm"]


@pytest.mark.parametrize("tail", ["00 0424 0002 4142", "0424 0002 4142 00"])
def test_a_stray_nul_does_not_hide_a_tlv(tail):
    assert submit_followed_by(tail).tlvs == ((Tag.MESSAGE_PAYLOAD, b"AB"),)


@pytest.mark.parametrize("tail", ["0424 0010 4142", "0424 0003 4142", "0424 00", "0001", "41"])
def test_a_broken_tlv_is_refused(tail):
    with pytest.raises(PduError) as caught:
        submit_followed_by(tail)
    assert caught.value.status == Status.INVOPTPARSTREAM


def test_the_largest_payload_fits_a_frame():
    submit = replace(EXAMPLES["submit_sm"], tlvs=((Tag.MESSAGE_PAYLOAD, bytes(0xFFFF)),))
    assert read(codec.encode(submit)) == submit
