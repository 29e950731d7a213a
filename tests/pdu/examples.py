"""One PDU of each type. Neighbouring fields differ, so that a swapped pair shows."""

from pdu import codec
from pdu import commands as c
from pdu.constants import Status, Tag
from pdu.fields import Address, Unsuccessful
from pdu.framing import Framer

SHOP = Address(5, 0, "Shop")
PHONE = Address(2, 1, "4790000001")
NOON = "300101120000000+"
FIVE_MINUTES = "000000000500000R"

_BIND = ("acme", "secret", "VMA", 0x33, Address(2, 8, "^47"))
_VERSION = ((Tag.SC_INTERFACE_VERSION, b"\x34"),)
_RECEIPT = ((Tag.RECEIPTED_MESSAGE_ID, b"a1b2\0"), (Tag.MESSAGE_STATE, b"\2"))
_REPLACEABLE = {
    "source": SHOP,
    "schedule_delivery_time": NOON,
    "validity_period": FIVE_MINUTES,
    "registered_delivery": 0x11,
    "sm_default_msg_id": 9,
    "short_message": b"a\0b",
}
_DATA = {
    "service_type": "CMT",
    "source": SHOP,
    "esm_class": 3,
    "registered_delivery": 0x11,
    "data_coding": 0xF1,
}
_MESSAGE = _REPLACEABLE | _DATA | {"protocol_id": 0x41, "priority_flag": 2, "replace_if_present_flag": 1}

EXAMPLES = {
    "bind_receiver": c.BindReceiver(*_BIND),
    "bind_transmitter": c.BindTransmitter(*_BIND),
    "bind_transceiver": c.BindTransceiver(*_BIND),
    "bind_receiver_resp": c.BindReceiverResp("bridge", tlvs=_VERSION),
    "bind_transmitter_resp": c.BindTransmitterResp("bridge", tlvs=_VERSION),
    "bind_transceiver_resp": c.BindTransceiverResp("bridge", tlvs=_VERSION),
    "outbind": c.Outbind(system_id="acme", password="secret"),
    "unbind": c.Unbind(),
    "unbind_resp": c.UnbindResp(),
    "enquire_link": c.EnquireLink(),
    "enquire_link_resp": c.EnquireLinkResp(),
    "generic_nack": c.GenericNack(status=Status.INVCMDID),
    "submit_sm": c.SubmitSm(destination=PHONE, **_MESSAGE),
    "submit_sm_resp": c.SubmitSmResp("a1b2"),
    "deliver_sm": c.DeliverSm(destination=PHONE, tlvs=_RECEIPT, **_MESSAGE),
    "deliver_sm_resp": c.DeliverSmResp("a1b2"),
    "data_sm": c.DataSm(destination=PHONE, tlvs=((Tag.MESSAGE_PAYLOAD, b"a\0b"),), **_DATA),
    "data_sm_resp": c.DataSmResp("a1b2"),
    "submit_multi": c.SubmitMulti(destinations=(PHONE, "staff"), **_MESSAGE),
    "submit_multi_resp": c.SubmitMultiResp("a1b2", (Unsuccessful(PHONE, Status.INVDSTADR),)),
    "query_sm": c.QuerySm(message_id="a1b2", source=SHOP),
    "query_sm_resp": c.QuerySmResp(message_id="a1b2", final_date=NOON, message_state=5, error_code=9),
    "cancel_sm": c.CancelSm(service_type="CMT", message_id="a1b2", source=SHOP, destination=PHONE),
    "cancel_sm_resp": c.CancelSmResp(),
    "replace_sm": c.ReplaceSm(message_id="a1b2", **_REPLACEABLE),
    "replace_sm_resp": c.ReplaceSmResp(),
    "alert_notification": c.AlertNotification(source=SHOP, esme=PHONE),
}
for example in EXAMPLES.values():
    example.sequence = 7


def frames(*chunks):
    framer, found = Framer(), []
    for chunk in chunks:
        framer.feed(chunk)
        found += iter(framer.next_frame, None)
    return found


def read(wire):
    (frame,) = frames(wire)
    return codec.decode(frame)
