"""Bulletin boards, neighbours and the sharing plan, as an operator uses them."""

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils

from station import wait_until

NORTH = {"north": 57, "south": 55, "west": 7, "east": 9}


def test_a_board_is_signed_scheduled_and_outlives_a_kill(station):
    [first] = station.get("/vdes/boards")["boards"]
    assert (first["state"], first["version"], first["fragments"]) == ("in_force", 1, 4)
    point, payload = bytes.fromhex(station.get("/vdes/key")["public_key"]), bytes.fromhex(
        first["payload"])
    key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
    r, s = (int.from_bytes(half, "big") for half in (payload[-64:-32], payload[-32:]))
    key.verify(utils.encode_dss_signature(r, s), payload[:-64], ec.ECDSA(hashes.SHA256()))
    drawn = station.get(f"/vdes/boards/{first['id']}")["slot_map"]
    assert (drawn["lower"][85], drawn["upper"][24], drawn["functions"][14]) == (3, 14, "ASC")

    path = "/vdes/boards/" + station.call("POST", "/vdes/boards", {"duplex": True})["id"]
    second = station.call("POST", path + "/schedule")
    assert (second["state"], second["version"]) == ("announced", 2)
    station.kill("tbb")
    assert station.get(path)["payload"] == second["payload"]
    assert station.get("/vdes/key")["public_key"] == point.hex()
    assert "version 2" in station.patch(path, 409, duplex=False)["detail"]
    station.call("DELETE", path, status=409)

    path = "/vdes/boards/" + station.call("POST", "/vdes/boards")["id"]
    assert station.call("POST", path + "/schedule")["state"] == "scheduled"
    assert station.patch(path, renew=False)["state"] == "draft"
    wait_until(lambda: len(station.get("/audit", action="board.scheduled")["entries"]) == 2)


@pytest.mark.parametrize("leg, changes, faults", [
    (0, {1: "dc*6, dsch  DC*7 DSCH", 2: ""}, []),
    (0, {0: "BBSC*3 RAC*11"}, ["pattern of 14 slots does not fit"]),
    (0, {1: "DC*24 DSCH"}, ["must repeat in each TDMA frame", "has no signalling"]),
    (1, {2: "DC*15", 3: "DSCH DC*14"}, ["channel 17 has no signalling", "19 has no signalling"]),
    (1, {0: "BBSC*3 RAC*12"}, ["no ASC"]),
    (0, {0: "BBSC*13 " + "RAC " * 62}, ["fragments hold 234"]),
    (0, {"frequency": 1024, "bandwidth_khz": 25}, ["no channel 1024 of 25 kHz"]),
    (0, {"frequency": 2284}, ["defined twice", "no ASC"]),
])
def test_every_fault_is_named(shared_station, leg, changes, faults):
    draft = shared_station.call("POST", "/vdes/boards")
    path, channels = f"/vdes/boards/{draft['id']}", draft["channels"]
    for name, value in changes.items():
        (channels[leg]["tdma"] if isinstance(name, int) else channels[leg])[name] = value
    found = shared_station.patch(path, channels=channels)["faults"]
    assert len(found) == len(faults), found
    assert all(part in fault["text"] for part, fault in zip(faults, found)), found
    if faults:
        assert faults[0] in shared_station.call("POST", path + "/schedule", status=422)["detail"]
    shared_station.call("DELETE", path)


@pytest.mark.parametrize("changes, cause", [
    ({"lifetime_minutes": 64801}, "from 60 to 64800"),
    ({"area": {**NORTH, "south": 58}}, "north must be above"),
    ({"area": {"north": 1}}, "needs south"),
    ({"starts_at": "soon"}, "starts_at"),
    ({"version": 9}, "no member named version"),
    ({"channels": [7]}, "six patterns"),
    ({"channels": [{"frequency": 1284, "tdma": ["DATA*14"] * 6}]}, '"DATA*14" is not'),
    ({"channels": [{"frequency": 1284, "tdma": ["RAC " * 60] * 6}]}, "a board 128"),
])
def test_a_malformed_draft_is_refused(shared_station, changes, cause):
    assert cause in shared_station.call("POST", "/vdes/boards", changes, status=400)["detail"]


def test_neighbours_have_their_own_areas_and_slots(station):
    def refusal(**changes):
        body = {**north, **changes}
        return station.call("POST", "/vdes/neighbours", body, status=409)["detail"]

    north = {"name": "Nørre", "area": NORTH, "tdma_channels": [4, 5], "board_frames": [7]}
    assert "TDMA channels [4,5]" in refusal()
    station.patch("/vdes/plan", tdma_channels=[1, 2, 3])
    assert "board frames [7]" in refusal()
    assert "takes 4 BBSC slots" in station.patch("/vdes/plan", 409, board_frames=[0])["detail"]
    station.patch("/vdes/plan", board_frames=[0, 1])
    assert "board 1: the service area overlaps" in refusal(area={**NORTH, "south": 54.5})
    path = "/vdes/neighbours/" + station.call("POST", "/vdes/neighbours", north)["id"]
    assert "overlaps that of Nørre" in refusal(name="Another")
    assert "Nørre" in station.patch("/vdes/plan", 409, tdma_channels=[4])["detail"]
    station.patch(path, 409, board_frames=[1])
    assert [each["board_frames"] for each in station.get("/vdes/neighbours")["neighbours"]] == [[7]]
    wait_until(lambda: station.get("/vdes/allocations")["pairs"] == 6)

    draft = station.call("POST", "/vdes/boards", {"area": {**NORTH, "south": 53}})
    assert [fault["field"] for fault in draft["faults"]] == ["area"]
    station.call("DELETE", path)
    assert not station.get(f"/vdes/boards/{draft['id']}")["faults"]
