"""The API's errors: JSON that names the field. The one place where a refusal becomes an HTTP status."""

from msgspec import Struct

from smppbridge.model import Fault, Refusal


class Problem(Struct):
    """`field` is null where no one field is at fault."""

    code: str
    field: str | None
    message: str


class ErrorBody(Struct):
    error: Problem


class ApiError(Exception):
    def __init__(self, status: int, code: str, message: str, field: str | None = None) -> None:
        self.status, self.problem = status, Problem(code, field, message)


def invalid(field: str | None, message: str) -> ApiError:
    return ApiError(422, "invalid", message, field)


_BY_FAULT: dict[Fault, tuple[int, str | None]] = {
    Fault.SENDER: (422, "from"),
    Fault.RECIPIENT: (422, "to"),
    Fault.SCHEDULE: (422, "send_at"),
    Fault.VALIDITY: (422, "expires_at"),
    Fault.PRICE: (422, "price"),
    Fault.UNKNOWN_MESSAGE: (404, "id"),
    Fault.TOO_LATE: (409, None),
    Fault.KEY_REUSED: (409, "Idempotency-Key"),
    Fault.INTERNAL: (500, None),
    Fault.THROTTLED: (429, None),
    Fault.BACKLOG_FULL: (429, None),
    Fault.UNAVAILABLE: (503, None),
}


def error_for(refusal: Refusal, content_field: str | None = None) -> ApiError:
    status, field = _BY_FAULT.get(refusal.fault, (422, content_field))
    return ApiError(status, refusal.fault, str(refusal), field)
