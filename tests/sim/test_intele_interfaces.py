"""The simulator turns down what Intele would, so that the adapter's tests prove something."""

import pytest

from smppbridge.sim.soap import wrap

ACTION = "intelesms.services/SendSMS"
SMS = (
    "<Gateway>1933</Gateway><OriginatorAddress/><DestinationAddress>4791234567</DestinationAddress>"
    "<Price>0</Price><MessageType/><ValidationPeriode/><ValidationPeriod/><MessageID/><UserDataHeader/>"
    "<UserData>Hello</UserData><Category/><CustomData>qos=1,pid=65</CustomData>"
)
LOGIN = (
    '<s:Header><Authorizer xmlns="intelesms.services">'
    "<CustomerID>999</CustomerID><Password>secret</Password><CustomData/></Authorizer></s:Header>"
)
CALL = wrap(f'<SendSMS xmlns="intelesms.services"><smsObj>{SMS}</smsObj></SendSMS>').replace(
    "<s:Body>", LOGIN + "<s:Body>"
)


@pytest.mark.parametrize(
    ("body", "action", "status"),
    [
        (CALL, ACTION, 200),
        (CALL, "SendSMS", 500),
        (CALL.replace(LOGIN, ""), ACTION, 500),
        (CALL.replace("<Category/>", ""), ACTION, 500),
        (CALL.replace("<MessageID/><UserDataHeader/>", "<UserDataHeader/><MessageID/>"), ACTION, 500),
    ],
    ids=["sound", "action", "no login", "missing element", "order"],
)
async def test_soap(intele, http, body, action, status):
    headers = {"Content-Type": "text/xml", "SOAPAction": action}
    assert (await http.post(intele.url + "/pushsms/script.asmx", data=body, headers=headers)).status == status
    assert [shown.pid for shown in intele.handset.messages] == ([65] if status == 200 else [])


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, 200),
        ({"Price": "0"}, 400),
        ({"MessageID": "a"}, 400),
        ({"dcs": "8"}, 400),
        ({"CustomData": {"qos": 1}}, 400),
        ({"UserDataHeader": "0" * 34}, 400),
    ],
)
async def test_rest(intele, http, changes, status):
    message = {"Gateway": 1933, "DestinationAddress": 4791234567, "Price": 0, "UserData": "Hello"} | changes
    body = {"Username": "999", "Password": "secret", "Messages": [message]}
    response = await http.post(intele.url + "/pushsms/rest/json/reply/RestSmsRequest", json=body)
    assert (response.status, len(intele.handset.messages)) == (status, status == 200)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"Price": 150}, 19),
        ({"Price": 50_100}, 19),
        ({"Price": 100, "DestinationAddress": "46701234567"}, 19),
        ({"Price": 3100, "DestinationAddress": "4520123456", "Gateway": "1980"}, 19),
        ({"Price": 100, "subnumref": "true", "keyword": "chat"}, 19),
        ({"subnumref": "true", "keyword": "other"}, 40),
        ({"subnumref": "193319"}, 41),
        ({"subnumref": "true", "keyword": "chat", "Gateway": "2233"}, 42),
        ({"Price": 100, "business_model": "A"}, 45),
        ({"Price": 100, "ServiceCode": "02010"}, 46),
        ({"Price": 100, "ServiceDescription": "Ticket"}, 47),
    ],
)
async def test_prices_and_dialogues(to_intele, fields, code):
    assert await to_intele(**{"Gateway": "1933"} | fields) == code


async def test_the_subnumber_is_filled_in(intele, to_intele):
    await to_intele(Gateway="1933", subnumref="true", keyword="chat", UserData="Reply to [$SUBNUMREF]")
    [shown] = intele.handset.messages
    assert shown.text == f"Reply to {shown.sender}"
