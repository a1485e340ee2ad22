"""From REST to the air and back: real services, real samples, real time."""

import hashlib
import random
from datetime import datetime

import pytest

from station import wait_until

FASTEST = "[navdat]\nqam = 64\ncode_rate = 3/4\n"
MAIN = "/transmitters/main"


def noise(size, seed=1):
    """Bytes that do not compress."""
    return random.Random(seed).randbytes(size)


def instant(text):
    return datetime.fromisoformat(text).timestamp()


def assert_heard_whole(station, message, content):
    proof = station.wait_for_delivery(message["id"], "confirmed", timeout=150)["proof"]
    assert proof["sha256"] == hashlib.sha256(content).hexdigest() == message["sha256"]
    assert station.content(f"/monitor/files/{proof['monitor_file']}") == content
    assert station.content(f"/messages/{message['id']}") == content


def frames_emitted(station):
    entries = station.get(MAIN + "/log")["transmissions"]
    return sum(entry["frames"] for entry in entries if entry["emitted"])


def test_a_real_bulletin_and_ice_chart_are_confirmed_byte_for_byte(start_station, shared_data):
    station = start_station(FASTEST)
    files = [shared_data / "weather-ice" / name for name in
             ("nws_FZNT01_HSFAT1_202412231630.txt", "greenland_egg_code_chart_crop.png")]
    messages = [station.submit(file.read_bytes(), name=file.name) for file in files]
    for message, file in zip(messages, files):
        assert_heard_whole(station, message, file.read_bytes())
    chart, bulletin = station.get("/monitor/files")["files"]
    assert (bulletin["name"], bulletin["compressed"]) == (files[0].name, True)
    assert (chart["name"], chart["content_type"]) == (files[1].name, "image/png")


def test_each_step_is_recorded_and_the_monitor_measures_the_sea(start_station):
    station = start_station("[sea]\nsnr_db = 18\noffset_hz = -45\nclock_ppm = 90\n"
                            "[navdat]\ntransmitter_id = 2579999\n")
    content = noise(5000)
    message = station.submit(content, subject="Ice ☃", priority="safety")
    assert message["deliveries"][0]["state"] == "queued"
    assert_heard_whole(station, message, content)
    wait_until(lambda: station.delivery(message["id"])["times_sent"])
    events = [entry["event"] for entry in station.message(message["id"])["history"]]
    assert events[:2] == ["submitted", "on_air"] and {"sent", "confirmed"} <= set(events)
    reading = wait_until(lambda: station.get("/monitor/readings")["readings"])[0]
    assert reading["transmitter_id"] == 2579999
    assert reading["mode"] == {"bandwidth": 10, "qam": 16, "code_rate": "1/2"}
    assert reading["snr_db"] == pytest.approx(18, abs=1.5)
    assert reading["offset_hz"] == pytest.approx(-45, abs=1)
    assert 14 < reading["mer_db"] < 20 and 0 <= reading["ber"] < 0.02
    assert station.get("/monitor/files")["files"][0]["subject"] == "Ice ☃"


def test_the_same_content_needs_its_own_reception(station):
    first = station.submit(b"GALE 8")
    station.wait_for_delivery(first["id"], "confirmed")
    station.patch("/sea", snr_db=-30)
    second = station.submit(b"GALE 8")
    wait_until(lambda: station.delivery(second["id"])["times_sent"] >= 2)
    assert station.delivery(second["id"])["state"] == "sent"


def test_with_the_transmitter_off_nothing_is_confirmed(station):
    station.patch(MAIN, enabled=False)
    waiting = station.submit(b"MAYDAY RELAY", priority="distress")
    brief = station.submit(b"SHORT LIVED", valid_for=4)
    failed = station.wait_for_delivery(brief["id"], "failed")
    assert "expired" in failed["reason"] and station.message(brief["id"])["state"] == "expired"
    assert station.delivery(waiting["id"])["state"] == "queued"
    assert station.get(MAIN)["status"]["state"] == "transmitter_unavailable"
    assert frames_emitted(station) == 0 and station.get("/monitor/readings")["readings"] == []
    station.patch(MAIN, enabled=True)
    station.wait_for_delivery(waiting["id"], "confirmed")
    assert station.delivery(brief["id"])["state"] == "failed"


def test_too_little_power_is_sent_but_not_confirmed_until_a_retry_is_heard(station):
    station.patch(MAIN, power_watts=0.01)
    message = station.submit(b"BUOY ADRIFT")
    assert station.wait_for_delivery(message["id"], "sent", "confirmed")["state"] == "sent"
    station.patch(MAIN, power_watts=None)
    assert station.wait_for_delivery(message["id"], "confirmed")["times_heard"] == 1
    wait_until(lambda: station.delivery(message["id"])["times_sent"] >= 2)


def test_gaps_are_filled_from_a_repeat(start_station):
    station = start_station("[navdat]\nretry_after = 1s\n")
    content = noise(16000)
    message = station.submit(content)

    def held():
        return sum(file["groups_held"] for file in station.get("/monitor")["incomplete"])

    wait_until(lambda: held() >= 3)
    station.patch("/sea", snr_db=-20)
    wait_until(lambda: station.get("/queue")["queue"][0]["progress"] > 0.45)
    station.patch("/sea", snr_db=None)
    assert_heard_whole(station, message, content)
    delivery = wait_until(lambda: (d := station.delivery(message["id"]))["times_sent"] == 2 and d)
    second_end = [entry["time"] for entry in station.message(message["id"])["history"]
                  if entry["event"] == "sent"][1]
    confirmed_at = instant(delivery["confirmed_at"])
    assert instant(delivery["sent_at"]) < confirmed_at < instant(second_end) - 1


def test_priorities_go_in_order(station):
    station.patch(MAIN, enabled=False)
    priorities = ["routine", "safety", "urgency", "distress"]
    messages = [station.submit(noise(1500, i), priority=p) for i, p in enumerate(priorities)]
    wait_until(lambda: len(station.get("/queue")["queue"]) == 4)
    assert [entry["priority"] for entry in station.get("/queue")["queue"]] == priorities[::-1]
    station.patch(MAIN, enabled=True)
    heard = [instant(station.wait_for_delivery(m["id"], "confirmed")["confirmed_at"])
             for m in messages]
    assert heard == sorted(heard, reverse=True)


def test_distress_interrupts_a_file_which_then_resumes(station):
    content = noise(15000)
    chart = station.submit(content)
    station.wait_for_delivery(chart["id"], "on_air")
    distress = station.submit(b"MAYDAY RELAY", priority="distress")
    heard = station.wait_for_delivery(distress["id"], "confirmed")
    assert_heard_whole(station, chart, content)
    delivery = station.delivery(chart["id"])
    assert instant(delivery["on_air_at"]) < instant(heard["on_air_at"])
    assert instant(heard["confirmed_at"]) < instant(delivery["confirmed_at"])
    assert frames_emitted(station) < 1.3 * delivery["airtime"] / 0.4


def test_a_message_repeats_until_it_expires_and_the_monitor_then_drops_it(station):
    message = station.submit(b"FIRING EXERCISE", repeat_every=1, valid_for=9)
    wait_until(lambda: station.delivery(message["id"])["times_heard"] >= 2)
    wait_until(lambda: station.message(message["id"])["state"] == "expired")
    assert station.delivery(message["id"])["state"] == "confirmed"
    wait_until(lambda: station.get("/monitor/files")["files"] == [])
    assert station.get("/queue")["queue"] == []
    last = station.get(MAIN + "/log")["transmissions"][0]
    assert instant(last["ended_at"]) <= instant(message["valid_until"])
    assert station.cancel(message["id"], status=409)["field"] == "id"


def test_cancelling_stops_a_file_in_mid_air(station):
    chart = station.submit(noise(100000))
    station.wait_for_delivery(chart["id"], "on_air")
    assert station.cancel(chart["id"])["deliveries"][0]["state"] == "cancelled"
    after = station.submit(b"NEXT IN LINE")
    station.wait_for_delivery(after["id"], "confirmed")
    assert station.delivery(chart["id"])["state"] == "cancelled"
    assert station.cancel(chart["id"])["state"] == "cancelled"


def test_it_waits_for_another_station_except_in_distress(start_station):
    station = start_station("[sea]\nneighbour = yes\n")
    wait_until(lambda: (station.get("/monitor")["last_reading"] or {}).get("transmitter_id"))
    routine = station.submit(b"PILOT SUSPENDED")
    wait_until(lambda: station.get(MAIN)["status"]["state"] == "channel_busy")
    distress = station.submit(b"MAYDAY RELAY", priority="distress")
    station.wait_for_delivery(distress["id"], "sent", "confirmed")
    wait_until(lambda: station.get(MAIN)["status"]["state"] == "channel_busy")
    assert station.delivery(routine["id"])["state"] == "queued"
    station.patch("/sea", neighbour=False)
    station.wait_for_delivery(routine["id"], "confirmed")


def test_a_file_is_spread_over_time_slots(station):
    station.patch(MAIN, schedule="every 4s at 1s for 2s")
    content = noise(4000)
    assert_heard_whole(station, station.submit(content), content)
    runs = [run for run in station.get(MAIN + "/log")["transmissions"] if run["emitted"]]
    assert len(runs) >= 2
    for run in runs:
        start = instant(run["started_at"]) % 4
        assert 1 <= start and start + 0.4 * run["frames"] <= 3.001


def test_the_mode_can_change_in_mid_file(station):
    content = noise(9000)
    message = station.submit(content)
    station.wait_for_delivery(message["id"], "on_air")
    station.patch(MAIN, bandwidth=5, qam=64, code_rate="3/4", tis_qam=16)
    assert_heard_whole(station, message, content)
    assert station.get("/monitor")["last_reading"]["mode"] == {
        "bandwidth": 5, "qam": 64, "code_rate": "3/4"}


def test_the_monitor_keeps_what_its_ship_would_and_confirms_all(start_station):
    station = start_station("[monitor]\nmmsi = 257123450\ngroups = 025700001\n"
                            "position = 60, 179.5\n")
    kept = [{}, {"mmsi": "257123450"}, {"group": "025700001"}, {"area": "55,170,65,-170"},
            {"area": "60,-179.9,30"}]
    passed_over = [{"mmsi": "257999990"}, {"group": "025700002"}, {"area": "55,-10,65,10"}]
    messages = [station.submit(b"NOTICE", name=str(i), **address)
                for i, address in enumerate(kept + passed_over)]
    for message in messages:
        station.wait_for_delivery(message["id"], "confirmed")
    assert sorted(file["name"] for file in station.get("/monitor/files")["files"]) == list("01234")
    assert station.get("/monitor")["totals"]["filtered"] == 3


@pytest.mark.parametrize("body, query, status, field, cause", [
    (b"", {}, 400, "body", "empty"),
    (b"x", {"mmsi": "12345"}, 400, "mmsi", "12345"),
    (b"x", {"group": "257123450"}, 400, "group", "257123450"),
    (b"x", {"area": "91,0,92,1"}, 400, "area", "91"),
    (b"x", {"priority": "high"}, 400, "priority", "distress, urgency"),
    (b"x", {"valid_for": "-5"}, 400, "valid_for", "-5"),
    (b"x", {"repeat_every": "often"}, 400, "repeat_every", "often"),
    (b"x", {"bearers": "navdat,pigeon"}, 400, "bearers", "pigeon"),
    (b"x", {"bearers": "vde-sat"}, 422, "bearers", "cannot send on vde-sat"),
    (b"x", {"format": "morse"}, 400, "format", "morse"),
    (b"x", {"name": "../up"}, 400, "name", "folder"),
    (b"x", {"name": "n" * 256}, 400, "name", "255"),
    (b"x", {"subject": "a\nb"}, 400, "subject", "control"),
    (noise(100000), {"valid_for": "30"}, 422, "valid_for", "cannot be sent within"),
], ids=lambda value: repr(value)[:24])
def test_a_refusal_says_why_and_stores_nothing(shared_station, body, query, status, field, cause):
    problem = shared_station.submit(body, status=status, **query)
    assert problem["field"] == field and cause in problem["detail"]
    assert shared_station.get("/messages")["messages"] == []


def test_admission_follows_the_mode_the_slots_and_compression(station):
    station.patch(MAIN, enabled=False)
    station.submit(b"ICE " * 25000, valid_for=30)
    station.submit(noise(2000), valid_for=30)

    def refusal(**query):
        answer = station.request("POST", "/api/v1/messages", noise(2000), query=query)
        return answer.status == 422 and answer.json["detail"]

    station.patch(MAIN, bandwidth=1, qam=4)
    assert "1 kHz, 4-QAM" in wait_until(lambda: refusal(valid_for=30))
    station.patch(MAIN, bandwidth=10, schedule="every 24h at 0 for 1s")
    wait_until(lambda: "time slots" in (refusal(valid_for=600) or ""))
    station.submit(noise(2000), valid_for=600, priority="distress")
