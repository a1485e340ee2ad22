"""A message ends just what it is meant to: no unrelated warning, and no cancelled one is left."""

import json

import pytest

from samples import alert, forecast, navtex, soon
from station import API


def states(station, *messages):
    return [station.message(each["id"])["state"] for each in messages]


def post(station, content, **query):
    return station.request("POST", f"{API}/messages", content, query=query)


def chain():
    """An alert, its update, and the update's cancellation."""
    times = [soon(minutes=-30), soon(minutes=-20), soon(minutes=-10)]
    return (alert("a", times[0]),
            alert("b", times[1], kind="Update", references=f"met.example,a,{times[0].isoformat()}"),
            alert("c", times[2], kind="Cancel", references=f"met.example,b,{times[1].isoformat()}"))


def test_a_name_that_two_warnings_share_ends_only_the_one_meant(station):
    buoy = station.submit(navtex("GA28", "WZ 1250\nBUOY UNLIT.", soon(hours=-9)))
    wreck = station.submit(navtex("GA28", "WZ 1350\nDANGEROUS WRECK.", soon(hours=-2)))
    station.submit(navtex("GA29", "CANCEL WZ 1250 (GA28)."))
    italian = station.submit(navtex("RA11", "COASTAL WARNING NR. 390/26\nROCK.", soon(hours=-2)))
    station.submit(navtex("XA12", "CANCEL COASTAL WARNING 390/26."))
    storm = station.submit(alert("2026-001", soon(hours=-1)))
    station.submit(alert("2026-001").replace(b"met.example", b"ice.example"))
    assert states(station, buoy, wreck, italian, storm) == ["cancelled", *["in_force"] * 3]


@pytest.mark.parametrize("middle_is_draft", [False, True])
def test_a_chain_holds_when_its_middle_never_goes_out(station, middle_is_draft):
    first, update, cancellation = chain()
    original = station.submit(first)
    if middle_is_draft:
        station.submit(update, draft="yes")
    station.submit(cancellation)
    post(station, update)
    assert states(station, original) == ["cancelled"]


def test_a_refused_cancellation_is_still_remembered(station):
    sent = soon(hours=-2)
    assert post(station, alert("z", soon(hours=-1), soon(minutes=-1), kind="Cancel",
                               references=f"met.example,e,{sent.isoformat()}")).status == 422
    assert "cancelled by z" in post(station, alert("e", sent)).json["detail"]


def test_editions_end_no_more_than_they_replace(station):
    issued = soon(hours=-1)
    heading, rest = forecast(issued, "HURRICANE FORCE 12.").split(b"\n", 1)
    correction = station.submit(heading + b" CCA\n" + rest)
    assert post(station, forecast(issued)).status == 422
    later = station.submit(b"\0A", edition="k", starts_at=soon(hours=10).isoformat())
    station.submit(b"\0B", edition="k")
    north = station.submit(b"\0C", edition="g", area="58,0,60,2")
    station.submit(b"\0D", edition="g", area="40,0,42,2")
    first, update, _ = chain()
    for_all = station.submit(first)
    station.submit(update, mmsi="232001234")
    assert states(station, correction, later, north, for_all) == [
        "in_force", "approved", "in_force", "in_force"]


def test_s124_tells_where_and_a_corrected_position_replaces_it(station, shared_data):
    original = (shared_data / "s124" / "iho_1242C00SAMPLES3.GML").read_bytes()
    wrong, right = (station.submit(content, valid_for="1d")
                    for content in (original, original.replace(b"60.9", b"50.9")))
    assert states(station, wrong, right) == ["cancelled", "in_force"]
    assert "In area bound by" in station.message(right["id"])["text"]


def test_a_warning_between_navtex_messages_is_not_passed_over_in_silence(shared_station):
    log = navtex("KA01", "ONE.") + b"NAVAREA I 300/26 DERELICT ADRIFT\n" + navtex("KA02", "TWO.")
    assert "no ZCZC line" in post(shared_station, log, dry_run="yes").json["problems"][0]


def test_no_words_go_out_on_one_persons_say(start_station):
    station = start_station("[messages]\napproval = yes\n")
    later = station.submit(b"LATER", priority="distress", starts_at=soon(hours=1).isoformat())
    assert later["state"] == "draft"
    message = station.submit(b"MAYDAY RELAY", priority="distress")
    path = f"{API}/messages/{message['id']}"
    station.request("PATCH", path, json.dumps({"priority": "routine"}), status=403)
    station.request("POST", f"{path}/cancel?announce=yes&reason=LEAVE+THE+STRAIT", status=200)
    [notice] = station.get("/messages", format="cancellation")["messages"]
    assert "STRAIT" not in station.message(notice["id"])["text"]
    station.request("POST", f"{API}/messages/{notice['id']}/cancel?announce=yes", status=422)
