"""The API keeps to its OpenAPI document."""

import asyncio

import jsonschema_rs
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.api.receiver import Receiver

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


async def document_of(api):
    return (await api.call("GET", "/v1/openapi.json", account=None)).body


def explore(operation, mode, api, ids):
    """The statuses that were seen."""
    statuses = set()

    @settings(max_examples=15, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    @given(operation.as_strategy(generation_mode=mode))
    def probe(case):
        # Chance finds no real id or number, and without one a request ends at the first check.
        if mode is GenerationMode.POSITIVE:
            if isinstance(case.body, dict):
                case.body |= {"to": "+4790000001", "from": "1933"}
            elif ids:
                case.path_parameters = {"id": ids.pop()}
        case.headers.update(api.login())
        statuses.add(case.call_and_validate(base_url=api.url, checks=CHECKS).status_code)

    probe()
    return statuses


async def test_schemathesis_finds_nothing_outside_the_document(rig, api, monkeypatch):
    monkeypatch.chdir(rig.directory)  # for what it caches
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    await rig.start()
    schema = schemathesis.openapi.from_dict(await document_of(api))
    schema.validate()
    schema.config.generation.update(with_security_parameters=False)
    ids = [await api.send({"send_at": api.time_in(600)}), await api.send({"to": "+4790000000"})]
    await api.final(ids[1])

    statuses = set()
    for operation in (result.ok() for result in schema.get_all_operations()):
        # Any string is a well-formed id, so only a body can break the document.
        for mode in GenerationMode if operation.body else [GenerationMode.POSITIVE]:
            statuses |= await asyncio.to_thread(explore, operation, mode, api, list(ids))

    assert statuses >= {200, 202, 404, 409, 422}
    assert 401 not in statuses


async def test_the_events_are_as_described(rig, api):
    receiver = await Receiver.of(rig)
    await rig.start()
    document = await document_of(api)
    content = document["webhooks"]["event"]["post"]["requestBody"]["content"]
    schema = content["application/json"]["schema"] | {"components": document["components"]}

    await api.send()
    await rig.inbound("hello")
    await rig.until(lambda: len(receiver.taken) == 2)

    for event in receiver.taken:
        jsonschema_rs.validate(schema, event)
        assert not jsonschema_rs.is_valid(schema, event | {"type": "other"})
