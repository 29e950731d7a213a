"""SMPP's time format, `YYMMDDhhmmsstnnp`, to and from seconds since the epoch."""

import calendar
import re
from datetime import UTC, datetime, timedelta

from pdu.constants import Status
from pdu.errors import PduError

_FORMAT = re.compile(r"(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:(\d)(\d\d)([R+-]))?", re.ASCII)
_MAX_QUARTER_HOURS = 56  # the specification stops at 48, but Kiribati does not


def parse_time(text: str, now: float, status: Status = Status.INVEXPIRY) -> float | None:
    """An absolute time, or one relative to `now`; None if empty or zero. SMPP 3.3's twelve digits are UTC."""
    if not text.rstrip("R+-").strip("0"):
        return None
    match = _FORMAT.fullmatch(text)
    if match is None:
        raise PduError("a time is not in the form YYMMDDhhmmsstnnp", status)
    years, months, days, hours, minutes, seconds, tenths, quarters = map(int, match.groups("0")[:8])
    if match[9] == "R":
        moment = _add_months(datetime.fromtimestamp(now, UTC), years * 12 + months)
        return (moment + timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)).timestamp()
    if quarters > _MAX_QUARTER_HOURS:
        raise PduError(f"a time is {quarters} quarter hours from UTC", status)
    try:
        local = datetime(2000 + years, months, days, hours, minutes, seconds, tenths * 100_000, UTC)
    except ValueError as error:
        raise PduError(f"a time is not on the calendar: {error}", status) from None
    return local.timestamp() - quarters * 900 * (-1 if match[9] == "-" else 1)


def format_time(timestamp: float) -> str:
    moment = datetime.fromtimestamp(timestamp, UTC)
    return f"{moment:%y%m%d%H%M%S}{moment.microsecond // 100_000}00+"


def _add_months(moment: datetime, months: int) -> datetime:
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    last_day = calendar.monthrange(year, month + 1)[1]
    return moment.replace(year=year, month=month + 1, day=min(moment.day, last_day))
