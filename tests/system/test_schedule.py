"""GET /schedule, against what the station then does."""

import random
import time
from datetime import datetime

import pytest

from station import API, wait_until

SLACK = 1.3  # seconds: three frames


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def noise(size):
    return random.Random(size).randbytes(size)


def forecast(station, *messages, span="1m"):
    """NAVDAT's forecast, once it names all the messages."""
    def complete():
        bearer = station.get("/schedule", **{"for": span})["bearers"][0]
        named = {each["message"] for each in bearer["sendings"] + bearer["unfit"]}
        return named >= {each["id"] for each in messages} and bearer
    return wait_until(complete, what="the forecast to name every message")


def check_against_the_air(station, sendings, message, slack=SLACK):
    own = [each for each in sendings if each["message"] == message["id"]]
    station.wait_for_delivery(message["id"], "sent", "confirmed")
    sent_at = seconds(station.delivery(message["id"])["sent_at"])
    assert sent_at == pytest.approx(seconds(own[-1]["end"]), abs=slack)


def test_an_idle_station_and_bad_spans(station):
    bearer = station.get("/schedule")["bearers"][0]
    assert bearer == {"bearer": "navdat", "slots": None, "sendings": [], "unfit": [], "load": 0,
                      "complete_until": None}
    for span in ("8d", "0", "soon"):
        problem = station.request("GET", API + "/schedule", query={"for": span}, status=400).json
        assert problem["field"] == "for"


def test_files_go_by_priority_in_their_slots(start_station):
    station = start_station("[transmitter]\nenabled = no\n[navdat]\nlisten_first = no\n")
    opens = (int(time.time()) + 10) // 4 * 4
    slots = sorted([(opens % 3600, 2), ((opens + 4) % 3600, 4)])
    station.patch("/transmitters/main", enabled=True,
                  schedule="every 1h " + ", ".join(f"at {at} for {span}" for at, span in slots))
    routine, safety = station.submit(noise(5000)), station.submit(noise(1500), priority="safety")
    bearer = forecast(station, routine, safety)
    assert [(seconds(each["start"]), seconds(each["end"])) for each in bearer["slots"]] == [
        (opens, opens + 2), (opens + 4, opens + 8)]
    assert [each["message"] for each in bearer["sendings"]] == [
        safety["id"], routine["id"], routine["id"]]
    assert seconds(bearer["sendings"][0]["start"]) == opens
    check_against_the_air(station, bearer["sendings"], safety)
    # The segment that the first slot's end cuts is sent again, which the forecast leaves out.
    check_against_the_air(station, bearer["sendings"], routine, slack=2)


def test_urgency_interrupts_and_pushes_out_what_no_longer_fits(start_station):
    station = start_station("[navdat]\nlisten_first = no\n")
    long = station.submit(noise(12000))
    station.wait_for_delivery(long["id"], "on_air")
    urgent = station.submit(noise(12001), priority="urgency")
    doomed = station.submit(noise(3000), valid_for="7s")
    bearer = forecast(station, long, urgent, doomed)
    assert [each["message"] for each in bearer["sendings"]] == [urgent["id"], long["id"]]
    assert [(each["message"], each["reason"]) for each in bearer["unfit"]] == [
        (doomed["id"], "other traffic goes first")]
    for message in (urgent, long):
        check_against_the_air(station, bearer["sendings"], message)
    assert station.wait_for_delivery(doomed["id"], "failed")["times_sent"] == 0


def test_repeats_are_listed_until_the_message_expires(start_station):
    station = start_station("[transmitter]\nenabled = no\n")
    message = station.submit(b"GALE", priority="urgency", valid_for="100m")
    sendings = forecast(station, message, span="6h")["sendings"]
    assert [each["turn"] for each in sendings[1:]] == ["repeat"] * 3
    assert seconds(sendings[1]["start"]) - seconds(sendings[0]["end"]) == pytest.approx(1800)
