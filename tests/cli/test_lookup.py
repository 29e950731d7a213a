import json
import re


async def test_an_answer_is_readable_or_json(daemon):
    daemon.intele.blacklist.add("4790000001", "asked to be left alone")
    daemon.write_config()

    _, readable = await daemon.command("lookup", "intele", "blacklist", "+4790000001")
    code, as_json = await daemon.command("lookup", "intele", "blacklist", "+4790000002", "--json")

    assert re.search(r"^barred +yes$", readable, re.MULTILINE)
    assert (code, json.loads(as_json)["barred"]) == (0, False)


async def test_a_wrong_question_lists_the_right_ones(daemon):
    daemon.write_config()

    code, output = await daemon.command("lookup", "sendega", "balance")

    assert code == 2
    assert "sendega hlr NUMBER" in output


async def test_a_provider_that_is_down_is_a_plain_failure(daemon):
    daemon.write_config()
    await daemon.sendega.stop()

    assert await daemon.command("lookup", "sendega", "hlr", "+4790000001") == (
        1,
        "Error: sendega: no connection could be made\n",
    )


async def test_a_nested_answer_is_shown_line_by_line(daemon):
    daemon.write_config()

    _, readable = await daemon.command("lookup", "sendega", "subscriber", "+4790000001")

    assert re.search(r"^\w+ 1 is dm reserved +no$", readable, re.MULTILINE)
