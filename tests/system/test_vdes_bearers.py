"""Messages on VDE and ASM, from submission to proof."""
import contextlib
import os
import random
import signal
import sqlite3

from station import wait_until

WARNING = b"""ZCZC BA42
GERMAN BIGHT. WRECK DANGEROUS TO NAVIGATION IN 54-10.5N 007-45.2E.
NNNN
"""


def ships(station):
    return station.get("/sea/ships")["ships"]


def transfers(station, message):
    """Oldest first."""
    listed = station.get("/vdes/transfers")["transfers"]
    return [each for each in reversed(listed) if each["message"] == message["id"]]


def states(station, message):
    return [each["state"] for each in transfers(station, message)]


def test_a_warning_is_broadcast_on_both_and_confirmed_by_the_monitor(station):
    message = station.submit(WARNING, bearers="vde,asm", repeat_every="0")
    for bearer in ("vde", "asm"):
        delivery = station.wait_for_delivery(message["id"], "confirmed", bearer=bearer)
        assert delivery["proof"]["by"] == "monitor"

    record = station.message(message["id"])["history"]
    assert all(each["site"] for each in record if each["event"] == "on_air")

    # Mux learns of the cancellation before the repeat has begun.
    mux = station.pid("mux")
    os.kill(mux, signal.SIGSTOP)
    try:
        station.call("POST", f"/messages/{message['id']}/repeat")
        station.cancel(message["id"])
    finally:
        os.kill(mux, signal.SIGCONT)
    wait_until(lambda: [each for each in station.get("/vdes/transfers")["transfers"]
                        if each["bearer"] == "asm" and not each["message"]
                        and each["state"] == "sent"],
               what="the notice's cancellation")


def test_a_file_for_a_ship_is_confirmed_by_its_acknowledgement(station):
    ship = ships(station)[0]["id"]
    message = station.submit(random.Random(1).randbytes(1500), bearers="vde", mmsi=str(ship))
    delivery = station.wait_for_delivery(message["id"], "confirmed", bearer="vde")
    assert delivery["proof"]["by"] == "acknowledgement"


def test_what_cannot_be_an_area_notice(shared_station):
    refused = shared_station.submit(b"NO PLACE GIVEN", status=422, bearers="asm")
    assert "needs a position" in refused["detail"]
    refused = shared_station.submit(WARNING, status=422, bearers="asm", group="021100000")
    assert "for a group" in refused["detail"]
    message = shared_station.submit(b"NO PLACE GIVEN EITHER", bearers="navdat,asm")
    assert message["bearers"] == ["navdat"]
    assert any("does not go on ASM" in each for each in message["warnings"])


def test_a_revoked_key_stops_a_file_that_waits_in_vde(station):
    group = "025700001"
    station.patch("/vdes", enabled=False)
    old = station.call("POST", "/keys/recipients", {"mmsi": group})
    message = station.submit(b"SEALED ORDERS", bearers="vde", group=group, encrypt="yes")
    wait_until(lambda: states(station, message) == ["queued"])
    station.call("POST", "/keys/recipients", {"mmsi": group})
    assert station.call("POST", f"/keys/recipients/{old['id']}/revoke")["rebuilt"] == 1
    wait_until(lambda: states(station, message) == ["stopped", "queued"])

    for service in ("mux", "vde"):
        station.kill(service)
    wait_until(station.is_healthy)
    station.patch("/vdes", enabled=True)
    station.wait_for_delivery(message["id"], "confirmed", bearer="vde")
    wait_until(lambda: states(station, message) == ["stopped", "sent"])


def test_a_repeat_that_misses_one_ship_is_tried_again_for_that_ship(start_station):
    station = start_station("[navdat]\nretry_after = 1s\n")
    first, second = (str(each["id"]) for each in ships(station)[:2])
    message = station.submit(b"BERTH 4", bearers="vde", mmsi=f"{first},{second}")
    assert station.wait_for_delivery(message["id"], "confirmed", bearer="vde")["times_sent"] == 1

    station.patch("/vdes", enabled=False)
    station.call("POST", f"/messages/{message['id']}/repeat")
    wait_until(lambda: states(station, message).count("queued") == 2)
    # A damaged copy fails at once, where a silent ship takes many tries.
    with contextlib.closing(sqlite3.connect(station.state / "vde.db", timeout=10)) as store, store:
        store.execute("UPDATE transfer_bytes SET sha256 = '' WHERE id IN"
                      " (SELECT id FROM transfers WHERE destination = ?)", [int(second)])
    station.patch("/vdes", enabled=True)
    wait_until(lambda: len(states(station, message)) > 4)
    assert [each["to"] for each in transfers(station, message)[2:]] == [first, second, second]
    assert states(station, message)[2:4] == ["delivered", "failed"]
