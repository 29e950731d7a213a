"""Every error is JSON that names the field."""

JSON = {"Content-Type": "application/json"}
REFUSED_FIELDS = [
    ({"to": None}, "invalid", "to"),
    ({"to": 4790000001}, "invalid", "to"),
    ({"to": "nobody"}, "recipient", "to"),
    ({"to": "90000001"}, "recipient", "to"),
    ({"from": "My\nShop"}, "sender", "from"),
    ({"from": "A name that is too long"}, "sender", "from"),
    ({"txet": "hello"}, "invalid", "txet"),
    ({"a` - at `$.to": 1}, "invalid", "a` - at `$.to"),
    ({"text": None}, "invalid", "text"),
    ({"text": "x" * 40_000}, "too_long", "text"),
    ({"data": "00"}, "invalid", "text"),
    ({"text": None, "data": "0"}, "invalid", "data"),
    ({"text": None, "data": "00" * 35_000}, "too_long", "data"),
    ({"udh": "0605"}, "invalid", "udh"),
    ({"udh": "020504"}, "invalid", "udh"),
    ({"udh": "050003010201"}, "invalid", "udh"),
    ({"udh": "8b7089" + "00" * 137}, "content", "udh"),
    ({"flash": "yes"}, "invalid", "flash"),
    ({"priority": 4}, "invalid", "priority"),
    ({"price": -1}, "invalid", "price"),
    ({"send_at": "2090-01-01T10:00:00"}, "invalid", "send_at"),
    ({"send_at": "9999-12-31T23:59:59-23:00"}, "invalid", "send_at"),
    ({"send_at": "2090-01-02T00:00:00Z", "expires_at": "2090-01-01T00:00:00Z"}, "schedule", "send_at"),
    ({"expires_at": "2020-01-01T00:00:00Z"}, "validity", "expires_at"),
]
UNREADABLE_BODIES = [
    (b"", JSON, (400, "malformed", None)),
    (b'{"to": ', JSON, (400, "malformed", None)),
    (b'{"to": "+4790000001", "text": "bl\xe5"}', JSON, (400, "malformed", None)),
    (b'{"to": "+4790000001", "text": "\\ud83d"}', JSON, (400, "malformed", None)),
    (b"[]", JSON, (422, "invalid", None)),
    (b" " * 300_000, JSON, (413, "too_large", None)),
    (b"to=1", {"Content-Type": "text/plain"}, (415, "unsupported", "Content-Type")),
    (b"\x1f\x8b", JSON | {"Content-Encoding": "gzip"}, (415, "unsupported", "Content-Encoding")),
    (b"--x\r\n", {"Content-Type": "multipart/form-data"}, (400, "malformed", None)),
    (b"--x\r\n", {"Content-Type": "multipart/form-data; boundary=x"}, (400, "malformed", None)),
]


async def test_a_refused_field_is_named(rig, api):
    await rig.start()

    problems = [(await api.try_send(fields)).problem for fields, *_ in REFUSED_FIELDS]

    assert problems == [(422, code, field) for _, code, field in REFUSED_FIELDS]
    assert not rig.logged("accepted")


async def test_a_premium_detail_that_the_provider_refuses_is_named(rig, api):
    rig.account |= {"max_price": 500, "providers": ["sendega"]}
    rig.providers["sendega"]["short_code"] = "1933"
    await rig.start()

    answer = await api.try_send({"price": 500, "business_model": "barter"})

    assert answer.problem == (422, "price", "business_model")


async def test_an_unreadable_body_is_refused_and_counted(rig, api):
    await rig.start()

    for body, headers, problem in UNREADABLE_BODIES:
        assert (await api.call("POST", data=body, headers=headers)).problem == problem

    assert await rig.metric("refusals_total", account="app") == len(UNREADABLE_BODIES)


async def test_a_wrong_path_or_method(rig, api):
    await rig.start()

    wrong_method = await api.call("PUT")

    assert (wrong_method.problem, wrong_method.headers["Allow"]) == ((405, "wrong_method", None), "POST")
    assert (await api.call("GET", "/v2/messages")).problem == (404, "not_found", None)
    assert (await api.call("GET", "/media/" + "a" * 32)).problem == (404, "not_found", None)


async def test_a_bug_is_answered_in_json_and_logged_without_its_words(rig, api, monkeypatch):
    rig.expects_internal_errors = True
    await rig.start()
    monkeypatch.setattr(rig.bridge.relay.admission, "submit", lambda *_: {}["private words"])

    assert (await api.try_send()).problem == (500, "internal", None)
    assert "KeyError" in str(rig.logged("internal error"))
    assert "private words" not in rig.log.getvalue()


async def test_the_log_quotes_nothing_that_the_client_wrote(rig, api):
    await rig.start()

    for fields in {"private words": 1}, {"to": "private words"}, {"send_at": "private words"}:
        await api.try_send(fields)
    await api.final(await api.send({"text": "private words"}, key="private words"))

    assert len(rig.logged("refused")) == 3
    for secret in "private words", "secret12", "4790000001":
        assert secret not in rig.log.getvalue()
