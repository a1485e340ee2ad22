"""The audit trail: what reaches it, how it is read, and that tampering with api.db shows."""

import csv
import io
import json
import random
import subprocess
import sys
import threading

import pytest

from station import API, ROOT, wait_until
from trail import chained, database, grow, put_notes, wait_for_alarm

START = 1_800_000_000  # 2027-01-15T08:00:00Z


def fill(station, count=12):
    """Puts notes into the trail, and returns its verdict once they are there."""
    put_notes(station, [(START + i, f"officer{i % 2}", f"drill.step{i % 3}", f"t{i}", {"n": i})
                        for i in range(count)])
    wait_until(lambda: station.get("/audit", target=f"t{count - 1}")["entries"])
    verdict = station.get("/audit/verify")
    assert verdict["intact"] and verdict["entries"] == verdict["head"]["seq"] >= count
    return verdict


def first_bad(station):
    verdict = station.get("/audit/verify")
    assert verdict["intact"] == (verdict["first_bad"] is None)
    return verdict["first_bad"] and verdict["first_bad"]["seq"]


def change_power(station, watts):
    """A real change, which is in the trail on return."""
    station.patch("/transmitters/main", power_watts=watts)
    wait_until(lambda: any(each["detail"] == {"power_watts": watts} for each in
                           station.get("/audit", action="settings.changed")["entries"]))


def export(station, form):
    return station.request("GET", f"{API}/audit/export", query={"format": form}, status=200).body


def check_offline(folder, content, *heads):
    (folder / "export").write_bytes(content)
    return subprocess.run([sys.executable, ROOT / "scripts" / "check_audit.py", folder / "export",
                           *(f"{each['seq']}:{each['hash']}" for each in heads)],
                          capture_output=True, text=True)


def test_the_notes_of_every_service_arrive_once_and_apis_own_too(station):
    station.patch("/transmitters/main", qam=64, power_watts=500)
    put_notes(station, [(START, None, "drill.held", "x", None)], "ingest")
    export(station, "csv")

    def seen():
        return sorted((each["service"], each["actor"], each["action"], each["detail"].get("qam"))
                      for each in station.get("/audit")["entries"]
                      if each["action"].startswith(("settings.", "drill.", "audit.")))
    expected = [("api", "admin", "audit.exported", None), ("ingest", None, "drill.held", None),
                ("mux", "admin", "settings.changed", 64),
                ("navdat-tx", "admin", "settings.changed", None)]
    wait_until(lambda: seen() == expected)
    station.kill("api")
    assert first_bad(station) is None and seen() == expected


def test_filters_and_pages(station):
    fill(station, 3000)

    def targets(**query):
        found, cursor = [], ""
        while cursor is not None:
            page = station.get("/audit", cursor=cursor, limit=400, **query)
            found, cursor = found + [each["target"] for each in page["entries"]], page["next"]
        return found
    assert targets(actor="officer1", action="drill.step0") == [f"t{i}" for i in range(2997, 0, -6)]
    assert targets(target="t7") == ["t7"] and not targets(target="t7", actor="officer0")
    assert targets(since="2027-01-15T08:16:40Z", until="2027-01-15T09:25:00+01:00") == [
        f"t{i}" for i in range(1499, 999, -1)]
    assert not targets(until="2001-01-01T00:00:00Z") and not targets(actor="' OR 1 --")
    for path, name in (("", "since"), ("", "until"), ("", "limit"), ("/export", "format")):
        refusal = station.request("GET", f"{API}/audit{path}", query={name: "x"}, status=400)
        assert refusal.json["field"] == name


EDITS = [
    *((f"UPDATE audit SET {name} = {name} || ' ' WHERE seq = 5", 5)
      for name in ("service", "actor", "action", "target", "detail", "hash", "seal")),
    ("UPDATE audit SET time = time + 1 WHERE seq = 5", 5),
    ("UPDATE audit SET time = time + 1000000 WHERE seq = 5", 5),
    ("UPDATE audit SET target = CAST(target AS BLOB) WHERE seq = 5", 5),
    ("UPDATE audit SET target = target || char(0) || 'x' WHERE seq = 5", 5),
    ("UPDATE audit SET action = action || target, target = '' WHERE seq = 5", 5),
    ("DELETE FROM audit WHERE seq = 1", 1),
    ("DELETE FROM audit WHERE seq = 6", 6),
    ("DELETE FROM audit WHERE seq > 9", 10),
    ("DELETE FROM audit", 1),
    ("UPDATE audit SET seq = seq - 100 WHERE seq IN (4, 5);"
     "UPDATE audit SET seq = -91 - seq WHERE seq < 0", 4),
    ("INSERT INTO audit SELECT 0, time, service, actor, action, target, detail, hash, seal"
     " FROM audit WHERE seq = 6", 0),
]


def test_each_edit_shows_and_raises_the_alarm_which_clears_when_it_is_undone(station):
    fill(station)
    for edit, bad in EDITS:
        with database(station) as store:
            store.executescript(f"CREATE TABLE kept AS SELECT * FROM audit; {edit}")
        assert first_bad(station) == bad, edit
        alarm = wait_for_alarm(station, kind="audit_broken", cleared_at=None)
        assert alarm["text"].endswith(f"first at entry {bad}.") and alarm["severity"] == "critical"
        with database(station) as store:
            store.executescript("DELETE FROM audit WHERE seq < 1;"
                                "REPLACE INTO audit SELECT * FROM kept; DROP TABLE kept")
        assert first_bad(station) is None, edit
        wait_for_alarm(station, id=alarm["id"], state="cleared")


def test_an_inserted_entry_shows_and_the_trail_goes_on_past_it(station):
    fill(station)
    with database(station) as store:
        store.executescript(
            "UPDATE audit SET seq = -seq - 1 WHERE seq >= 7;"
            "UPDATE audit SET seq = -seq WHERE seq < 0;"
            "INSERT INTO audit SELECT 7, time, service, actor, action, target, detail, hash, seal"
            " FROM audit WHERE seq = 6")
    change_power(station, 10)
    assert first_bad(station) == 7


def test_a_rewritten_chain_fails_the_seal_and_a_noted_head(station, tmp_path):
    head = fill(station)["head"]
    with database(station) as store:
        store.execute("UPDATE audit SET actor = 'someone else' WHERE seq = 8")
        digest = "0" * 64
        for row in store.execute("SELECT * FROM audit ORDER BY seq").fetchall():
            digest = chained(digest, *row[:7])
            store.execute("UPDATE audit SET hash = ? WHERE seq = ?", (digest, row[0]))
    forged = export(station, "json")
    assert station.get("/audit/verify")["first_bad"] == {
        "seq": 8, "cause": "entry 8 was not sealed with this station's key"}
    assert check_offline(tmp_path, forged).returncode == 0
    assert "whose head was noted" in check_offline(tmp_path, forged, head).stderr


@pytest.mark.parametrize("damage", ["nothing else", "no anchor", "forged anchor", "no key"])
def test_a_tail_cut_while_stopped_shows_for_good(station, damage):
    fill(station)
    station.stop()
    with database(station) as store:
        store.execute("DELETE FROM audit WHERE seq > 9")
        digest, seal = store.execute("SELECT hash, seal FROM audit WHERE seq = 9").fetchone()
    if damage == "forged anchor":
        (station.state / "audit.anchor").write_text(f"9 {digest} {seal.hex()}\n")
    elif damage != "nothing else":
        (station.state / f"audit.{damage.split()[1]}").unlink()
    station.start()
    wait_for_alarm(station, kind="audit_broken")  # nobody asked
    change_power(station, 10)
    station.kill("api")
    assert first_bad(station) == (1 if damage == "no key" else 10)


def test_the_anchor_keeps_up_without_an_orderly_stop(station):
    head = fill(station)["head"]
    wait_until(lambda: (station.state / "audit.anchor").read_text().split()[1] == head["hash"])
    station.crash()
    with database(station) as store:
        store.execute("DELETE FROM audit WHERE seq >= ?", (head["seq"],))
    assert first_bad(station.start()) == head["seq"]


def test_killed_in_mid_flow_it_verifies_and_has_every_note_once(station):
    choice, total = random.Random(5), 0
    for turn in range(6):
        put_notes(station, [(START, None, "drill.held", str(total + i), {}) for i in range(4000)])
        goal, total = total + choice.randrange(3000), total + 4000
        wait_until(lambda: station.get("/audit", target=str(goal))["entries"])
        if turn % 2:
            station.kill("api")
        else:
            station.crash()
            station.start()
    wait_until(lambda: station.get("/audit", target=str(total - 1))["entries"])
    assert first_bad(station) is None and not station.events("audit.broken")
    with database(station) as store:
        held = store.execute("SELECT target FROM audit WHERE action = 'drill.held' ORDER BY seq")
        assert [target for target, in held] == [str(i) for i in range(total)]


def test_exports_agree_and_can_be_checked_offline(station, tmp_path):
    awkward = ["=1+1", "'quoted", 'a,"b"\r\nc', "Ærø 北", "-5"]
    put_notes(station, [(START, each, "drill.held", each, {each: 0.1}) for each in awkward])
    head = fill(station, 250)["head"]
    as_json, as_csv = export(station, "json"), export(station, "csv")
    entries = json.loads(as_json)["entries"]
    rows = list(csv.DictReader(io.StringIO(as_csv.decode(), newline="")))
    assert [each["hash"] for each in entries] == [each["hash"] for each in rows][:len(entries)]
    assert [each["target"] for each in rows if each["action"] == "drill.held"] == [
        "'=1+1", "''quoted", 'a,"b"\r\nc', "Ærø 北", "'-5"]
    for content in (as_json, as_csv, json.dumps({"entries": entries}, indent=2).encode()):
        assert json.loads(check_offline(tmp_path, content, head).stdout)["heads_matched"] == 1
        changed = check_offline(tmp_path, content.replace(b"t17", b"t71"), head)
        assert changed.returncode == 1 and "was changed" in changed.stderr
    cut = json.dumps({"entries": entries[:200]}).encode()
    assert "ends at entry 200" in check_offline(tmp_path, cut, head).stderr
    assert "incomplete" in check_offline(tmp_path, as_json.removesuffix(b"]}\n")).stderr


def test_a_long_trail_is_streamed_and_checked_while_others_are_served(station):
    station.stop()
    grow(station, 100_000)
    station.start().checked = False
    before, verdicts, served = station.peak_memory("api"), [], 0
    checking = threading.Thread(target=lambda: verdicts.append(station.get("/audit/verify")))
    checking.start()
    while checking.is_alive():
        served += bool(station.get("/audit", limit=1))
    assert verdicts[0]["intact"] and verdicts[0]["entries"] >= 100_000 and served > 3
    content = export(station, "csv")
    assert content.count(b"\n") > 100_000
    assert station.peak_memory("api") - before < len(content) / 3
