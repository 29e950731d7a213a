import pytest

from pdu import codec
from pdu import commands as c
from pdu.constants import Status
from pdu.errors import PduError
from pdu.fields import Address, Unsuccessful
from pdu.framing import Frame
from tests.pdu.examples import EXAMPLES, FIVE_MINUTES, NOON, PHONE, frames


def frame_of(name):
    return frames(codec.encode(EXAMPLES[name]))[0]


def error_from(function, argument):
    with pytest.raises(PduError) as caught:
        function(argument)
    return caught.value


def test_an_unknown_command():
    error = error_from(codec.decode, Frame(0x999, 0, 1, b""))
    assert (error.status, str(error)) == (Status.INVCMDID, "unknown command_id 0x00000999")


@pytest.mark.parametrize(
    ("name", "value", "field", "limit", "status"),
    [
        ("bind_receiver", "acme", "system_id", 64, Status.INVSYSID),
        ("bind_receiver", "secret", "password", 128, Status.INVPASWD),
        ("bind_receiver", "VMA", "system_type", 64, Status.INVSYSTYP),
        ("submit_sm", "CMT", "service_type", 32, Status.INVSERTYP),
        ("submit_sm", "Shop", "source", 64, Status.INVSRCADR),
        ("submit_sm", PHONE.value, "destination", 64, Status.INVDSTADR),
        ("submit_sm", NOON, "schedule_delivery_time", 16, Status.INVSCHED),
        ("submit_sm", FIVE_MINUTES, "validity_period", 16, Status.INVEXPIRY),
        ("submit_multi", "staff", "destinations", 64, Status.INVDLNAME),
        ("query_sm", "a1b2", "message_id", 64, Status.INVMSGID),
    ],
)
def test_an_overlong_string_is_named_but_not_quoted(name, value, field, limit, status):
    frame = frame_of(name)

    def decode_with(size):
        return codec.decode(frame._replace(body=frame.body.replace(value.encode(), b"x" * size)))

    assert b"x" * limit in codec.encode(decode_with(limit))
    error = error_from(decode_with, limit + 1)
    assert (error.status, str(error)) == (
        status,
        f"{field} has {limit + 1} octets, over the limit of {limit}",
    )


@pytest.mark.parametrize("name", ["bind_receiver", "submit_multi_resp", "cancel_sm", "query_sm_resp"])
def test_a_body_cut_anywhere(name):
    frame = frame_of(name)
    for size in range(1, len(frame.body)):
        error = error_from(codec.decode, frame._replace(body=frame.body[:size]))
        assert error.status == Status.INVCMDLEN
        assert str(error).startswith("the PDU ends inside ")


def test_a_request_needs_its_body():
    assert str(error_from(codec.decode, Frame(0x04, 0, 1, b""))) == "the PDU ends inside service_type"


def test_sm_length_past_the_end():
    frame = frame_of("submit_sm")
    error = error_from(codec.decode, frame._replace(body=frame.body[:-1]))
    assert (error.status, str(error)) == (Status.INVMSGLEN, "short_message claims 3 octets, but 2 remain")


def test_an_unknown_dest_flag():
    frame = frame_of("submit_multi")
    broken = frame._replace(body=frame.body.replace(b"\2staff", b"\3staff"))
    assert error_from(codec.decode, broken).status == Status.INVDESTFLAG


@pytest.mark.parametrize(
    ("pdu", "status"),
    [
        (c.SubmitSmResp("x" * 65), Status.INVMSGID),
        (c.SubmitSmResp("a\0b"), Status.INVMSGID),
        (c.DeliverSm(source=Address(5, 0, "Ωmega")), Status.INVSRCADR),
        (c.DeliverSm(short_message=bytes(256)), Status.INVMSGLEN),
        (c.DeliverSm(data_coding=256), Status.SYSERR),
        (c.DeliverSm(data_coding=-1), Status.SYSERR),
        (c.DeliverSm(tlvs=((0x0424, bytes(0x10000)),)), Status.INVPARLEN),
        (c.DeliverSm(tlvs=((0x10000, b""),)), Status.SYSERR),
        (c.EnquireLink(sequence=1 << 32), Status.SYSERR),
        (c.GenericNack(status=-1), Status.SYSERR),
        (c.SubmitMulti(destinations=(PHONE,) * 256), Status.INVNUMDESTS),
        (c.SubmitMultiResp("a", (Unsuccessful(PHONE, 1 << 32),)), Status.SYSERR),
    ],
)
def test_a_value_that_does_not_fit_is_never_written(pdu, status):
    assert error_from(codec.encode, pdu).status == status
