"""The vde service on the simulated sea, with its ships."""

import random
import signal

import pytest

from station import API, wait_until

SHIP, OTHER = "999000001", "999000002"


def aboard(station, mmsi=SHIP):
    return next(each for each in station.get("/sea/ships")["ships"] if each["id"] == int(mmsi))


def upload(station, content, mmsi=SHIP, **query):
    return station.request("POST", f"{API}/sea/ships/{mmsi}/send", content, query=query,
                           status=200).json


def short(station, status=201, **body):
    return station.call("POST", "/vdes/short-messages", body, status=status)


def ended(station, transfer):
    def look():
        now = station.get(f"/vdes/transfers/{transfer['id']}")
        return now if now["ended_at"] else None
    return wait_until(look, what="the transfer to end")


def arrived(station, **facts):
    def look():
        return [item for item in station.get("/vdes/inbox")["items"]
                if facts.items() <= item.items()]
    return wait_until(look, what=f"an item with {facts}")


def contents_aboard(station, mmsi=SHIP):
    return [station.content(f"/sea/ships/{mmsi}/files/{each['id']}")
            for each in aboard(station, mmsi)["received"]]


def heard(station):
    return sum(carrier["bursts_heard"] for carrier in station.get("/vdes")["carriers"])


def test_short_messages_reach_a_ship_and_show_in_the_slots(shared_station):
    station = shared_station
    asked = short(station, to=SHIP, text="Liegeplatz 4, Süd")
    told = short(station, to=OTHER, hex="00ff10", acknowledge=False)
    assert ended(station, asked)["state"] == "delivered"
    assert "Liegeplatz 4, Süd".encode() in contents_aboard(station)
    assert ended(station, told)["state"] == "sent"
    wait_until(lambda: b"\x00\xff\x10" in contents_aboard(station, OTHER))
    bursts = {(burst["direction"], burst["source"])
              for carrier in station.get("/vdes/slots")["carriers"] for burst in carrier["bursts"]}
    assert {("sent", "009990001"), ("heard", SHIP)} <= bursts
    assert ("heard", "009990001") not in bursts
    assert SHIP in [ship["id"] for ship in station.get("/vdes/ships")["ships"]]
    assert asked["id"] in [entry["target"] for entry in
                           station.get("/audit", action="vdes.short_message_queued")["entries"]]


def test_a_polled_ship_gives_its_file(shared_station):
    station, content = shared_station, random.Random(1).randbytes(3000)
    upload(station, content, name="noon report.bin", hold="yes")
    poll = station.call("POST", f"/vdes/ships/{SHIP}/poll", status=201)
    [item] = arrived(station, name="noon report.bin")
    assert (item["from"], item["format"]) == (SHIP, "message_file")
    assert station.content(f"/vdes/inbox/{item['id']}") == content
    assert ended(station, poll)["state"] == "delivered"


def test_an_observation_goes_to_the_ships_and_one_of_theirs_is_decoded(shared_station):
    station = shared_station
    made = station.call("POST", "/vdes/observations", {"lat": 54.25, "lon": 7.5, "wspeed": 21})
    assert ended(station, made)["state"] == "sent"
    [record] = wait_until(lambda: [each for each in aboard(station)["received"]
                                   if each["bearer"] == "asm"])
    upload(station, station.content(f"/sea/ships/{SHIP}/files/{record['id']}"), bearer="asm",
           to="all")
    [item] = arrived(station, bearer="asm")
    decoded = item["application"]["decoded"]
    assert (decoded["lat"], decoded["lon"], decoded["wspeed"]) == (54.25, 7.5, 21)


@pytest.mark.parametrize("body, status, cause", [
    ({"to": "99900001", "text": "A"}, 400, "nine digits"),
    ({"to": "009990001", "text": "A"}, 422, "this station"),
    ({"text": "A", "hex": "41"}, 400, "either"),
    ({"hex": "4"}, 400, "pairs"),
    ({"text": "A", "acknowledge": True}, 400, "broadcast"),
    ({"text": "A", "colour": "red"}, 400, "colour"),
    ({"text": "A" * 208}, 413, "at most 207"),
])
def test_a_bad_short_message_is_refused_with_its_cause(shared_station, body, status, cause):
    assert cause in short(shared_station, status, **body)["detail"]


def test_a_transfer_outlasts_a_mute_and_a_kill_and_raises_an_alarm(start_station):
    station = start_station("[alarms]\ntransmitter_off_after = 1s\n")
    assert station.patch("/vdes", enabled=False)["state"] == "muted"
    made = short(station, to=SHIP, text="WAIT")
    station.kill("vde")

    def alarms():
        return [each for each in station.get("/alarms")["alarms"]
                if each["subject"] == "vdes" and not each["cleared_at"]]
    wait_until(alarms)
    assert station.get(f"/vdes/transfers/{made['id']}")["state"] == "queued"
    assert not any(carrier["bursts_sent"] for carrier in station.get("/vdes")["carriers"])
    station.patch("/vdes", enabled=True)
    assert ended(station, made)["state"] == "delivered"
    assert contents_aboard(station) == [b"WAIT"]
    wait_until(lambda: not alarms())


@pytest.mark.parametrize("service", ["vde", "tbb"])
def test_an_upload_survives_a_kill_in_its_middle(station, service):
    content = random.Random(2).randbytes(12000)
    upload(station, content, name="log.bin")
    wait_until(lambda: heard(station) >= 4)
    assert not station.get("/vdes/inbox")["items"]
    station.kill(service)
    wait_until(lambda: aboard(station)["sent"][0]["state"] == "delivered")
    [item] = station.get("/vdes/inbox")["items"]
    assert station.content(f"/vdes/inbox/{item['id']}") == content


def test_short_messages_go_on_while_tbb_is_down(shared_station):
    station = shared_station
    versions = wait_until(lambda: station.get("/vdes")["manager"]["board_versions"])
    station.kill("tbb", signal.SIGSTOP, wait=False)
    try:
        made = short(station, to=SHIP, text="STILL HERE")
        wait_until(lambda: not station.get("/vdes")["manager"]["reachable"])
        assert ended(station, made)["state"] == "delivered"
        assert station.get("/vdes")["manager"]["board_versions"] == versions
    finally:
        station.kill("tbb", signal.SIGCONT, wait=False)
    wait_until(lambda: station.get("/vdes")["manager"]["reachable"])
