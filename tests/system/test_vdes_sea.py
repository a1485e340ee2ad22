"""The simulated VDES ships and the monitor's watch, in a running station."""

import hashlib
import random

import pytest

from station import API, wait_until

FIRST, SECOND, THIRD = 999000001, 999000002, 999000003
TEXT_APPLICATION = b"\x00\x40"  # DAC 1, FI 0


def ship(station, mmsi):
    return next(each for each in station.get("/sea/ships")["ships"] if each["id"] == mmsi)


def send(station, mmsi, content, status=200, **query):
    return station.request("POST", f"{API}/sea/ships/{mmsi}/send", content, query=query,
                           status=status).json


def outcome(station, mmsi, sending):
    def ended():
        now = next(each for each in ship(station, mmsi)["sent"] if each["id"] == sending["id"])
        return now["state"] in ("sent", "delivered", "failed") and now
    return wait_until(ended, what="the end of a ship's transfer")


def received(station, mmsi, source):
    files = wait_until(lambda: [each for each in ship(station, mmsi)["received"]
                                if each["source"] == source], what=f"a file from {source}")
    return files[0], station.content(f"/sea/ships/{mmsi}/files/{files[0]['id']}")


def test_a_file_goes_from_ship_to_ship(station):
    wait_until(lambda: all(each["board_version"] for each in station.get("/sea/ships")["ships"]),
               what="the ships to hear the board")
    content = random.Random(1).randbytes(1500)
    sending = send(station, FIRST, content, name="prøve.bin", to=SECOND)
    assert outcome(station, FIRST, sending)["state"] == "delivered"
    file, got = received(station, SECOND, FIRST)
    assert got == content
    assert (file["name"], file["bearer"], file["size"]) == ("prøve.bin", "vde", 1500)
    assert file["sha256"] == sending["sha256"] == hashlib.sha256(content).hexdigest()
    assert not ship(station, THIRD)["received"]
    assert max(station.peak_memory(name) for name in ("seasim", "monitor")) < 64 << 20


def test_a_broadcast_reaches_the_monitor_and_only_the_ships_in_range(station):
    far = station.patch(f"/sea/ships/{THIRD}", position="56.0,7.9")
    assert (far["sailing"], round(far["range_km"])) == (False, 222) and far["snr_db"] < 0
    content = TEXT_APPLICATION + b"EXERCISE" * 6
    sending = send(station, FIRST, content, bearer="asm", to="all")
    assert outcome(station, FIRST, sending)["state"] == "sent"
    file, got = received(station, SECOND, FIRST)
    assert (got, file["bearer"], file["destination"]) == (content, "asm", 0)
    heard, = wait_until(lambda: station.get("/monitor/vdes", bearer="asm")["broadcasts"])
    assert (heard["source"], heard["sha256"]) == (FIRST, hashlib.sha256(content).hexdigest())
    assert not station.get("/monitor/vdes", bearer="vde")["broadcasts"]
    assert not ship(station, THIRD)["received"]
    assert station.patch(f"/sea/ships/{THIRD}", position=None)["range_km"] == 12


def test_switching_a_ship_off_fails_what_it_had_to_send(shared_station):
    sending = send(shared_station, THIRD, random.Random(2).randbytes(1 << 20))
    assert not shared_station.patch(f"/sea/ships/{THIRD}", on=False)["on"]
    assert outcome(shared_station, THIRD, sending)["reason"] == "the ship was switched off"
    assert "switched off" in send(shared_station, THIRD, b"x", status=409)["detail"]
    assert shared_station.patch(f"/sea/ships/{THIRD}", on=True)["on"]


@pytest.mark.parametrize("mmsi, size, query, status, cause", [
    (999000004, 1, {}, 404, "no simulated ship"),
    (FIRST, (1 << 20) + 1, {}, 413, "up to 1048576 bytes"),
    (FIRST, 0, {}, 400, "empty"),
    (FIRST, 1, {"to": "everyone"}, 400, "an MMSI or all"),
    (FIRST, 1, {"to": FIRST}, 400, "itself"),
    (FIRST, 1, {"bearer": "ais"}, 400, "vde or asm"),
    (FIRST, 1, {"short": "perhaps"}, 400, "yes or no"),
    (FIRST, 1, {"hold": "yes", "to": "all"}, 400, "poll"),
    (FIRST, 1, {"name": "n" * 256}, 400, "255 bytes"),
])
def test_a_bad_order_is_refused_with_its_cause(shared_station, mmsi, size, query, status, cause):
    assert cause in send(shared_station, mmsi, bytes(size), status=status, **query)["detail"]


def test_a_bad_change_changes_nothing(shared_station):
    for changes in ({"position": "91,0"}, {"position": 54}, {"speed": 3}):
        shared_station.patch(f"/sea/ships/{FIRST}", status=400, on=False, **changes)
    assert ship(shared_station, FIRST)["on"]
    shared_station.request("GET", f"{API}/sea/ships/{FIRST}/files/1/content", status=404)
