"""`hash-password`, `decode` and the help."""

import pytest

from tests.support.esme import ENQUIRE_LINK, frame, submit_sm


async def test_a_hash_lets_its_password_bind(rig, terminal):
    del rig.account["password"]
    rig.account["password_hash"] = (await terminal("hash-password", stdin="\ufeffnew pw\r\n")).strip()

    await rig.bind("app", "new pw")


@pytest.mark.parametrize("typed", [b"", b"bl\xe5\n"])
async def test_a_password_that_could_never_match_is_refused(terminal, typed):
    assert "empty, or is not UTF-8" in await terminal("hash-password", stdin=typed, code=1)


async def test_decode_shows_every_pdu_of_a_stream(terminal):
    part = b"\5\0\3\7\2\1" + "blå".encode("utf-16-be")
    stream = submit_sm(part, data_coding=8, esm_class=0x40) + frame(ENQUIRE_LINK)

    submit, ping = await terminal.json("decode", stream.hex())

    assert (submit["command"], submit["text"], ping["command"]) == ("submit_sm", "blå", "enquire_link")
    assert await terminal("decode", stdin=stream.hex(":").upper()) == await terminal("decode", stream.hex())


@pytest.mark.parametrize(
    ("digits", "said"),
    [
        ("xyz", "hex digits"),
        (submit_sm().hex()[:-4], "PDU 1 is cut off"),
        ((frame(ENQUIRE_LINK) + frame(0x04, b"\0")).hex(), "PDU 2: "),
    ],
    ids=["not hex", "cut off", "bad body"],
)
async def test_decode_says_what_is_wrong(terminal, digits, said):
    assert said in await terminal("decode", digits, code=1)


async def test_a_mistyped_command_gets_a_suggestion(terminal):
    assert "Did you mean 'status'?" in await terminal("stauts", code=2)
