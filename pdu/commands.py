"""Every PDU of SMPP 3.4, as its fields in wire order.

Some bounds are wider than the specification's, because real clients overrun them and a password must
be compared whole. SMPP's TON, NPI and address triples are one `Address` each.
"""

from dataclasses import dataclass, field
from typing import Annotated, ClassVar

from pdu import fields
from pdu.constants import Status
from pdu.errors import PduError
from pdu.fields import Address, ListField, StringField, Unsuccessful

Octet = Annotated[int, fields.OCTET]
Source = Annotated[Address, fields.SOURCE]
Destination = Annotated[Address, fields.DESTINATION]
SystemId = Annotated[str, StringField(64, Status.INVSYSID)]
Password = Annotated[str, StringField(128, Status.INVPASWD)]
SystemType = Annotated[str, StringField(64, Status.INVSYSTYP)]
ServiceType = Annotated[str, StringField(32, Status.INVSERTYP)]
MessageId = Annotated[str, StringField(64, Status.INVMSGID)]
Schedule = Annotated[str, StringField(16, Status.INVSCHED)]
Time = Annotated[str, StringField(16, Status.INVEXPIRY)]
ShortMessage = Annotated[bytes, fields.ShortMessageField()]
Destinations = Annotated[tuple[Address | str, ...], ListField(fields.DestinationField())]
Failures = Annotated[tuple[Unsuccessful, ...], ListField(fields.UnsuccessfulField())]

NOBODY = Address()


@dataclass(slots=True, kw_only=True)
class Pdu:
    command_id: ClassVar[int]
    sequence: int = 0
    status: int = Status.OK
    tlvs: tuple[tuple[int, bytes], ...] = ()

    def tlv(self, tag: int) -> bytes | None:
        for found, value in self.tlvs:
            if found == tag:
                return value
        return None

    def integer_tlv(self, tag: int, size: int) -> int | None:
        value = self.tlv(tag)
        if value is None:
            return None
        if len(value) != size:
            raise PduError(f"TLV 0x{tag:04X} has {len(value)} octets, not {size}", Status.INVPARLEN)
        return int.from_bytes(value)


# Sessions


@dataclass(slots=True)
class Bind(Pdu):
    system_id: SystemId = ""
    password: Password = field(default="", repr=False)
    system_type: SystemType = ""
    interface_version: Octet = 0x34
    address_range: Source = NOBODY


class BindReceiver(Bind):
    command_id = 0x0000_0001


class BindTransmitter(Bind):
    command_id = 0x0000_0002


class BindTransceiver(Bind):
    command_id = 0x0000_0009


@dataclass(slots=True)
class BindResp(Pdu):
    system_id: SystemId = ""


class BindReceiverResp(BindResp):
    command_id = 0x8000_0001


class BindTransmitterResp(BindResp):
    command_id = 0x8000_0002


class BindTransceiverResp(BindResp):
    command_id = 0x8000_0009


@dataclass(slots=True)
class Outbind(Pdu):
    command_id = 0x0000_000B
    system_id: SystemId = ""
    password: Password = field(default="", repr=False)


class Unbind(Pdu):
    command_id = 0x0000_0006


class UnbindResp(Pdu):
    command_id = 0x8000_0006


class EnquireLink(Pdu):
    command_id = 0x0000_0015


class EnquireLinkResp(Pdu):
    command_id = 0x8000_0015


class GenericNack(Pdu):
    command_id = 0x8000_0000


# Messages


@dataclass(slots=True)
class Sm(Pdu):
    """The body that submit_sm and deliver_sm share."""

    service_type: ServiceType = ""
    source: Source = NOBODY
    destination: Destination = NOBODY
    esm_class: Octet = 0
    protocol_id: Octet = 0
    priority_flag: Octet = 0
    schedule_delivery_time: Schedule = ""
    validity_period: Time = ""
    registered_delivery: Octet = 0
    replace_if_present_flag: Octet = 0
    data_coding: Octet = 0
    sm_default_msg_id: Octet = 0
    short_message: ShortMessage = b""


class SubmitSm(Sm):
    command_id = 0x0000_0004


class DeliverSm(Sm):
    command_id = 0x0000_0005


@dataclass(slots=True)
class DataSm(Pdu):
    command_id = 0x0000_0103
    service_type: ServiceType = ""
    source: Source = NOBODY
    destination: Destination = NOBODY
    esm_class: Octet = 0
    registered_delivery: Octet = 0
    data_coding: Octet = 0


@dataclass(slots=True)
class SmResp(Pdu):
    message_id: MessageId = ""


class SubmitSmResp(SmResp):
    command_id = 0x8000_0004


class DeliverSmResp(SmResp):
    command_id = 0x8000_0005


class DataSmResp(SmResp):
    command_id = 0x8000_0103


@dataclass(slots=True)
class SubmitMulti(Pdu):
    command_id = 0x0000_0021
    service_type: ServiceType = ""
    source: Source = NOBODY
    destinations: Destinations = ()
    esm_class: Octet = 0
    protocol_id: Octet = 0
    priority_flag: Octet = 0
    schedule_delivery_time: Schedule = ""
    validity_period: Time = ""
    registered_delivery: Octet = 0
    replace_if_present_flag: Octet = 0
    data_coding: Octet = 0
    sm_default_msg_id: Octet = 0
    short_message: ShortMessage = b""


@dataclass(slots=True)
class SubmitMultiResp(Pdu):
    command_id = 0x8000_0021
    message_id: MessageId = ""
    unsuccessful: Failures = ()


# Messages already submitted


@dataclass(slots=True)
class QuerySm(Pdu):
    command_id = 0x0000_0003
    message_id: MessageId = ""
    source: Source = NOBODY


@dataclass(slots=True)
class QuerySmResp(Pdu):
    command_id = 0x8000_0003
    message_id: MessageId = ""
    final_date: Time = ""
    message_state: Octet = 0
    error_code: Octet = 0


@dataclass(slots=True)
class CancelSm(Pdu):
    command_id = 0x0000_0008
    service_type: ServiceType = ""
    message_id: MessageId = ""
    source: Source = NOBODY
    destination: Destination = NOBODY


class CancelSmResp(Pdu):
    command_id = 0x8000_0008


@dataclass(slots=True)
class ReplaceSm(Pdu):
    command_id = 0x0000_0007
    message_id: MessageId = ""
    source: Source = NOBODY
    schedule_delivery_time: Schedule = ""
    validity_period: Time = ""
    registered_delivery: Octet = 0
    sm_default_msg_id: Octet = 0
    short_message: ShortMessage = b""


class ReplaceSmResp(Pdu):
    command_id = 0x8000_0007


@dataclass(slots=True)
class AlertNotification(Pdu):
    command_id = 0x0000_0102
    source: Source = NOBODY
    esme: Destination = NOBODY
