"""What a client may ask in each bind state."""

from enum import StrEnum, auto

from pdu import commands


class Mode(StrEnum):
    UNBOUND = auto()
    TRANSMITTER = auto()
    RECEIVER = auto()
    TRANSCEIVER = auto()
    LEAVING = auto()  # an unbind is under way


MODE_OF_BIND: dict[type[commands.Bind], Mode] = {
    commands.BindTransmitter: Mode.TRANSMITTER,
    commands.BindReceiver: Mode.RECEIVER,
    commands.BindTransceiver: Mode.TRANSCEIVER,
}

SENDING = frozenset({Mode.TRANSMITTER, Mode.TRANSCEIVER})
RECEIVING = frozenset({Mode.RECEIVER, Mode.TRANSCEIVER})

ALLOWED: dict[int, frozenset[Mode]] = {
    commands.BindTransmitter.command_id: frozenset({Mode.UNBOUND}),
    commands.BindReceiver.command_id: frozenset({Mode.UNBOUND}),
    commands.BindTransceiver.command_id: frozenset({Mode.UNBOUND}),
    commands.EnquireLink.command_id: frozenset(Mode),
    commands.Unbind.command_id: SENDING | RECEIVING | {Mode.LEAVING},
    commands.SubmitSm.command_id: SENDING,
    commands.SubmitMulti.command_id: SENDING,
    commands.DataSm.command_id: SENDING,
    commands.DeliverSm.command_id: SENDING,
    commands.QuerySm.command_id: SENDING,
    commands.CancelSm.command_id: SENDING,
    commands.ReplaceSm.command_id: SENDING,
}
