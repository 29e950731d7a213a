"""Every key of the configuration file, except those of a single provider type."""

import base64
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PlainValidator,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationInfo,
    model_validator,
)

from pdu.framing import MAX_PDU_SIZE
from smppbridge import passwords
from smppbridge.config.values import (
    Address,
    CaFile,
    Digits,
    Duration,
    Endpoint,
    FilePath,
    NetworkList,
    Networks,
    OneOrMore,
    Prefix,
    ReadableFile,
    Secret,
    Section,
    Url,
    WholeUrl,
)
from smppbridge.model import Premium

MINUTE, DAY = 60.0, 86400.0
_SHORTEST_WEBHOOK_KEY = 16

_CHARSET_SPELLINGS = {
    "latin1": "latin-1",
    "iso-8859-1": "latin-1",
    "utf8": "utf-8",
    "packed-gsm": "gsm-packed",
}


def _charset(value: object) -> str:
    name = str(value).lower().replace("_", "-")
    return _CHARSET_SPELLINGS.get(name, name)


def _country(value: str) -> str:
    import phonenumbers  # large, so loaded only for the accounts that need it

    if value.upper() not in phonenumbers.SUPPORTED_REGIONS:
        raise ValueError('must be a two-letter country code, such as "NO"')
    return value.upper()


def _path_segment(secret: SecretStr | None) -> SecretStr | None:
    if secret and not re.fullmatch(r"[A-Za-z0-9_.~-]+", secret.get_secret_value()):
        raise ValueError("is part of a URL, so it may have only letters, digits and _ . ~ -")
    return secret


def _scheme(*schemes: str) -> Callable[[SecretStr | None], SecretStr | None]:
    def check(url: SecretStr | None) -> SecretStr | None:
        if url and not re.fullmatch(rf"({'|'.join(schemes)})://\S*", url.get_secret_value()):
            raise ValueError(f"must be a URL that starts with {schemes[0]}://")
        return url

    return check


def _password_hash(secret: SecretStr | None) -> SecretStr | None:
    if secret:
        passwords.parse(secret.get_secret_value())
    return secret


Charset = Literal["gsm", "gsm-packed", "latin-1", "ascii", "utf-8"]
Names = Annotated[list[str], OneOrMore]
Prefixes = Annotated[tuple[Prefix, ...], OneOrMore]
CallbackSecret = Annotated[Secret | None, AfterValidator(_path_segment)]


class TlsSettings(Section):
    """A listening socket. With TLS and no certificate, a self-signed one is made in `state_dir`."""

    address: Address
    tls: bool = True
    tls_cert: ReadableFile | None = None
    tls_key: ReadableFile | None = None
    tls_client_ca: CaFile | None = None

    @model_validator(mode="before")
    @classmethod
    def _certificate_means_tls(cls, table: Any) -> Any:
        return {"tls": True} | table if isinstance(table, dict) and "tls_cert" in table else table

    @model_validator(mode="after")
    def _check_tls(self) -> Self:
        if bool(self.tls_cert) != bool(self.tls_key):
            raise ValueError("tls_cert and tls_key go together")
        if not self.tls and (self.tls_cert or self.tls_client_ca):
            raise ValueError("tls is false, so tls_cert and tls_client_ca would not be used")
        return self

    def fixed(self) -> object:
        """What a reload cannot change."""
        return self.address, self.tls, bool(self.tls_client_ca)


class Listener(TlsSettings):
    address: Address = Endpoint("0.0.0.0", 3001)
    proxy_protocol_from: NetworkList = Networks()

    def fixed(self) -> object:
        return super().fixed(), self.proxy_protocol_from


class Callbacks(TlsSettings):
    tls: bool = False
    public_url: Url
    trusted_proxies: NetworkList = Networks()

    def url_for(self, provider: str, secret: str, kind: str) -> str:
        return f"{self.public_url}/{provider}/{secret}/{kind}"


class Api(TlsSettings):
    public_url: Url | None = None
    trusted_proxies: NetworkList = Networks()


class Login(Section):
    password: Secret | None = None
    password_hash: Annotated[Secret | None, AfterValidator(_password_hash)] = None

    @property
    def has_password(self) -> bool:
        return bool(self.password or self.password_hash)

    @model_validator(mode="after")
    def _check_password(self) -> Self:
        if self.password and self.password_hash:
            raise ValueError("give only one of password and password_hash")
        return self


class Ops(TlsSettings, Login):
    """With a password, it has the console."""

    tls: bool = False


class Limits(Section):
    pdu_size: int = Field(MAX_PDU_SIZE, ge=512, le=1_000_000)
    unbound_connections: PositiveInt = 4096
    bind_timeout: Duration = 30.0
    enquire_link_after: Duration = 30.0
    response_timeout: Duration = 30.0
    reassembly_timeout: Duration = 10 * MINUTE
    callback_size: PositiveInt = 2_000_000
    mms_size: int = Field(1_000_000, ge=1, le=10_000_000)
    parked_reports: NonNegativeInt = 100_000
    delivery_lifetime: Duration = 7 * DAY
    shutdown_timeout: Duration = 20.0


class PremiumDefaults(Section):
    """For the messages that do not give their own."""

    price: NonNegativeInt = 0
    age_limit: int = Field(0, ge=0, le=255)
    service_code: str = ""
    service_description: str = ""
    business_model: str = ""
    category: str = ""
    dialogue: str = ""

    def overridden_by(self, details: Mapping[str, Any]) -> Premium | None:
        if not details and not self.model_fields_set:
            return None
        premium = Premium(**vars(self) | dict(details))
        return None if premium == Premium() else premium


class Webhook(Section):
    url: WholeUrl
    secret: Secret
    concurrency: PositiveInt = 10
    timeout: Duration = 30.0
    ca_file: CaFile | None = None

    @property
    def key(self) -> bytes:
        """Standard Webhooks' own form is `whsec_` and base64."""
        secret = self.secret.get_secret_value()
        return base64.b64decode(secret[6:], validate=True) if secret.startswith("whsec_") else secret.encode()

    @model_validator(mode="after")
    def _check_secret(self) -> Self:
        try:
            is_long_enough = len(self.key) >= _SHORTEST_WEBHOOK_KEY
        except ValueError:
            raise ValueError("secret starts with whsec_, so the rest must be base64") from None
        if not is_long_enough:
            raise ValueError(f"secret must have at least {_SHORTEST_WEBHOOK_KEY} octets")
        return self


class Account(Login):
    providers: Names = []
    default_charset: Annotated[Charset, BeforeValidator(_charset)] = "gsm"
    ia5_charset: Annotated[Literal[Charset, "auto"], BeforeValidator(_charset)] = "auto"
    default_country: Annotated[str, AfterValidator(_country)] | None = None
    default_sender: str = ""
    default_validity: Duration = 2 * DAY
    message_ids: Literal["hex", "decimal"] = "hex"
    long_inbound: Literal["udh", "payload"] = "udh"
    dialogue_tlv: bool = False
    webhook: Webhook | None = None

    allowed_networks: NetworkList = Networks()
    max_binds: PositiveInt = 100
    window: PositiveInt = 1000
    deliver_window: PositiveInt = 100
    rate: PositiveFloat | None = None
    max_backlog: PositiveInt = 5_000_000
    max_unfinished: PositiveInt = 10_000
    daily_quota: PositiveInt | None = None
    allowed_senders: Names = []
    allowed_prefixes: Prefixes = ()
    barred_prefixes: Prefixes = ()
    max_price: NonNegativeInt = 0
    premium: PremiumDefaults = PremiumDefaults()

    @model_validator(mode="after")
    def _check_account(self) -> Self:
        if not self.has_password:
            raise ValueError("needs one of password, password_file, password_env and password_hash")
        if self.premium.price > self.max_price:
            raise ValueError("premium.price is above max_price")
        return self


class ProviderSettings(Section):
    """What every type of provider has. Each type adds its own keys, and a default `url`."""

    type: str
    url: Annotated[list[Url], OneOrMore, Field(min_length=1)]
    concurrency: PositiveInt = 100
    rate: PositiveFloat | None = None
    timeout: Duration = 30.0
    doubt_wait: Duration = MINUTE
    on_doubt: Literal["resend", "unknown"] = "resend"
    ca_file: CaFile | None = None
    proxy: Annotated[Secret | None, AfterValidator(_scheme("http", "https"))] = None
    callback_secret: CallbackSecret = None
    previous_callback_secret: CallbackSecret = None
    callback_networks: NetworkList = Networks()
    inbound_account: str | None = None


class Route(Section):
    """Overrides the account's `providers` for the messages that match. An empty list matches all."""

    accounts: Names = []
    prefixes: Prefixes = ()
    senders: Names = []
    providers: Annotated[Names, Field(min_length=1)]
    weights: list[PositiveFloat] = []

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights and len(self.weights) != len(self.providers):
            raise ValueError("weights needs one number for each of providers")
        return self


class InboundRoute(Section):
    """Overrides the provider's `inbound_account` for the messages that match."""

    account: str
    provider: str | None = None
    destination: Digits | None = None
    keyword: str | None = None


def _provider(table: Any, info: ValidationInfo) -> ProviderSettings:
    types: dict[str, type[ProviderSettings]] = (info.context or {})["provider_types"]
    kind = types.get(str(table.get("type"))) if isinstance(table, dict) else None
    if kind is None:
        raise ValueError(f"needs a type: one of {', '.join(types)}")
    return kind.model_validate(table, context=info.context)


class Settings(Section):
    state_dir: FilePath = Path("/var/lib/smppbridge")
    store_url: Annotated[Secret | None, AfterValidator(_scheme("postgresql", "postgres"))] = None
    retention: Duration = 7 * DAY
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    listeners: list[Listener] = [Listener()]
    callbacks: Callbacks | None = None
    api: Api | None = None
    ops: Ops | None = None
    limits: Limits = Limits()
    accounts: Annotated[dict[str, Account], Field(min_length=1)]
    providers: Annotated[
        dict[str, Annotated[ProviderSettings, PlainValidator(_provider)]], Field(min_length=1)
    ]
    routes: list[Route] = []
    inbound_routes: list[InboundRoute] = []

    def sockets(self) -> dict[str, TlsSettings]:
        """Everything that listens, by its key."""
        smpp = {f"listeners[{index}]": listener for index, listener in enumerate(self.listeners)}
        others = {"callbacks": self.callbacks, "api": self.api, "ops": self.ops}
        return smpp | {key: section for key, section in others.items() if section}
