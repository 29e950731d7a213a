"""An SMPP client for `demo` and `send`. It is smpplib, which shares no code with the server."""

import logging
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import click
import smpplib.client
import smpplib.consts
import smpplib.exceptions
import smpplib.gsm

from pdu import gsm
from pdu.constants import ESM_RECEIPT, TON_ALPHANUMERIC, TON_UNKNOWN, Status
from pdu.split import MAX_PARTS, SMS_SIZE
from smppbridge.config import Endpoint
from smppbridge.model import Cause

_RECEIPT = re.compile(rb"id:(\w+) .* stat:(\w+) err:(\d+)")
_UNICODE_PART = 134  # octets beside a concatenation header
_SILENT = "smppbridge.client"  # smpplib logs whole PDUs


class Receipt(NamedTuple):
    id: str
    state: str
    error: int

    def __str__(self) -> str:
        return (
            f"{self.state} (err:{self.error:03d}, {Cause(self.error).meaning})" if self.error else self.state
        )


class Client:
    """Answers only its own receipts with success, so that it takes nothing meant for another client."""

    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._awaited: set[str] = set()
        self._receipts: dict[str, Receipt] = {}

    def submit(self, sender: str, recipient: str, text: str) -> list[str]:
        """The id of each part. The receipt is asked for on the last."""
        parts, data_coding, esm_class = _cut(text)
        ids = []
        for number, part in enumerate(parts, start=1):
            self._connection.send_message(
                source_addr_ton=TON_UNKNOWN if sender.lstrip("+").isdecimal() else TON_ALPHANUMERIC,
                source_addr=sender,
                destination_addr=recipient,
                short_message=part,
                data_coding=data_coding,
                esm_class=esm_class,
                registered_delivery=number == len(parts),
            )
            while (pdu := self._read()).command != "submit_sm_resp":
                continue
            if pdu.status:
                raise click.ClickException(
                    f"the bridge refused it with {_name(pdu.status)}; its log says why"
                )
            ids.append(pdu.message_id.decode())
        self._awaited.add(ids[-1])
        return ids

    def await_receipt(self, message_id: str, timeout: float) -> Receipt | None:
        deadline = time.monotonic() + timeout
        while message_id not in self._receipts and (left := deadline - time.monotonic()) > 0:
            self._connection._socket.settimeout(left)
            with suppress(TimeoutError):
                self._read()
        return self._receipts.get(message_id)

    def _read(self) -> Any:
        pdu, status = self._connection.read_pdu(), Status.OK
        if pdu.command == "deliver_sm":
            match = _RECEIPT.match(pdu.short_message or b"") if pdu.esm_class & ESM_RECEIPT else None
            if match and (message_id := match[1].decode()) in self._awaited:
                self._receipts[message_id] = Receipt(message_id, match[2].decode(), int(match[3]))
            else:
                status = Status.X_T_APPN
        if pdu.is_request():
            answer = smpplib.smpp.make_pdu(f"{pdu.command}_resp", client=self._connection, status=status)
            answer.sequence, answer.status = pdu.sequence, status
            self._connection.send_pdu(answer)
        return pdu


@contextmanager
def bind(address: Endpoint, account: str, password: str, tls: ssl.SSLContext | None) -> Iterator[Client]:
    logging.getLogger(_SILENT).disabled = True
    connection = smpplib.client.Client(
        *address, timeout=15, ssl_context=tls, logger_name=_SILENT, allow_unknown_opt_params=True
    )
    try:
        connection.connect()
        connection.bind_transceiver(system_id=account, password=password)
        yield Client(connection)
        with suppress(smpplib.exceptions.ConnectionError, OSError):
            connection.unbind()
    except smpplib.exceptions.PDUError as error:
        raise click.ClickException(f"the bridge refused the bind with {_name(error.args[-1])}") from None
    except (smpplib.exceptions.ConnectionError, OSError):
        raise click.ClickException(f"no SMPP server answers at {address}, or it hung up") from None
    finally:
        connection.disconnect()


def trusting(certificate: str) -> ssl.SSLContext:
    """Accepts this one certificate, under any name."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(certificate)
    return context


def _cut(text: str) -> tuple[list[bytes], int, int]:
    """smpplib's own GSM table changes some characters, and what data_coding 0 means is an account setting."""
    if gsm.fits(text) and gsm.encode(text) == text.encode() and len(text) <= smpplib.consts.SEVENBIT_LENGTH:
        return [text.encode()], smpplib.consts.SMPP_ENCODING_DEFAULT, 0
    octets, ucs2 = text.encode("utf-16-be"), smpplib.consts.SMPP_ENCODING_ISO10646
    if len(octets) <= SMS_SIZE:
        return [octets], ucs2, 0
    if len(octets) > MAX_PARTS * _UNICODE_PART:
        raise click.ClickException(f"the text needs more than {MAX_PARTS} SMS")
    return smpplib.gsm.make_parts_encoded(octets, _UNICODE_PART), ucs2, smpplib.consts.SMPP_GSMFEAT_UDHI


def _name(status: object) -> str:
    return next((f"ESME_R{known.name} (0x{known:02X})" for known in Status if known == status), str(status))
