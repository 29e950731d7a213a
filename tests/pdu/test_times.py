from datetime import datetime

import pytest

from pdu.constants import Status
from pdu.errors import PduError
from pdu.times import format_time, parse_time


def utc(text):
    return datetime.fromisoformat(text + "Z").timestamp()


NOW = utc("2028-01-31 10:00:00")


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("000000000500000R", "2028-01-31 10:05:00"),
        ("000000000001000R", "2028-01-31 10:00:01"),
        ("000000489999000R", "2028-02-02 11:40:39"),
        ("000100000000000R", "2028-02-29 10:00:00"),
        ("011201000000000R", "2030-02-01 10:00:00"),
        ("300101120000904+", "2030-01-01 11:00:00.9"),
        ("300101120000022-", "2030-01-01 17:30:00"),
        ("300101120000056+", "2029-12-31 22:00:00"),
        ("300101120000", "2030-01-01 12:00:00"),
    ],
)
def test_parse(text, moment):
    assert parse_time(text, NOW) == utc(moment)


def test_empty_means_no_time():
    assert parse_time("", NOW) is None


@pytest.mark.parametrize(
    "text",
    [
        "5",
        "300101120000000",
        "300101120000000Z",
        "300101120000\n",
        "٣00101120000000+",
        "301301120000000+",
        "300229120000000+",
        "300101240000000+",
        "300101120000057+",
    ],
)
def test_a_bad_time_has_the_status_of_its_field(text):
    with pytest.raises(PduError) as validity:
        parse_time(text, NOW)
    with pytest.raises(PduError) as schedule:
        parse_time(text, NOW, Status.INVSCHED)
    assert (validity.value.status, schedule.value.status) == (Status.INVEXPIRY, Status.INVSCHED)


def test_format():
    assert format_time(utc("2030-01-02 03:04:05.99")) == "300102030405900+"
