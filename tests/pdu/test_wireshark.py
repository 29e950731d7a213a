import pytest

from pdu import codec
from pdu import commands as c
from pdu.constants import Tag
from tests.pdu.examples import EXAMPLES
from tests.support.tools import needs
from tests.support.wireshark import dissect

NOON = "Jan  1, 2030 12:00:00.000000000 UTC"
LOGIN = {"system_id": "acme", "password": "secret"}
RANGE = {"addr_ton": 2, "addr_npi": 8, "address_range": "^47"}
BIND = LOGIN | RANGE | {"system_type": "VMA", "interface_version": 0x33}
BOUND = {"system_id": "bridge", "SC_interface_version": 0x34}
ID = {"message_id": "a1b2"}
SOURCE = {"source_addr_ton": 5, "source_addr_npi": 0, "source_addr": "Shop"}
DESTINATION = {"dest_addr_ton": 2, "dest_addr_npi": 1, "destination_addr": "4790000001"}
ROUTE = SOURCE | DESTINATION | {"service_type": "CMT"}
RECEIPTS = {"regdel.receipt": 1, "regdel.notif": 1}
TIMES = {"schedule_delivery_time": NOON, "validity_period_r": "300.000000000"}
REPLACEABLE = SOURCE | RECEIPTS | TIMES | {"sm_default_msg_id": 9, "message": b"a\0b"}
DATA = ROUTE | RECEIPTS | {"esm.submit.msg_mode": 3, "data_coding": 0xF1, "message_text": "a@b"}
MESSAGE = DATA | REPLACEABLE | {"protocol_id": 0x41, "priority_flag": 2, "replace_if_present_flag": 1}

MEANT = {
    "bind_receiver": (0x01, BIND),
    "bind_transmitter": (0x02, BIND),
    "bind_transceiver": (0x09, BIND),
    "bind_receiver_resp": (0x8000_0001, BOUND),
    "bind_transmitter_resp": (0x8000_0002, BOUND),
    "bind_transceiver_resp": (0x8000_0009, BOUND),
    "outbind": (0x0B, LOGIN),
    "unbind": (0x06, {}),
    "unbind_resp": (0x8000_0006, {}),
    "enquire_link": (0x15, {}),
    "enquire_link_resp": (0x8000_0015, {}),
    "generic_nack": (0x8000_0000, {"command_status": 3}),
    "submit_sm": (0x04, MESSAGE),
    "submit_sm_resp": (0x8000_0004, ID),
    "deliver_sm": (0x05, MESSAGE | {"receipted_message_id": "a1b2", "message_state": 2}),
    "deliver_sm_resp": (0x8000_0005, ID),
    "data_sm": (0x0103, DATA | {"message_payload": b"a\0b"}),
    "data_sm_resp": (0x8000_0103, ID),
    "submit_multi": (0x21, MESSAGE | {"dl_name": "staff"}),
    "submit_multi_resp": (0x8000_0021, ID | DESTINATION | {"error_status_code": 0x0B}),
    "query_sm": (0x03, ID | SOURCE),
    "query_sm_resp": (0x8000_0003, ID | {"final_date": NOON, "message_state": 5, "error_code": 9}),
    "cancel_sm": (0x08, ID | ROUTE),
    "cancel_sm_resp": (0x8000_0008, {}),
    "replace_sm": (0x07, ID | REPLACEABLE),
    "replace_sm_resp": (0x8000_0007, {}),
    "alert_notification": (
        0x0102,
        SOURCE | {"esme_addr_ton": 2, "esme_addr_npi": 1, "esme_addr": "4790000001"},
    ),
}


@pytest.fixture(autouse=True)
def tshark():
    needs("tshark", package="tshark")


def test_wireshark_reads_what_we_meant():
    names = list(codec.COMMAND_NAMES.values()) * 3  # enough for PDUs to straddle TCP segments
    dissected = dissect(b"".join(codec.encode(EXAMPLES[name]) for name in names))
    for name, found in zip(names, dissected, strict=True):
        command_id, body = MEANT[name]
        meant = body | {"command_id": command_id, "sequence_number": 7}
        assert {field: found.get(field) for field in meant} == meant, name


def test_a_malformed_pdu_does_not_pass():
    wire = codec.encode(c.DataSm(sequence=1, tlvs=((Tag.MESSAGE_PAYLOAD, b"AB"),)))
    with pytest.raises(AssertionError, match="Malformed"):
        dissect(wire.replace(b"\0\2AB", b"\0\x10AB"))
