"""Intele's rules for prices, age limits, categories and dialogues."""

import re
from collections.abc import Container
from typing import NamedTuple

from smppbridge.model import Fault, Premium, Refusal
from smppbridge.providers.intele.settings import CATEGORY, CATEGORY_RULE, InteleSettings

NEW_DIALOGUE = "new"

_NORWAY = "47"
_DIALOGUE_GATEWAY = "1933"
_SUBNUMBER = re.compile("[0-9]{1,15}")
_BUSINESS_MODEL = re.compile(r"[^,=]*")  # SOAP has the options in one list of name=value


class _Country(NamedTuple):
    shared_short_codes: tuple[str, ...]
    prices: Container[int]
    rule: str


_COUNTRIES = {
    _NORWAY: _Country(
        ("1933", "2233"),
        range(100, 100_001, 100),
        "Norway is whole kroner up to 500, or up to 1000 with a business model",
    ),
    # The guide has the Swedish number in two spellings.
    "46": _Country(("72323", "73232"), range(100, 20_001, 100), "Sweden is whole kronor up to 200"),
    "45": _Country(
        ("1980",),
        {50, *range(100, 3000, 100), *range(3000, 20_001, 500), *range(3400, 20_000, 500)},
        "Denmark is 0.50, whole kroner up to 30, or up to 200 ending in 0, 4, 5 or 9",
    ),
}
_HIGHEST_WITHOUT_BUSINESS_MODEL = 50_000
_HOME_OF = {code: prefix for prefix, country in _COUNTRIES.items() for code in country.shared_short_codes}


def gateway_for(premium: Premium, settings: InteleSettings) -> str:
    """Only the operators' own platforms bill, check ages and route subnumbers."""
    needs_short_code = premium.price or premium.age_limit or premium.dialogue
    return settings.short_code if needs_short_code and settings.short_code else settings.gateway


def check(premium: Premium, recipient: str, sms_count: int, settings: InteleSettings) -> None:
    """Raises Refusal."""
    _require(CATEGORY.fullmatch(premium.category), f"Intele takes a category of {CATEGORY_RULE}")
    _require(premium.age_limit in (0, 16, 18), "Intele takes an age limit of 16 or 18")
    if premium.price or premium.age_limit:
        _require(settings.short_code, "a price or an age limit needs the provider's short_code")
        country = _country_served(recipient, gateway_for(premium, settings))
        if premium.price:
            _check_price(premium, country)
            _check_service(premium)
    if premium.dialogue:
        _check_dialogue(premium, recipient, sms_count, settings)


def _country_served(recipient: str, short_code: str) -> _Country:
    prefix = recipient[:2]
    _require(prefix in _COUNTRIES, "Intele takes prices and age limits only in Norway, Sweden and Denmark")
    _require(_HOME_OF.get(short_code, prefix) == prefix, "the short_code is of another country")
    return _COUNTRIES[prefix]


def _check_price(premium: Premium, country: _Country) -> None:
    is_within_limit = premium.price <= _HIGHEST_WITHOUT_BUSINESS_MODEL or premium.business_model
    _require(premium.price in country.prices and is_within_limit, f"Intele's price in {country.rule}")


def _check_service(premium: Premium) -> None:
    code, description, model = premium.service_code, premium.service_description, premium.business_model
    if not (code or description or model):
        return
    _require(code and description, "billing for goods and services needs a service code and a description")
    _require(
        len(code) <= 128 and len(description) <= 512,
        "Intele takes a service code of up to 128 characters, and a description of up to 512",
    )
    _require((code + description + model).isprintable(), "the service details have a control character")
    _require(_BUSINESS_MODEL.fullmatch(model), "a business model has no , or =")


def _check_dialogue(premium: Premium, recipient: str, sms_count: int, settings: InteleSettings) -> None:
    _require(not premium.price, "a message in a dialogue cannot have a price")
    _require(
        gateway_for(premium, settings) == _DIALOGUE_GATEWAY and recipient.startswith(_NORWAY),
        f"Intele has dialogues only with Norwegian numbers, through short_code {_DIALOGUE_GATEWAY}",
    )
    if premium.dialogue == NEW_DIALOGUE:
        _require(settings.dialogue_keyword, "a new dialogue needs the provider's dialogue_keyword")
        # Each part would come from a subnumber of its own, and the handset would not join them.
        _require(sms_count == 1, "the message that opens a dialogue must fit one SMS")
    else:
        _require(_SUBNUMBER.fullmatch(premium.dialogue), f'a dialogue is "{NEW_DIALOGUE}" or a subnumber')


def _require(condition: object, rule: str) -> None:
    if not condition:
        raise Refusal(Fault.PRICE, rule)
