"""SMPP 3.4 and SMS text. Standard library only, with no I/O and no clock.

`framing` cuts a stream into frames, and `codec` turns those into the typed PDUs of `commands`.
`coding`, `gsm`, `udh` and `split` deal with what a short message says; `times` and `receipt` with
SMPP's text formats. Bad input raises a subclass of `errors.PduError`, and nothing else.
"""
