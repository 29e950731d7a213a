"""A client that submits as fast as the connection allows, whatever its window."""

import asyncio

from tests.support.esme import RESPONSE, Esme, submit_sm

_SUBMIT_SM_RESP = RESPONSE | 0x04
_BURST = 100


class Flooder(Esme):
    acknowledged = 0
    _is_blocked = False

    def flood(self):
        """Goes on until the connection ends."""
        self.on_delivery = lambda receipt: None
        self._burst = submit_sm(b"flood") * _BURST
        self._write()

    def pause_writing(self):
        self._is_blocked = True

    def resume_writing(self):
        self._is_blocked = False
        self._write()

    def _write(self):
        if not (self._is_blocked or self.transport.is_closing()):
            self.transport.write(self._burst)
            asyncio.get_running_loop().call_soon(self._write)

    def _hear(self, pdu):
        if pdu.command_id == _SUBMIT_SM_RESP:
            self.acknowledged += pdu.status == 0
        else:
            super()._hear(pdu)
