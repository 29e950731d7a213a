"""The kinds of value that a setting can have."""

import codecs
import ipaddress
import os
import re
import ssl
from collections.abc import Callable, Sized
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    PlainValidator,
    SecretStr,
    ValidationInfo,
)

_UNITS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400}
_LONGEST_DURATION = 3650 * 86400


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Networks(tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...]):
    def hold(self, host: str) -> bool:
        try:
            address = ipaddress.ip_address(host)
        except ValueError:
            return False
        address = getattr(address, "ipv4_mapped", None) or address
        return any(address in network for network in self)

    def allow(self, host: str) -> bool:
        """An empty list allows everyone."""
        return not self or self.hold(host)


def read_text(path: Path) -> str:
    """A file as an editor saved it: UTF-8, or UTF-16 with a byte-order mark."""
    try:
        raw = path.read_bytes()
        is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        if b"\0" in raw and not is_utf16:
            raise ValueError(f"{path} looks like UTF-16 with no byte-order mark; save it as UTF-8")
        text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} of {path} is not UTF-8; save the file as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text)


def _endpoint(value: object) -> Endpoint:
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+(?:%\w+)?)\]|([\w.-]+)):([0-9]{1,5})", str(value))
    if not match or int(match[3]) > 0xFFFF:
        raise ValueError('must be a host and a port, such as "127.0.0.1:3001" or "[::1]:3001"')
    return Endpoint(match[1] or match[2], int(match[3]))


def _duration(value: object) -> float:
    match = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(ms|s|m|h|d)?", str(value))
    seconds = float(match[1]) * _UNITS[match[2] or "s"] if match else 0
    if not 0 < seconds <= _LONGEST_DURATION:
        raise ValueError('must be a time above zero and within ten years, such as "500ms", "60s" or "7d"')
    return seconds


def _whole_url(value: str) -> str:
    try:
        parts = urlsplit(value)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or re.search(r"[^!-~]|#", value) or "@" in parts.netloc:
        raise ValueError("must be an http:// or https:// URL in ASCII, with no login, space or fragment")
    return value


def _url(value: str) -> str:
    if "?" in _whole_url(value):
        raise ValueError("is a base URL, so it can have no query")
    return value.rstrip("/")


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _networks(value: Any) -> Networks:
    entries = value if isinstance(value, list) else [value]
    return Networks(ipaddress.ip_network(str(entry), strict=False) for entry in entries)


def path_of(value: object, directory: Path) -> Path:
    """Relative to the configuration file's directory, unless systemd has loaded it as a credential."""
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError("must be a path, in quotes")
    path = directory / os.path.expanduser(os.path.expandvars(value))  # noqa: PTH111 (it never raises)
    if (credentials := os.environ.get("CREDENTIALS_DIRECTORY")) and path.is_relative_to(directory):
        credential = Path(credentials, "_".join(path.relative_to(directory).parts))
        if credential.is_file():
            return credential
    return path


def has_password(url: object) -> bool:
    return re.search(r"://[^/@]*:[^/]*@|[?&]password=", str(url)) is not None


def path_in(value: object, info: ValidationInfo) -> Path:
    return path_of(value, (info.context or {}).get("directory", Path()))


def _readable(path: Path) -> Path:
    try:
        path.open("rb").close()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    return path


def _authorities(path: Path) -> Path:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except ssl.SSLError:
        raise ValueError(f"{path} holds no PEM certificate") from None
    return path


def _secret(value: object) -> SecretStr:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise ValueError("must be text in quotes, and not empty")
    return SecretStr(str(value))


def _digits(value: str) -> str:
    if not re.fullmatch(r"\+?[0-9]{1,20}", value):
        raise ValueError("must be digits")
    return value.lstrip("+")


def _prefix(digits: str) -> str:
    if not re.fullmatch(r"(00)?[1-9][0-9]*", digits):
        raise ValueError('must start with a country code, such as "47" or "+479"')
    return digits.removeprefix("00")


def _not_empty(entries: Sized) -> Sized:
    if not entries:
        raise ValueError("needs at least one entry; to allow all, leave the key out")
    return entries


def url_of_scheme(*schemes: str) -> Callable[[SecretStr | None], SecretStr | None]:
    def check(url: SecretStr | None) -> SecretStr | None:
        if url and not re.fullmatch(rf"({'|'.join(schemes)})://\S*", url.get_secret_value()):
            raise ValueError(f"must be a URL that starts with {schemes[0]}://")
        return url

    return check


OneOrMore = BeforeValidator(_listed)
Allowed = AfterValidator(_not_empty)  # or taking out the last entry would let everything in
Address = Annotated[Endpoint, PlainValidator(_endpoint)]
Digits = Annotated[str, AfterValidator(_digits)]
Prefix = Annotated[Digits, AfterValidator(_prefix)]
Duration = Annotated[float, PlainValidator(_duration)]
FilePath = Annotated[Path, PlainValidator(path_in)]
ReadableFile = Annotated[FilePath, AfterValidator(_readable)]
CaFile = Annotated[ReadableFile, AfterValidator(_authorities)]
NetworkList = Annotated[Networks, PlainValidator(_networks)]
Secret = Annotated[SecretStr, PlainValidator(_secret)]
Url = Annotated[str, AfterValidator(_url)]
WholeUrl = Annotated[str, AfterValidator(_whole_url)]
Names = Annotated[list[str], OneOrMore]
Prefixes = Annotated[tuple[Prefix, ...], OneOrMore]
