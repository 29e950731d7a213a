from xml.etree import ElementTree

import pytest

REPORT = "?id=[$MSGID]&status=[$STATUS]"


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, {"sender": "99700999", "text": "Hello", "message_class": None, "parts": 1}),
        ({"UserData": "Blå Δ €@ 中"}, {"text": "Blå Δ €@ ?"}),
        ({"UserData": "å", "encoding": None}, {"text": "?¥"}),
        ({"UserData": "a" * 161}, {"text": "a" * 160}),
        ({"UserData": "a" * 159 + "€"}, {"text": "a" * 159}),
        ({"UserData": "a" * 307, "MessageType": "11"}, {"text": "a" * 307, "parts": 3}),
        ({"UserData": "001B6510", "ishex": "true"}, {"text": "@€Δ"}),
        ({"MessageType": "05"}, {"message_class": 0}),
        ({"DestinationAddress": "91234567"}, {"recipient": "4791234567"}),
        ({"Gateway": "1933", "Price": 500, "pid": 65}, {"sender": "1933", "price": 500, "pid": 65}),
        ({"MessageType": "10", "dcs": 24, "UserData": "0416D83DDE00"}, {"text": "Ж😀", "message_class": 0}),
        (
            {"MessageType": "10", "dcs": 4, "UserData": "00FF", "UserDataHeader": "0B05040B8423F00003070101"},
            {"text": None, "data": b"\x00\xff", "udh": bytes.fromhex("0605040B8423F0")},
        ),
    ],
)
async def test_what_the_handset_shows(intele, to_intele, fields, expected):
    assert await to_intele(**fields) == 0
    [shown] = intele.handset.messages
    assert {name: getattr(shown, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"CustomerID": None}, 4),
        ({"Password": None}, 5),
        ({"Price": None}, 7),
        ({"DestinationAddress": "+4791234567"}, 10),
        ({"UserData": ""}, 11),
        ({"Gateway": "1933", "Price": 100, "OriginatorAddress": "Shop"}, 12),
        ({"OriginatorAddress": "TwelveLetter"}, 13),
        ({"MessageType": "7"}, 14),
        ({"MessageID": "x" * 33}, 15),
        ({"Price": 100}, 19),
        ({"Password": "wrong"}, 23),
        ({"CustomerID": 1}, 24),
        ({"UserDataHeader": "0003010201"}, 27),
        ({"UserDataHeader": "03000301"}, 27),
        ({"pid": 256}, 33),
        ({"dcs": 8}, 36),
        ({"ValidationPeriod": "20991231120000"}, 39),
        ({"ValidationPeriod": "31122001120000"}, 39),
        ({"ValidationPeriod": "31122099120000"}, 0),
        ({"vp": "168"}, 0),
    ],
)
async def test_error_codes(intele, to_intele, fields, code):
    assert await to_intele(**fields) == code
    assert intele.requests[0].taken == bool(intele.handset.messages) == (code == 0)


async def test_get_is_latin_1_and_other_methods_are_refused(intele, http):
    query = "customerid=999&password=secret&gateway=1933&price=0&destinationaddress=91234567&userdata=bl%E5"
    url = f"{intele.url}/pushsms/out.aspx?{query}"
    assert "<error>0</error>" in await (await http.get(url)).text()
    assert "<error_code>31</error_code>" in await (await http.put(url)).text()
    assert [shown.text for shown in intele.handset.messages] == ["blå"]


@pytest.mark.parametrize(("header", "room"), [("05000307", 153), ("0608040107", 152)])
async def test_parts_join_in_any_order_and_are_cut_to_fit(intele, to_intele, header, room):
    await to_intele(UserDataHeader=header + "0202", UserData="end")
    assert intele.handset.messages == []
    await to_intele(UserDataHeader=header + "0201", UserData="a" * 160)
    [shown] = intele.handset.messages
    assert (shown.text, shown.parts, shown.udh) == ("a" * room + "end", 2, b"")


@pytest.mark.parametrize(("data", "status"), [("00" * 141, "724"), ("0", "803")])
async def test_bad_binary_fails_in_its_report(intele, to_intele, customer, data, status):
    assert await to_intele(MessageType="10", UserData=data, DeliveryReportUrl=customer.url + REPORT) == 0
    assert (await customer.next())["status"] == status
    assert intele.handset.messages == []


async def test_a_repeated_id_is_blocked_and_the_lookup_keeps_the_first(intele, to_intele, customer, http):
    for status in ("200", "9024"):
        assert await to_intele(MessageID="a&b", DeliveryReportUrl=customer.url + REPORT) == 0
        assert await customer.next() == {"method": "GET", "id": "a&b", "status": status}
    assert len(intele.handset.messages) == 1

    async def lookup(password):
        query = {"customer_id": 999, "password": password, "msgid": "a&b,other"}
        response = await http.get(intele.url + "/callback/callback.aspx", params=query)
        return ElementTree.fromstring(await response.read())

    found = [
        (m.get("id"), m.get("ack"), m.get("error"), m.text) for m in (await lookup("secret")).iter("msg")
    ]
    assert found == [("a&b", "200", "0", "1"), ("other", "0", "1", "0")]
    assert (await lookup("wrong")).findtext("error") == "1"


async def test_registered_delivery_can_ask_for_failures_only(intele, to_intele, customer):
    intele.report_for = lambda submission: [200, 804]
    await to_intele(registered_delivery=2, DeliveryReportUrl=customer.url + REPORT)
    assert (await customer.next())["status"] == "804"


@pytest.mark.parametrize(("text", "message", "dcs"), [("blå bær", "blå bær", "0"), ("Ж", "0416", "8")])
async def test_inbound(intele, customer, text, message, dcs):
    assert await intele.send_inbound(customer.url + "?key=k", "4791234567", "1933", text, id="7") == 200
    expected = {"key": "k", "from_number": "4791234567", "gateway": "1933", "id": "7"}
    assert (await customer.next()).items() >= (expected | {"message": message, "dcs": dcs}).items()
