"""How submitted files become messages, end one another, and are found again."""

import csv
import hashlib
import io
import json
import zipfile

import pytest

from samples import alert, forecast, group, navtex, soon
from station import API

BUOY = "WZ 1250\nEAST BUOY 54-10.5N 007-30.0E UNLIT."


def post(station, content, status=201, **query):
    return station.request("POST", f"{API}/messages", content, query=query, status=status).json


def download(station, message, what, **query):
    path = f"{API}/messages/{message['id']}/{what}"
    return station.request("GET", path, query=query, status=200).body


def test_an_alert_goes_out_as_text_and_is_kept_as_it_came(station):
    expires = soon(hours=2)
    original = alert("gale-1", expires=expires)
    message = station.submit(original, name="gale.xml")
    assert (message["format"], message["reference"], message["name"]) == ("cap", "gale-1",
                                                                          "gale.txt")
    assert message["valid_until"] == expires.strftime("%Y-%m-%dT%H:%M:%SZ")
    proof = station.wait_for_delivery(message["id"], "confirmed")["proof"]
    heard = station.content(f"/monitor/files/{proof['monitor_file']}")
    assert b"Southwest gale force 8 soon." in heard and b"<" not in heard
    assert heard == download(station, message, "broadcast")
    assert download(station, message, "content") == original
    assert message["sha256"] == hashlib.sha256(original).hexdigest() != proof["sha256"]

    record = json.loads(download(station, message, "record"))
    rows = list(csv.DictReader(io.StringIO(
        download(station, message, "record", format="csv").decode("utf-8-sig"))))
    for entries in (record["history"], rows):
        steps = {each["event"]: (each["actor"] or None, each["site"] or None) for each in entries}
        assert steps == {"submitted": ("admin", None), "on_air": (None, "main"),
                         "sent": (None, "main"), "confirmed": (None, "main")}
    assert station.submit(original, format="file")["broadcast"]["sha256"] == message["sha256"]


def test_a_dry_run_shows_what_a_submission_then_does(station):
    old = station.submit(navtex("GA28", BUOY, soon(hours=-1)))
    new = navtex("GA29", "WRECK 54-20.0N 007-00.0E.\nCANCEL WZ 1250 (GA28).")
    trial = post(station, new, 200, dry_run="yes", valid_for="1h")
    [shown] = trial["messages"]
    assert trial["ended"] == [old["id"]] and shown["id"] is None
    assert shown["parsed"]["geometry"]["type"] == "Point"
    assert shown["plan"][0]["text"] == new.decode()
    assert [each["state"] for each in station.get("/messages")["messages"]] == ["in_force"]
    real = post(station, new, valid_for="1h")
    assert real["messages"][0]["deliveries"][0]["airtime"] == shown["plan"][0]["airtime"] > 0
    assert real["ended"] == [old["id"]]
    assert station.message(old["id"])["end_reason"] == "cancelled by GA29"


def test_a_cancellation_holds_in_either_order_but_not_for_a_reused_header(station):
    station.submit(navtex("GA29", "CANCEL WZ 1250 (GA28).", soon(minutes=-30)))
    late = post(station, navtex("GA28", BUOY, soon(hours=-1)), 422)
    assert "already been cancelled by GA29" in late["detail"]
    reused = station.submit(navtex("GA28", "WZ 1400\nDERELICT ADRIFT."))
    station.submit(navtex("GA30", "CANCEL WZ 1250 (GA28).", soon(minutes=-20)))
    assert station.message(reused["id"])["state"] == "in_force"


def test_an_update_ends_its_alert_even_when_it_has_itself_expired(station):
    sent = soon(hours=-2)
    first = station.submit(alert("a", sent))
    outcome = post(station, alert("b", soon(hours=-1), soon(minutes=-1), kind="Update",
                                  references=f"met.example,a,{sent.isoformat()}"), 200)
    assert (outcome["ended"], outcome["skipped"][0]["cause"]) == ([first["id"]], "expired")


def test_a_new_edition_replaces_the_old_and_never_the_reverse(station):
    morning = station.submit(forecast(soon(hours=-6)))
    private = station.submit(forecast(soon(hours=-6)), mmsi="232001234")
    noon = station.submit(forecast(soon(hours=-1)))
    assert "replaced by" in post(station, forecast(soon(hours=-3)), 422)["detail"]
    charts = [station.submit(bytes([0, 1, day]), edition="ice") for day in (1, 2)]
    states = [station.message(each["id"])["state"] for each in (morning, private, noon, *charts)]
    assert states == ["cancelled", "in_force", "in_force", "cancelled", "in_force"]


def test_a_warning_saved_again_is_one_message(station):
    text = navtex("GA31", BUOY)
    first = station.submit(text)
    for variant in (text.replace(b"\n", b"\r\n"), text.lower(), text.decode().encode("utf-16")):
        again = station.submit(variant)
        assert (again["id"], again["duplicate"]) == (first["id"], True)
    assert station.submit(text, priority="urgency")["id"] != first["id"]


def test_one_bad_message_costs_no_other(station):
    over = navtex("GA02", f"FIRING.\nCANCEL THIS MSG {group(soon(hours=-1))}.", soon(hours=-5))
    log = navtex("GA01", "BUOY ADRIFT.") + over + navtex("GA03", "LIGHT UNLIT.")
    outcome = post(station, log, name="log.txt")
    assert [(each["reference"], each["name"]) for each in outcome["messages"]] == [
        ("GA01", "log-1.txt"), ("GA03", "log-3.txt")]
    assert [(each["id"], each["cause"]) for each in outcome["skipped"]] == [("GA02", "expired")]
    assert b"BUOY" not in download(station, outcome["messages"][1], "broadcast")
    assert "give valid_for" in post(station, over, 422)["detail"]
    assert "own end" in station.submit(over, valid_for="1h")["warnings"][0]


@pytest.mark.parametrize("status", ["Test", "Exercise", "Draft"])
def test_an_alert_that_is_not_real_is_never_sent(shared_station, status):
    problem = post(shared_station, alert("t", status=status), 422, valid_for="1h",
                   priority="distress")
    assert status in problem["detail"]


def test_ships_are_addressed_by_an_area_across_the_180th_meridian(start_station):
    for position, kept in [("51,-179.5", True), ("51,0", False)]:
        station = start_station(f"[monitor]\nposition = {position}\n")
        message = station.submit(alert("p", polygon="50,179 52,179 52,-179 50,-179 50,179"),
                                 area="message", margin_nm=10)
        proof = station.wait_for_delivery(message["id"], "confirmed")["proof"]
        assert (proof["monitor_file"] is not None) == kept


def test_filters_and_search(station):
    station.patch("/transmitters/main", enabled=False)
    buoy = station.submit(navtex("GA31", BUOY))["id"]
    gale = station.submit(alert("g", polygon="50,179 52,179 52,-179 50,179"))["id"]
    note = station.submit("Bouée éteinte \"OR\" NEAR(".encode(), subject="Île d'Yeu")["id"]
    station.cancel(note)

    def found(**query):
        return [each["id"] for each in station.get("/messages", **query)["messages"]]
    assert found(q="unlit BUOY") == found(q="unl") == found(q="54-10.5N") == [buoy]
    assert found(q="bouee ile") == found(q='"OR" NEAR(') == found(delivery="cancelled") == [note]
    assert found(q="buoy gale") == found(q="bouee", state="in_force") == []
    assert found(format="cap") == found(bbox="40,-179.5,60,-170") == [gale]
    assert found(bbox="50,170,60,8") == [gale, buoy] and found(bbox="50,10,60,170") == []
    assert found(since=soon(hours=1).isoformat()) == found(submitted_by="nobody") == []
    assert found(q="%", until=soon(hours=1).isoformat()) == [note, gale, buoy]
    features = station.request("GET", f"{API}/map", status=200).json["features"]
    assert {each["id"] for each in features} == {buoy, gale}
    station.request("GET", f"{API}/messages?q=" + "+".join("abcdefghijklm"), status=400)


def test_search_pages_without_gaps(station):
    station.patch("/transmitters/main", enabled=False)
    made = [station.submit(b"FOG BANK %d" % i if i % 3 else b"CLEAR", priority=priority)["id"]
            for i, priority in enumerate(["safety", "routine"] * 12)]
    seen, cursor = [], ""
    while cursor is not None:
        page = station.get("/messages", q="fog", priority="safety", limit=3, cursor=cursor)
        seen, cursor = seen + [each["id"] for each in page["messages"]], page["next"]
    assert seen == [made[i] for i in reversed(range(24)) if i % 3 and i % 2 == 0]


def test_an_ice_chart_is_simplified_to_its_airtime(shared_station, shared_data):
    chart = io.BytesIO()
    with zipfile.ZipFile(chart, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in (shared_data / "weather-ice" / "sigrid3").iterdir():
            archive.write(part, part.name)
    [whole] = post(shared_station, chart.getvalue(), 200, dry_run="yes")["messages"]
    message = shared_station.submit(chart.getvalue(), max_airtime="20s")
    assert 10 < message["deliveries"][0]["airtime"] <= 20 < whole["plan"][0]["airtime"]
    assert zipfile.ZipFile(io.BytesIO(download(shared_station, message, "broadcast"))).namelist()
    assert download(shared_station, message, "content") == chart.getvalue()


def test_the_station_reads_every_real_file_as_the_command_does(station, shorecast, shared_data):
    for folder in ("navtex-text", "cap", "s124", "weather-ice"):
        for path in sorted(each for each in (shared_data / folder).iterdir() if each.is_file()):
            read = shorecast("msi", "parse", path, status=None)
            answer = station.request("POST", f"{API}/messages", path.read_bytes(),
                                     query={"dry_run": "yes", "valid_for": "7d"})
            if read.returncode:
                assert answer.status in (400, 413, 422) and answer.json["detail"], path
                continue
            assert answer.status == 200, (path, answer.body)
            taken = answer.json["messages"] + answer.json["skipped"]
            assert {each["parsed"]["id"] for each in taken} == {
                json.loads(line)["id"] for line in read.stdout.splitlines()}, path
            assert all(each["cause"] != "refused" for each in answer.json["skipped"]), path


def test_a_stray_nul_does_not_hide_a_warning(shared_station):
    text = navtex("GA40", BUOY)
    [shown] = post(shared_station, text[:30] + b"\0" + text[30:], 200, dry_run="yes")["messages"]
    assert shown["reference"] == "GA40" and BUOY in shown["text"]


def test_a_message_that_reaches_beyond_its_positions_is_for_all_ships(shared_station):
    text = navtex("GA41", "BUOYS 54-10.5N 007-30.0E AND 56-105N 009-300E UNLIT.")
    [shown] = post(shared_station, text, 200, dry_run="yes", area="message")["messages"]
    assert shown["address"]["area"] == [] and "all ships" in str(shown["warnings"])
