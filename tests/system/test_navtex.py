"""NAVTEX on the running station. The rules of its slots are tested in simulated time, in C."""

import time
from datetime import datetime

import pytest

from samples import navtex
from station import API, wait_until

QUICK = "[navtex]\nphasing = 2.24s\nno_messages_on_hand = no\n"


def rehearse(station, text, **query):
    body = text.encode() if isinstance(text, str) else text
    answer = station.request("POST", f"{API}/messages", body, query={"dry_run": "yes", **query},
                             status=200).json
    return (answer["messages"] + answer["skipped"])[0]


def plan_of(shown):
    return {each["bearer"]: each for each in shown["plan"]}


def test_a_warning_is_heard_on_each_channel_and_its_cancellation_names_it(start_station):
    station = start_station(QUICK)
    station.patch("/navtex/channels/navtex-490", letter="c")
    message = station.submit("Épave zczc 54°N".encode(), priority="urgency", navtex_subject="a",
                             bearers="navtex,navtex-490,navtex-4209")
    proofs = [station.wait_for_delivery(message["id"], "confirmed", bearer=bearer)["proof"]
              for bearer in message["bearers"]]
    assert [(each["header"], each["character_error_rate"]) for each in proofs] == [
        ("SA01", 0), ("CA01", 0), ("UA01", 0)]
    [heard] = {each["text"] for each in station.get("/monitor/navtex")["messages"]
               if each["complete"]}
    assert heard.startswith("EPAVE") and "ZCZC" not in heard
    assert heard in {each["text"] for each in station.get("/navtex/log")["sendings"]}

    station.kill("mux")
    station.request("POST", f"{API}/messages/{message['id']}/cancel?announce=yes", status=200)
    [notice] = station.get("/messages", format="cancellation")["messages"]
    assert "SA01" in notice["subject"]
    [entry] = wait_until(lambda: [each for each in station.get("/navtex")["channels"][0]["messages"]
                                  if each["message"] == notice["id"]])
    assert entry["header"] == "SA02"


@pytest.mark.parametrize("scale, ahead", [("utc", 0), ("gps", 18), ("tai", 37)])
def test_a_slot_is_keyed_by_utc_whatever_the_clock_counts(start_station, scale, ahead):
    station = start_station(f"{QUICK}schedule = every 24h at 0 for 1s\n[clock]\nscale = {scale}\n")
    opens = (int(time.time()) - ahead + 7) // 2 * 2
    if opens % 86400 > 86300:
        pytest.skip("the slot would cross midnight")
    station.patch("/navtex/channels/navtex", schedule=f"every 24h at {opens % 86400} for 90s")
    message = wait_until(lambda: station.request(
        "POST", f"{API}/messages?bearers=navtex&valid_for=1h", b"FOG").json.get("messages"))[0]
    wait_until(lambda: station.delivery(message["id"], "navtex")["on_air_at"])
    assert time.time() >= opens + ahead
    keyed = datetime.fromisoformat(station.get("/navtex/log")["sendings"][-1]["started_at"])
    assert opens <= keyed.timestamp() < opens + 10  # later only on a machine that is overloaded


def test_nothing_is_sent_while_muted_or_over_a_neighbour(start_station):
    station = start_station(f"{QUICK}enabled = no\n[sea]\nnavtex_neighbour = yes\n"
                            "[alarms]\nchannel_busy_after = 2s\n")
    message = station.submit(b"MAYDAY", priority="distress")

    def state():
        return station.get("/navtex")["channels"][0]["status"]["state"]
    wait_until(lambda: state() == "transmitter_unavailable")
    station.patch("/navtex/channels/navtex", enabled=True)
    wait_until(lambda: ("channel_busy", "navtex") in [
        (each["kind"], each["subject"]) for each in station.get("/alarms")["alarms"]])
    assert station.get("/navtex/log")["sendings"] == []
    station.patch("/sea", navtex_neighbour=False)
    station.wait_for_delivery(message["id"], "on_air", bearer="navtex")
    station.kill("nbdp")
    delivery = station.wait_for_delivery(message["id"], "confirmed", bearer="navtex")
    assert delivery["header"] == "SD01"


def test_what_does_not_fit_in_the_slot_raises_an_alarm(start_station):
    station = start_station(f"{QUICK}schedule = every 30s at 0 for 28s\n")
    for name in "ABCD":
        station.submit(f"{name} ".encode() * 60, bearers="navtex")
    wait_until(lambda: "carried_over" in [
        each["kind"] for each in station.get("/alarms")["alarms"]])
    for sending in station.get("/navtex/log")["sendings"]:
        start, end = (datetime.fromisoformat(sending[key]).timestamp()
                      for key in ("started_at", "ended_at"))
        assert end - start // 30 * 30 <= 26
    line = station.get("/schedule", **{"for": "5m"})["bearers"][1]
    assert line["bearer"] == "navtex" and len(line["sendings"]) >= 3 and not line["unfit"]


def test_a_text_warning_goes_on_navtex_unless_it_cannot(shared_station):
    def bearers(text, **query):
        return rehearse(shared_station, text, **query)["bearers"]
    assert bearers("WRECK", priority="safety") == ["navdat", "navtex"]
    assert bearers("NEWS") == bearers("WRECK", priority="safety", mmsi="232001234") == ["navdat"]
    long = rehearse(shared_station, "WRECK " * 900, priority="safety")
    assert long["bearers"] == ["navdat"] and "longer than a slot" in long["warnings"][-1]
    for body, query, cause in [(b"WRECK " * 900, {}, "longer than a slot"),
                               (b"\0\1\2", {}, "only text"),
                               (b"WRECK", {"mmsi": "232001234"}, "every ship prints it"),
                               (b"WRECK", {"valid_for": "5s"}, "past its validity")]:
        assert cause in shared_station.submit(body, 422, bearers="navtex", **query)["detail"]


def test_the_preview_shows_the_header_and_every_change(shared_station):
    shown = plan_of(rehearse(shared_station, "Bouée 5% ☂\nNNNN\nZCZC XA01", priority="safety",
                             format="text"))["navtex"]
    assert shown["text"].startswith("ZCZC SA##\nBOUEE 5") and shown["text"].endswith("NNNN\n\n")
    assert shown["text"].count("ZCZC") == shown["text"].count("NNNN") == 1
    assert {each["from"]: each["lost"] for each in shown["changes"]}.items() >= {
        "é": False, "%": False, "☂": True}.items()
    passed_on = plan_of(rehearse(shared_station, navtex("GE28", "WEST 4.")))["navtex"]["text"]
    assert passed_on.startswith("ZCZC SE##\n") and "GE28" not in passed_on


@pytest.mark.parametrize("text, priority, letter", [
    ("GALE WARNING FORTIES", "safety", "B"), ("BUOY UNLIT", "safety", "A"),
    ("SHIPPING FORECAST", "routine", "E"), ("ICE REPORT", "routine", "C"),
    ("VESSEL OVERDUE", "urgency", "D"), ("GALE", "distress", "D"),
    ("NIGHTINGALE ROCK", "safety", "A"),
])
def test_subject_letters(shared_station, text, priority, letter):
    shown = rehearse(shared_station, text, priority=priority, bearers="navtex")
    assert shown["plan"][0]["text"].startswith(f"ZCZC S{letter}")


def test_a_change_of_priority_changes_the_subject_unless_it_was_given(start_station):
    station = start_station(QUICK)

    def letter_of(message):
        return wait_until(lambda: [
            each["header"][1] for each in station.get("/navtex")["channels"][0]["messages"]
            if each["message"] == message["id"] and each["priority"] == "urgency"])

    for text, given, letter in ((b"Spray", {}, "B"), (b"Fog", {"navtex_subject": "E"}, "E")):
        message = station.submit(text, subject="Forecast", priority="safety", bearers="navtex",
                                 valid_for="12h", **given)
        station.patch(f"/messages/{message['id']}", priority="urgency")
        assert letter_of(message) == [letter]
