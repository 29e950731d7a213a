"""Decoding and encoding a submit_sm, against smpplib."""

import time
import timeit

import smpplib.client
import smpplib.smpp

from bench import Invalid
from bench.clients import SENDER, new_message
from bench.figures import Figure, Target
from pdu import codec
from pdu.commands import SubmitSm
from pdu.fields import Address
from pdu.framing import Framer

_REPEATS = 9


async def measure(plan, directory):
    """Both go the whole way, from octets to an object and from field values to octets."""
    recipient, text = new_message()
    octets, framer, sequences = text.encode(), Framer(), smpplib.client.SimpleSequenceGenerator()

    def our_encode():
        source, destination = Address(5, 0, SENDER), Address(1, 1, recipient)
        return codec.encode(
            SubmitSm(source=source, destination=destination, registered_delivery=1, short_message=octets)
        )

    def their_encode():
        return smpplib.smpp.make_pdu(
            "submit_sm",
            client=sequences,
            source_addr_ton=5,
            source_addr=SENDER,
            dest_addr_ton=1,
            dest_addr_npi=1,
            destination_addr=recipient,
            registered_delivery=1,
            short_message=octets,
        ).generate()

    def our_decode():
        framer.feed(raw)
        return codec.decode(framer.next_frame())

    def their_decode():
        return smpplib.smpp.parse_pdu(raw, client=sequences)

    raw = their_encode()
    if (
        our_encode()[16:] != raw[16:]
        or not our_decode().short_message == their_decode().short_message == octets
    ):
        raise Invalid("the two codecs disagree about the PDU")
    return [
        _race("Decoding", our_decode, their_decode, plan.codec_calls),
        _race("Encoding", our_encode, their_encode, plan.codec_calls),
    ]


def _race(name, ours, theirs, calls):
    def microseconds(work):
        return 1e6 * timeit.timeit(work, timer=time.process_time, number=calls) / calls

    laps = [(microseconds(ours), microseconds(theirs)) for _ in range(_REPEATS)]
    our_best, their_best = map(min, zip(*laps, strict=True))
    note = f"{our_best:.1f} µs against {their_best:.1f} µs, each the best of {_REPEATS}"
    speed = their_best / our_best
    return Figure(f"{name} a submit_sm: speed against smpplib", speed, "times", Target("at least", 3), note)
