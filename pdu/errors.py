"""The codec's errors. None quotes the input, which may be a password or somebody's message."""

from pdu.constants import Status


class PduError(ValueError):
    """Input that breaks the protocol, and the status to answer it with."""

    def __init__(self, reason: str, status: Status) -> None:
        super().__init__(reason)
        self.status = status


class FramingError(PduError):
    """An impossible command_length. The stream cannot be read any further."""

    def __init__(self, length: int, limit: int) -> None:
        super().__init__(f"command_length is {length}, outside 16 to {limit}", Status.INVCMDLEN)


class TextError(PduError):
    """Octets that are not text in the stated coding, or text that the coding cannot hold."""

    def __init__(self, reason: str, status: Status = Status.SUBMITFAIL) -> None:
        super().__init__(reason, status)


class UdhError(PduError):
    """A user data header whose lengths do not add up."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason, Status.INVESMCLASS)
