import shutil
from pathlib import Path

from smppbridge.model import Stage
from smppbridge.sim import HttpError


async def test_a_live_backup_is_restored_paused_so_that_nothing_goes_twice(rig, cli):
    rig.intele.script = lambda submission: HttpError(429, headers={"Retry-After": "30"})
    esme = await rig.bind()
    sent_since = await esme.submit(b"sent since")
    await rig.reach(sent_since, Stage.WAITING)
    unsent = await esme.submit(b"still unsent")

    await cli("backup", "copy.db")

    assert Path("copy.db").stat().st_mode & 0o077 == 0
    await rig.stop()
    shutil.rmtree(rig.config["state_dir"])
    rig.intele.script = None
    await cli("restore", "copy.db")
    await rig.start()
    await rig.pass_time(60)
    assert {each["id"] for each in await cli.json("queue")} == {sent_since, unsent}
    await cli("cancel", sent_since)
    await cli("resume", "intele")
    await rig.reach(unsent, Stage.FINAL)
    assert [shown.text for shown in rig.intele.handset.messages] == ["still unsent"]


async def test_neither_a_backup_nor_a_store_is_overwritten(rig, cli):
    await rig.start()
    await cli("backup", "copy.db")

    assert "exists already" in await cli("backup", "copy.db", code=1)
    assert "has a store" in await cli("restore", "copy.db", code=1)


async def test_what_is_not_a_store_is_not_restored(rig, cli):
    Path("notes.txt").write_text("not a store\n" * 100)

    assert "notes.txt" in await cli("restore", "notes.txt", code=1)
    assert not list(Path(rig.config["state_dir"]).iterdir())
