"""Approval, changes, numbered series and bulletins."""

import json

import pytest

from samples import navtex, soon
from station import API, wait_until

YEAR = soon().strftime("%y")


class Person:
    """Someone with a token of their own."""

    def __init__(self, station, name, *roles, **limits):
        self.station = station
        body = json.dumps({"name": name, "roles": roles, **limits})
        self.token = station.request("POST", f"{API}/tokens", body, status=201).json["token"]

    def __call__(self, method, path, status=200, body=None, **query):
        return self.station.request(method, API + path, body, query=query, status=status,
                                    headers={"Authorization": f"Bearer {self.token}"}).json

    def submit(self, content, **query):
        return self("POST", "/messages", 201, content, **query)["messages"][0]


@pytest.fixture
def guarded(start_station):
    return start_station("[messages]\napproval = yes\n")


def events(station, message):
    return [each["event"] for each in station.message(message["id"])["history"]]


def add_series(station, **members):
    body = json.dumps({"id": "coast", "title": "COASTAL", **members})
    station.request("POST", f"{API}/series", body, status=201)


def test_a_draft_waits_for_a_second_person_and_distress_does_not(guarded):
    first = Person(guarded, "first", "operator", "approver")
    second = Person(guarded, "second", "operator", "approver")
    draft = first.submit(b"BUOY ADRIFT")
    distress = first.submit(b"MAYDAY RELAY", priority="distress")
    guarded.wait_for_delivery(distress["id"], "confirmed")
    assert (draft["state"], guarded.message(draft["id"])["deliveries"]) == ("draft", [])
    assert len(guarded.get("/monitor/files")["files"]) == 1

    path = f"/messages/{draft['id']}"
    assert "second person" in first("POST", f"{path}/approve", 403)["detail"]
    second("PATCH", path, body='{"priority": "safety"}')
    second("POST", f"{path}/approve", 403)
    third = Person(guarded, "third", "approver")
    third("POST", f"{path}/approve", 409, revision=1)
    assert third("POST", f"{path}/approve", revision=2)["approved_by"] == "third"
    third("POST", f"{path}/approve", 409)
    guarded.wait_for_delivery(draft["id"], "confirmed")

    raised = first.submit(b"VESSEL SINKING")
    assert guarded.patch(f"/messages/{raised['id']}", priority="distress")["state"] == "in_force"


def test_a_draft_cancels_nothing_and_a_rejected_one_takes_no_number(guarded):
    add_series(guarded, next_number=41)
    author, approver = Person(guarded, "author", "operator"), Person(guarded, "boss", "approver")
    wrong, right = (author.submit(text, series="coast") for text in (b"WRONG", b"BUOY UNLIT."))
    assert approver("POST", f"/messages/{wrong['id']}/reject",
                    reason="typo")["end_reason"] == "rejected: typo"
    assert approver("POST", f"/messages/{right['id']}/approve")["reference"] == f"COASTAL 41/{YEAR}"
    proof = guarded.wait_for_delivery(right["id"], "confirmed")["proof"]
    heard = guarded.content(f"/monitor/files/{proof['monitor_file']}").decode()
    assert heard.split("\n")[:2] == [f"COASTAL 41/{YEAR}", "BUOY UNLIT."]

    ending = author.submit(f"BUOY RELIT.\nCANCEL COASTAL 41/{YEAR}.".encode(), series="coast")
    assert guarded.message(right["id"])["state"] == "in_force"
    approver("POST", f"/messages/{ending['id']}/approve")
    assert guarded.message(right["id"])["end_reason"] == f"cancelled by COASTAL 42/{YEAR}"
    assert "used twice" in guarded.patch("/series/coast", 400, next_number=42)["detail"]


def test_a_source_reaches_only_its_own_messages(station):
    ours = Person(station, "ours", "source", max_priority="safety")
    theirs = Person(station, "theirs", "source").submit(navtex("GA28", "WRECK.", soon(hours=-1)))
    mine = ours.submit(navtex("GA29", "CANCEL GA28."))
    assert station.message(theirs["id"])["state"] == "in_force"
    assert [each["id"] for each in ours("GET", "/messages")["messages"]] == [mine["id"]]
    for method, what in [("GET", ""), ("GET", "/content"), ("GET", "/record"), ("POST", "/cancel")]:
        ours(method, f"/messages/{theirs['id']}{what}", 404)
    ours("POST", f"/messages/{mine['id']}/cancel")
    ours("POST", "/messages", 403, b"HELP", priority="distress")
    lowered = ours.submit(b"MAYDAY RELAY VESSEL SINKING")
    assert lowered["priority"] == "safety" and "reads as distress" in lowered["warnings"][0]


def test_changed_terms_are_not_shown_as_sent_until_they_are(station):
    message = station.submit(b"ICE EDGE", format="file", mmsi="232001234")
    path = f"/messages/{message['id']}"
    old = station.wait_for_delivery(message["id"], "confirmed")
    assert station.patch(path, priority="routine")["deliveries"] == [old]
    station.patch("/transmitters/main", enabled=False)
    changed = station.patch(path, priority="urgency", mmsi=None, area="50,-5,51,-4")
    assert (changed["revision"], changed["repeat_every"]) == (2, 1800)
    assert changed["deliveries"][0]["state"] == "queued"
    station.patch(path, 422, valid_until="2020-01-01T00:00:00Z")
    station.patch(path, 400, text="OTHER")
    station.patch("/transmitters/main", enabled=True)
    assert station.wait_for_delivery(message["id"], "confirmed")["number"] != old["number"]
    heard = station.get("/monitor/files")["files"][0]
    assert (heard["priority"], heard["address"]) == ("urgency", changed["address"])


def test_repeat_now_keeps_the_number(station):
    for pause in (0, "1h"):
        message = station.submit(b"FOG", repeat_every=pause)
        number = station.wait_for_delivery(message["id"], "confirmed")["number"]
        station.request("POST", f"{API}/messages/{message['id']}/repeat", status=200)
        wait_until(lambda: station.delivery(message["id"])["times_heard"] == 2)
        assert station.delivery(message["id"])["number"] == number


def test_a_message_waits_for_its_start(station):
    start = soon(seconds=3)
    message = station.submit(b"FIRING", starts_at=start.isoformat(), valid_for="1h")
    assert (message["state"], message["deliveries"]) == ("approved", [])
    wait_until(lambda: station.message(message["id"])["state"] == "in_force")
    delivery = station.wait_for_delivery(message["id"], "confirmed")
    assert delivery["on_air_at"] > start.strftime("%Y-%m-%dT%H:%M:%S")
    assert events(station, message)[:2] == ["submitted", "in_force"]


def test_the_bulletin_lists_what_is_in_force_and_a_cancellation_is_announced(station):
    add_series(station)
    wreck, buoy = (station.submit(b"X", series="coast", subject=subject, area="50,-5,51,-4|54,7,30")
                   for subject in ("WRECK", "BUOY"))
    station.submit(b"X", series="coast", subject="PRIVATE", mmsi="232001234")
    station.submit(b"X", priority="safety", subject="OTHER")
    station.request("POST", f"{API}/messages/{wreck['id']}/cancel?announce=yes&reason=RAISED",
                    status=200)
    [notice] = station.get("/messages", format="cancellation")["messages"]
    assert station.message(notice["id"])["text"] == (
        f"COASTAL 4/{YEAR}\nCANCEL COASTAL 1/{YEAR}.\nRAISED\n")
    assert notice["address"] == wreck["address"]
    bulletin = station.get("/bulletin", series="coast")
    assert bulletin["text"].split("\n")[1:] == [f"COASTAL 2/{YEAR} BUOY", ""]
    assert bulletin["messages"] == [buoy["id"]] and "OTHER" in station.get("/bulletin")["text"]

    [sent] = station.request("POST", f"{API}/bulletin?series=coast", status=200).json["messages"]
    station.wait_for_delivery(sent["id"], "confirmed")
    station.patch("/series/coast", bulletin_every=1)
    wait_until(lambda: station.message(sent["id"])["state"] == "cancelled")
    assert station.get("/messages", format="bulletin")["messages"][0]["submitted_by"] == "station"
    exported = station.request("GET", f"{API}/messages/{buoy['id']}/s124", status=200).body
    assert b"COASTAL" in exported
