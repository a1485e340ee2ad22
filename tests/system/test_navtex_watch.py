"""The monitor's NAVTEX watch, with a neighbouring station on the simulated sea."""

import re
from datetime import datetime

import pytest

from station import API, wait_until

HEARD = "/monitor/navtex"


def gauge(station, name, bearer="navtex"):
    text = station.request("GET", "/metrics", status=200).body.decode()
    found = re.search(rf'navtex_{name}{{[^}}]*bearer="{bearer}"[^}}]*}} (\S+)', text)
    return found and float(found[1])


def heard(station, /, **filters):
    return station.get(HEARD, **filters)["messages"]


def test_a_neighbour_is_logged_and_makes_the_channel_busy(station):
    wait_until(lambda: gauge(station, "channel_busy") == 0)
    assert station.patch("/sea", navtex_neighbour=True)["settings"]["navtex_neighbour"]
    wait_until(lambda: gauge(station, "channel_busy") == 1)
    assert gauge(station, "channel_busy", "navtex-490") == 0

    [first] = wait_until(lambda: heard(station))
    assert first["text"] == "SIMULATED. NOWHERE BUOY UNLIT."
    assert (first["bearer"], first["header"]) == ("navtex", "XA01")
    assert (first["station"], first["subject_letter"]) == ("X", "A")
    assert (first["complete"], first["lost_characters"], first["error_rate"]) == (True, 0, 0)
    assert first["centre_hz"] == pytest.approx(7 + 4, abs=5)
    assert first["ebn0_db"] > 15
    started, ended = (datetime.fromisoformat(first[key]) for key in ("started_at", "heard_at"))
    assert (ended - started).total_seconds() == pytest.approx(7.3, abs=1)

    wait_until(lambda: gauge(station, "messages_heard_total") == 2)
    station.patch("/sea", navtex_neighbour=False)
    wait_until(lambda: gauge(station, "channel_busy") == 0)

    station.kill("monitor")
    wait_until(lambda: station.request("GET", API + HEARD).status == 200)
    page = station.get(HEARD, limit=1, station="x", bearer="navtex")
    assert page["messages"][0]["id"] > first["id"]
    assert heard(station, cursor=page["next"])[-1] == first
    assert heard(station, station="A") == heard(station, bearer="navtex-490") == []


@pytest.mark.parametrize("name, value", [("bearer", "navdat"), ("station", "XA"),
                                         ("station", "7"), ("station", "é")])
def test_a_bad_filter_is_named(shared_station, name, value):
    answer = shared_station.request("GET", API + HEARD, query={name: value}, status=400)
    assert f"the {name} must be" in answer.body.decode()
