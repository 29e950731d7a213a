"""From a client's PDUs to the model."""

from pdu import coding, fields, gsm, udh
from pdu.commands import DataSm, Pdu, Sm, SubmitMulti
from pdu.constants import ESM_UDH, Status, Tag
from pdu.errors import PduError, TextError
from pdu.times import parse_time
from smppbridge.config import Account
from smppbridge.model import Address, Encoded, Submission, Wants

_FINAL_RECEIPTS = Wants.NOTHING, Wants.SUCCESS | Wants.FAILURE, Wants.FAILURE, Wants.SUCCESS  # 3 is SMPP 5.0
_INTERIM_BIT = 0x10
_HIGHEST_PRIORITY = 3
_CLASS_SUBUNITS = range(1, 5)  # display, handset, SIM, attached equipment


def read_submission(
    pdu: Sm | DataSm | SubmitMulti, destination: fields.Address, account: Account, now: float
) -> Submission:
    has_udh = bool(pdu.esm_class & ESM_UDH)
    if isinstance(pdu, DataSm):  # which has none of the other fields
        user_data, protocol_id, priority = read_user_data(pdu, b"", has_udh), 0, 0
        send_at = expires_at = None
    else:
        user_data, protocol_id = read_user_data(pdu, pdu.short_message, has_udh), pdu.protocol_id
        if pdu.sm_default_msg_id and not user_data:
            raise PduError("sm_default_msg_id is set, but there are no canned messages", Status.INVDFTMSGID)
        priority = min(pdu.priority_flag, _HIGHEST_PRIORITY)
        send_at = parse_time(pdu.schedule_delivery_time, now, Status.INVSCHED)
        expires_at = parse_time(pdu.validity_period, now)
    header, octets = udh.separate(user_data) if has_udh else (b"", user_data)
    charset, octets = read_charset(pdu.data_coding, account, octets, len(header))
    concat, header = udh.take_concat(header) if header else (None, b"")
    data_coding = pdu.data_coding
    if pdu.tlvs:
        concat, header, data_coding = concat or _segment(pdu), _with_ports(pdu, header), _with_class(pdu)
        if expires_at is None and (seconds := pdu.integer_tlv(Tag.QOS_TIME_TO_LIVE, 4)):
            expires_at = now + seconds
    if concat and not 1 <= concat.number <= concat.total:
        raise TextError(f"the message calls itself part {concat.number} of {concat.total}")
    return Submission(
        read_address(pdu.source),
        read_address(destination),
        Encoded(octets, charset, data_coding, header, protocol_id),
        read_wants(pdu.registered_delivery),
        concat if concat and concat.total > 1 else None,
        priority,
        send_at,
        expires_at,
        pdu.service_type,
    )


def read_wants(registered_delivery: int) -> Wants:
    wants = _FINAL_RECEIPTS[registered_delivery & 0x03]
    return wants | Wants.INTERIM if registered_delivery & _INTERIM_BIT else wants


def read_address(address: fields.Address) -> Address:
    """SMPP names no charset for a sender's name. Clients use UTF-8, Latin-1 and GSM."""
    ton, npi, value = address
    if value.isascii() and value.isprintable():
        return Address(ton, npi, value)
    octets = value.encode("latin-1")
    try:
        text = gsm.decode(octets) if octets.isascii() else octets.decode()
    except (TextError, UnicodeDecodeError):
        text = value
    return Address(ton, npi, text, value)


def read_user_data(pdu: Pdu, short_message: bytes, has_udh: bool = False) -> bytes:
    payloads = [value for tag, value in pdu.tlvs if tag == Tag.MESSAGE_PAYLOAD and value]
    if not payloads:
        return short_message
    if len(payloads) == 1 and short_message in (b"", payloads[0]):
        return payloads[0]
    if len(payloads) == 1 and has_udh and len(short_message) == short_message[0] + 1:
        return short_message + payloads[0]
    raise PduError("the PDU has several messages, in short_message and message_payload", Status.INVMSGLEN)


def read_charset(data_coding: int, account: Account, octets: bytes, header_size: int) -> tuple[str, bytes]:
    """The charset, and the octets in it. Packed GSM is unpacked here, since each part has its own padding."""
    charset = coding.charset_of(data_coding, account.default_charset, account.ia5_charset)
    if charset == coding.GSM_PACKED:
        return coding.GSM, gsm.unpack(octets, header_size)
    return charset, octets


def _segment(pdu: Pdu) -> udh.Concat | None:
    """The specification says to ignore the SAR TLVs unless all three are there."""
    sizes = {Tag.SAR_MSG_REF_NUM: 2, Tag.SAR_TOTAL_SEGMENTS: 1, Tag.SAR_SEGMENT_SEQNUM: 1}
    if any(pdu.tlv(tag) is None for tag in sizes):
        return None
    return udh.Concat(*(pdu.integer_tlv(tag, size) or 0 for tag, size in sizes.items()))


def _with_ports(pdu: Pdu, header: bytes) -> bytes:
    destination = pdu.integer_tlv(Tag.DESTINATION_PORT, 2)
    elements = udh.parse(header)
    if not destination or any(element.id in (udh.PORTS_8BIT, udh.PORTS_16BIT) for element in elements):
        return header
    source = pdu.integer_tlv(Tag.SOURCE_PORT, 2) or 0
    return udh.build([udh.Element(udh.PORTS_16BIT, destination.to_bytes(2) + source.to_bytes(2)), *elements])


def _with_class(pdu: Sm | DataSm | SubmitMulti) -> int:
    subunit = pdu.integer_tlv(Tag.DEST_ADDR_SUBUNIT, 1) or 0
    if subunit in _CLASS_SUBUNITS and pdu.data_coding < 0x10:
        return coding.with_class(pdu.data_coding, _CLASS_SUBUNITS.index(subunit))
    return pdu.data_coding
