import shutil
from pathlib import Path

from smppbridge.model import Stage
from smppbridge.sim import Delay, HttpError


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


async def test_a_send_that_the_backup_caught_in_flight_can_be_kept_from_going_again(rig, cli):
    rig.account["providers"] = ["sendega"]
    rig.limits["shutdown_timeout"] = "1ms"
    rig.sendega.auto_report = False
    rig.sendega.fail_next(Delay(60))
    await (await rig.bind()).submit()
    await rig.sendega.wait_for_requests(1)
    await cli("backup", "copy.db")
    await rig.stop()
    shutil.rmtree(rig.config["state_dir"])
    await cli("restore", "copy.db")
    esme = await rig.bind()
    await rig.pass_time(120)

    assert await cli("cancel", "--all") == "1 cancelled\n"
    await cli("resume", "sendega")

    assert (await esme.delivery()).stat == "UNKNOWN"
    await rig.pass_time(120)
    assert len(rig.sendega.requests) == 1


async def test_a_backup_needs_no_secret(rig, cli):
    await rig.start()
    rig.account["password_env"] = "NOT_SET_FOR_CRON"

    await cli("backup", "copy.db")

    assert Path("copy.db").is_file()


async def test_root_leaves_nothing_that_the_service_cannot_open(rig, cli, monkeypatch):
    await rig.start()
    await rig.stop()
    given = []
    monkeypatch.setattr("os.geteuid", lambda: 0)
    monkeypatch.setattr("os.chown", lambda path, owner, group, **_: given.append((path.name, owner)))

    await cli("queue")

    assert given == [("smppbridge.lock", Path(rig.config["state_dir"]).stat().st_uid)]
