"""A file as people save it gives what the clean one gives, or a message that names the cause."""

import pytest

from smppbridge.config import ConfigError, Endpoint


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_byte_order_marks_and_line_ends(file, encoding, line_end):
    assert file.load(("\ufeff" + file.text.replace("\n", line_end)).encode(encoding)) == file.load()


@pytest.mark.parametrize(
    ("encoding", "cause"), [("cp1252", "line 11 .* is not UTF-8"), ("utf-16-le", "UTF-16")]
)
def test_an_unmarked_encoding_is_not_guessed(file, encoding, cause):
    with pytest.raises(ConfigError, match=cause):
        file.load(file.text.encode(encoding))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ('"12345678"', "12345678"),
        ('"99700999"', "99700999"),
        ("= 999", '= "999"'),
        ('example.com"', 'example.com/"'),
        ('["http://127.0.0.1:9400"]', '"http://127.0.0.1:9400/"'),
        ('["intele"]', '"intele"'),
        ('"60s"', "60"),
        ('"60s"', '"1 m"'),
        ('"latin-1"', '"ISO-8859-1"'),
        ('"NO"', '"no"'),
        ('["44"]', "44"),
        ('["44"]', '"+44"'),
        ('["44"]', '"0044"'),
    ],
)
def test_another_spelling_means_the_same(file, clean, typed):
    assert file.load_with(clean, typed) == file.load()


def test_an_ipv6_address(file):
    assert file.load_with("127.0.0.1:3001", "[::1]:3001").listeners[0].address == Endpoint("::1", 3001)


@pytest.mark.parametrize(
    ("clean", "typed", "fault"),
    [
        ('"hidden-pw"', "“hidden-pw”", "line 20.*curly quotes"),
        ('"hidden-pw"', "hidden-pw", "line 20.*text goes in quotes"),
        ('"hidden-pw"', r'"hidden-pw\x"', "line 20.*'single quotes'"),
        ('"hidden-pw"', '\xa0"hidden-pw"', "line 20.*no-break space"),
        ('"hidden-pw"', "True", "line 20.*lower case"),
        ('"hidden-pw"', "12.50", "providers.intele.password: must be text in quotes"),
        ('"12345678"', "01234567", "line 9.*text goes in quotes"),
        ('"60s"', "60s", "line 22.*text goes in quotes"),
        ('"60s"', '"1,5s"', "providers.intele.timeout: must be a time"),
        ('timeout = "60s"', "rate = inf", "providers.intele.rate: must be a finite number"),
        ("127.0.0.1:3001", "::1:3001", r'listeners\[0\].address: .*"\[::1\]:3001"'),
        ("[[listeners]]", "[listeners]", r"listeners: .*\[\[double brackets\]\]"),
        ("https://sms", "sms", "callbacks.public_url: must be an http"),
        ('["44"]', '["044"]', r"accounts.app.barred_prefixes\[0\]: must start with a country code"),
        ('"NO"', '"Norway"', "accounts.app.default_country: must be a two-letter"),
        ("timeout", "Timeout", "providers.intele.Timeout: .*did you mean timeout"),
    ],
)
def test_a_slip_is_named_once_and_no_secret_is_shown(file, clean, typed, fault):
    with pytest.raises(ConfigError, match=fault) as raised:
        file.load_with(clean, typed)

    assert len(raised.value.faults) == 1
    assert "hidden" not in str(raised.value)
