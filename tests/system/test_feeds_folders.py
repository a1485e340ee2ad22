"""Watched folders, and the inbox."""

import os
import re
import shutil

import pytest

from publisher import Source, alert, atom, create_source, holding
from station import API, wait_until


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "watched").mkdir()
    return tmp_path / "watched"


def watch(station, folder, **rules):
    name = re.sub(r"[^a-z0-9]", "", folder.parent.name)
    return Source(station, name, folder=str(folder), **{"interval": 0.1, "settle": 0.1, **rules})


def names(folder):
    return sorted(os.listdir(folder)) if folder.is_dir() else []


def drop(folder, name, content, into="done"):
    """Puts a file in the folder, and waits until it has been put away."""
    def files():
        return [each for each in names(folder / into) if not each.endswith(".reason.txt")]
    before = len(files())
    (folder / ".new").write_bytes(content.encode() if isinstance(content, str) else content)
    (folder / ".new").rename(folder / name)
    wait_until(lambda: len(files()) > before, what=f"{name} to reach {into}")


@pytest.mark.parametrize("config, state", [(None, "in_force"),
                                           ("[messages]\napproval = yes\n", "draft")])
def test_every_station_has_an_inbox(start_station, config, state):
    station = start_station(config)
    inbox = station.state / "inbox"
    assert station.get("/sources/inbox")["folder"] == str(inbox.resolve())
    drop(inbox, "gale.txt", "GALE WARNING")
    [message] = Source(station, "inbox").messages()
    assert (message["name"], message["state"]) == ("gale.txt", state)
    assert (inbox / "done" / "gale.txt").read_text() == "GALE WARNING"
    station.request("DELETE", f"{API}/sources/inbox", status=409)
    station.patch("/sources/inbox", 409, folder=str(station.folder))


def test_which_folders_can_be_watched(shared_station, folder):
    watch(shared_station, folder)
    for path, status in ((f"{folder}/../watched/", 409), (folder / "absent", 422), ("here", 400),
                         (shared_station.state, 422), (shared_station.state / "run", 422)):
        problem = create_source(shared_station, status, name="other", folder=str(path),
                                enabled=False)
        assert problem["field"] == "folder"


def test_half_written_files_and_oddities_are_left(shared_station, folder):
    source = watch(shared_station, folder)
    left = [".hidden", "a.part", "b.TMP", "c.txt.filepart", "d.crdownload", "e.txt~", "~$f.doc"]
    for name in left:
        (folder / name).write_text("HALF")
    (folder.parent / "outside").write_text("NOT FOR THE AIR")
    (folder / "link").symlink_to(folder.parent / "outside")
    (folder / "subfolder").mkdir()
    os.mkfifo(folder / "pipe")
    with (folder / "open.txt").open("w") as writer:
        print("FIRST HALF", file=writer, flush=True)
        drop(folder, "later.txt", "LATER")
        source.poll()
        assert [each["name"] for each in source.messages()] == ["later.txt"]
        print("SECOND HALF", file=writer)
    wait_until(lambda: "open.txt" in names(folder / "done"))
    assert [each["size"] for each in source.messages()] == [5, 23]
    assert set(names(folder)) == {*left, "link", "subfolder", "pipe", "done", ".taking"}


def test_a_refused_file_goes_to_failed_with_its_reason(shared_station, folder):
    source = watch(shared_station, folder)
    folder.chmod(0o750)
    cases = {"broken.xml": (alert("a")[:300], "."), "empty": ("", "empty"),
             "huge": (bytes((16 << 20) + 1), "larger than the limit"),
             "test.cap": (alert("t", status="Test"), "status is Test"),
             "old.cap": (alert("o", expires=-5), "past")}
    for name, (content, cause) in cases.items():
        drop(folder, name, content, "failed")
        assert re.search(cause, (folder / "failed" / f"{name}.reason.txt").read_text())
    assert (folder / "failed" / "empty.reason.txt").stat().st_mode & 0o777 == 0o640
    drop(folder, "empty", "", "failed")
    assert len(names(folder / "failed")) == 12 and not source.messages()
    assert "broken.xml" in source.wait_for_alarms("feed_refused")[0]["text"]
    source.poll()
    drop(folder, "good.cap", alert("good"))
    source.wait_for_alarms()
    drop(folder, "mixed.atom", atom("<entry><title>x</title></entry>", holding(alert("rest"))))
    assert source.in_force() == ["good", "rest"]
    assert "neither" in (folder / "done" / "mixed.atom.reason.txt").read_text()


def test_a_file_under_the_same_name_is_a_new_edition(shared_station, folder):
    source = watch(shared_station, folder)
    texts = ["Ice in the bay.", "No ice.", "No ice."]
    for text in texts:
        drop(folder, "ice.txt", text)
    drop(folder, "fog.txt", "Fog.")
    assert [each["state"] for each in source.messages()] == ["cancelled", "in_force", "in_force"]
    assert sorted(each.read_text() for each in (folder / "done").glob("*ice.txt")) == texts


def test_any_file_name_will_do(shared_station, folder):
    source = watch(shared_station, folder)
    for n, name in enumerate(["bø.txt", "a\\b\n.txt", os.fsdecode(b"caf\xe9"), *["x" * 255] * 2]):
        drop(folder, name, f"NOTICE {n}")
    assert len(source.messages()) == 5 and source.messages()[0]["name"] == "bø.txt"
    drop(folder, "y" * 255, "", "failed")


def test_a_vanished_folder_is_a_failing_source(shared_station, folder):
    source = watch(shared_station, folder)
    shutil.rmtree(folder)
    assert str(folder) in source.wait_for_alarms("feed_failing")[0]["text"]
    folder.mkdir()
    drop(folder, "back.txt", "BACK")
    source.wait_for_alarms()


def test_a_file_that_was_stored_but_not_put_away_is_not_taken_twice(station, folder):
    source = watch(station, folder)
    (folder / "done").symlink_to(folder.parent)  # never followed, so the move fails
    (folder / "gale.txt").write_text("GALE")
    source.wait_for_alarms("feed_failing")
    station.cancel(source.messages()[-1]["id"])
    station.kill("ingest")
    (folder / "done").unlink()
    wait_until(lambda: names(folder / "done") == ["gale.txt"])
    assert [each["name"] for each in source.messages()].count("gale.txt") == 1


def test_kills_lose_no_file_and_repeat_none(station, folder):
    source = watch(station, folder)
    expected = []
    for batch in range(3):
        for n in range(60):
            expected.append(f"{batch}-{n:02}.txt")
            (folder / expected[-1]).write_text(f"NOTICE {batch} {n}")
        wait_until(lambda: len(names(folder / "done")) > 60 * batch)
        station.kill("ingest")
    wait_until(lambda: names(folder / "done") == expected)
    assert sorted(each["name"] for each in source.messages()) == expected
