"""Messages on VDE and ASM, from submission to proof."""
import random

from station import wait_until

WARNING = b"""ZCZC BA42
GERMAN BIGHT. WRECK DANGEROUS TO NAVIGATION IN 54-10.5N 007-45.2E.
NNNN
"""


def ships(station):
    return station.get("/sea/ships")["ships"]


def test_a_warning_is_broadcast_on_both_and_confirmed_by_the_monitor(station):
    message = station.submit(WARNING, bearers="vde,asm")
    for bearer in ("vde", "asm"):
        delivery = station.wait_for_delivery(message["id"], "confirmed", bearer=bearer)
        assert delivery["proof"]["by"] == "monitor"

    station.cancel(message["id"])
    wait_until(lambda: [each for each in station.get("/vdes/transfers")["transfers"]
                        if each["bearer"] == "asm" and not each["message"] and each["state"] == "sent"],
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
