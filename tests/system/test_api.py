"""The API's routes, as a client uses them."""

import hashlib
import json
import os
import random
import signal
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from station import API, wait_until

MESSAGES = f"{API}/messages"
MAIN = "/transmitters/main"


@contextmanager
def paused(station, service):
    """A service that does not answer, and that is not restarted either."""
    pid = station.pid(service)
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def status_with(station, authorization):
    return station.request("GET", MESSAGES, headers={"Authorization": authorization}).status


# ---- Tokens ----

def test_only_the_token_opens_the_door(shared_station):
    token = shared_station.token
    for wrong in (None, "", "Bearer", "Bearer ", token, f"Basic {token}", f"Bearer {token[:-1]}",
                  f"Bearer {token}x", f"Bearer {hashlib.sha256(token.encode()).hexdigest()}"):
        assert status_with(shared_station, wrong) == 401
    assert status_with(shared_station, f"bearer  {token}") == 200


def test_the_token_is_private_and_is_neither_stored_nor_logged(station):
    assert stat.S_IMODE((station.state / "admin.token").stat().st_mode) == 0o600
    station.request("GET", MESSAGES, query={"access_token": station.token}, status=400)
    message = station.submit(b"EXERCISE", key="k")
    station.stop()
    holders = [path.name for path in station.folder.rglob("*")
               if path.is_file() and station.token.encode() in path.read_bytes()]
    assert holders == ["admin.token"] and message["submitted_by"] == "admin"
    logged = [(each["method"], each["path"], each["status"], each["actor"], each["client"])
              for each in station.events("http.request")]
    assert logged == [("GET", MESSAGES, 400, "admin", "127.0.0.1"),
                      ("POST", MESSAGES, 201, "admin", "127.0.0.1")]


@pytest.mark.parametrize("lost", ["admin.token", "api.db*"])
def test_a_lost_token_is_replaced_and_the_old_one_is_revoked(station, lost):
    old, first = station.token, station.submit(b"EXERCISE", key="same")
    station.stop()
    for path in station.state.glob(lost):
        path.unlink()
    station.start()
    assert station.token != old and status_with(station, f"Bearer {old}") == 401
    assert station.submit(b"EXERCISE", key="same")["id"] != first["id"]  # keys go by token


def test_reading_does_not_write_to_the_api_database(station):
    with closing(sqlite3.connect(station.state / "api.db")) as store:
        versions = {station.get("/messages") and store.execute("PRAGMA data_version").fetchone()
                    for _ in range(30)}
    assert len(versions) < 10  # the station's own start is noted meanwhile


# ---- Messages ----

@pytest.mark.parametrize("content_type", [None, "application/x-www-form-urlencoded",
                                          "application/json", "text/plain; charset=utf-16"])
def test_the_body_is_the_file_whatever_its_type(shared_station, content_type):
    content = b"priority=distress&a=%20\r\n\0\xff"
    created = shared_station.request("POST", MESSAGES, content, status=201,
                                     headers={"Content-Type": content_type})
    message = shared_station.request("GET", created.headers["Location"], status=200).json
    assert message["priority"] == "routine"
    assert message["sha256"] == hashlib.sha256(content).hexdigest()
    assert shared_station.content(f"/messages/{message['id']}") == content


@pytest.mark.parametrize("size", [1, 8192, 8193, 65536, 65537])
def test_sizes_around_each_threshold(shared_station, size):
    content = random.Random(size).randbytes(size)
    message = shared_station.submit(content)
    assert shared_station.content(f"/messages/{message['id']}") == content


@pytest.mark.parametrize("header, value, hint", [
    ("Content-Type", "Multipart/Form-Data; boundary=x", "--data-binary"),
    ("Content-Encoding", "gzip", "as it is"),
])
def test_a_wrapped_file_is_refused(shared_station, header, value, hint):
    problem = shared_station.request("POST", MESSAGES, b"x", headers={header: value}, status=415)
    assert problem.json["field"] == header and hint in problem.json["detail"]


@pytest.mark.parametrize("query, field, status", [
    ("priorty=distress", "priorty", 400),
    ("Priority=distress", "Priority", 400),
    ("priority=distress&priority=routine", "priority", 400),
    ("priority=routine&%70riority=distress", "priority", 400),
    ("priority", "priority", 400),
    ("name=a;priority=distress", "name", 400),
    ("name=a?priority=distress", "name", 400),
    ("name=a&amp;priority=distress", "amp;priority", 400),
    ("name=a%00b", "name", 400),
    ("name%00x=a", "name%00x", 400),
    ("subject=%FF", "subject", 400),
    ("subject=100%", "subject", 400),
    ("name=a%0D%0AX-Injected:1", "name", 400),
    ("priority=high", "priority", 400),
    ("mmsi=12345", "mmsi", 400),
    ("bearers=vde-sat", "bearers", 422),
    ("valid_for=2", "valid_for", 422),
])
def test_a_bad_parameter_is_named_and_nothing_is_sent(shared_station, query, field, status):
    newest = shared_station.get("/messages", limit=1)["messages"]
    problem = shared_station.request("POST", f"{MESSAGES}?{query}",
                                     random.Random(1).randbytes(20000), status=status).json
    assert (problem["field"], problem["status"]) == (field, status)
    after = shared_station.get("/messages", limit=1)["messages"]
    assert [each["id"] for each in after] == [each["id"] for each in newest]


def test_plus_is_a_space_and_a_semicolon_is_text(shared_station):
    query = "subject=gale+8%2B;+%C3%98resund%3Bname%3Dx&area=50,-5,51,-4;54,7,30&"
    message = shared_station.request("POST", f"{MESSAGES}?{query}", b"x").json["messages"][0]
    assert message["subject"] == "gale 8+; Øresund;name=x" and len(message["address"]["area"]) == 2


def test_an_empty_body_is_refused(shared_station):
    assert shared_station.submit(b"", status=400)["field"] == "body"


def test_an_idempotency_key_makes_one_message(station):
    key = "k" * 255
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: station.submit(b"ONCE", key=key)["id"], range(8)))
    station.kill("api")
    ids.add(station.submit(b"ONCE", key=key)["id"])
    assert len(ids) == len(station.get("/messages")["messages"]) == 1
    assert station.submit(b"OTHER", key=key, status=422)["field"] == "Idempotency-Key"
    assert station.submit(b"ONCE", key=key[:-1] + "j")["id"] not in ids
    for bad in ("", key + "k"):
        assert station.submit(b"ONCE", key=bad, status=400)["field"] == "Idempotency-Key"


def test_lists_are_paged_and_filtered(station):
    ids = [station.submit(b"%d" % n, priority="safety" if n % 2 else "routine")["id"]
           for n in range(5)]
    station.cancel(ids[0])
    station.request("DELETE", f"{MESSAGES}/{ids[1]}", status=200)

    def listed(**query):
        page = station.get("/messages", limit=2, **query)
        rest = listed(**query | {"cursor": page["next"]}) if page["next"] else []
        return [each["id"] for each in page["messages"]] + rest

    assert listed() == ids[::-1]
    assert listed(priority="safety") == [ids[3], ids[1]]
    assert listed(state="cancelled") == [ids[1], ids[0]]
    for field in ("limit", "cursor", "state", "priority"):
        assert station.request("GET", f"{MESSAGES}?{field}=x", status=400).json["field"] == field


def test_an_expired_message_cannot_be_cancelled(shared_station):
    message_id = shared_station.submit(b"BRIEF", valid_for=2)["id"]
    wait_until(lambda: shared_station.message(message_id)["state"] == "expired")
    assert "expired" in shared_station.cancel(message_id, status=409)["detail"]


def test_a_download_keeps_its_name_and_cannot_run(shared_station):
    content = b"<html><script>alert(1)</script>"
    message = shared_station.submit(content, name='Ø "x"; %41.html')
    path = f"{MESSAGES}/{message['id']}/content"
    assert shared_station.request("GET", path, status=200).headers["Content-Disposition"] == (
        'attachment; filename="____x____41.html"; '
        "filename*=UTF-8''%C3%98%20%22x%22%3B%20%2541.html")
    head = shared_station.request("HEAD", path, status=200)
    assert int(head.headers["Content-Length"]) == len(content)


def test_what_does_not_exist(shared_station):
    for path in ("/messages/none", "/messages/none/content", "/messages/a%2Fb", "/messages/",
                 "/transmitters/none", "/transmitters/none/log", "/monitor/files/x/content", "/x"):
        shared_station.request("GET", API + path, status=404)
    shared_station.cancel("none", status=404)
    shared_station.patch("/transmitters/none", enabled=False, status=404)
    assert shared_station.request("GET", f"{MESSAGES}/a%00", status=400).json["field"] == "id"
    assert shared_station.request("GET", f"{MESSAGES}/a?id=b", status=400).json["field"] == "id"
    refused = shared_station.request("PUT", MESSAGES, b"x", status=405)
    assert set(refused.headers["Allow"].split(", ")) == {"GET", "HEAD", "POST"}


# ---- Settings ----

def test_a_transmitter_is_changed_whole_or_not_at_all(station):
    configured = station.get(MAIN)["settings"]
    changes = {"enabled": False, "power_watts": 250.5, "bandwidth": 5, "qam": 64, "tis_qam": 16,
               "code_rate": "3/4", "schedule": "every 4h at 00:10 for 10m"}
    for field, bad in [("qam", 32), ("power_watts", 1e6), ("colour", "red"), ("enabled", [])]:
        assert station.patch(MAIN, status=400, **changes | {field: bad})["field"] == field
        assert station.get(MAIN)["settings"] == configured
    assert station.patch(MAIN, **changes)["settings"] == changes
    assert station.get("/transmitters")["transmitters"][0]["settings"] == changes
    assert station.patch(MAIN, qam=4)["settings"] == changes | {"qam": 4}
    assert station.patch(MAIN, **dict.fromkeys(changes))["settings"] == configured


@pytest.mark.parametrize("path", [MAIN, "/sea"])
def test_changes_must_be_a_json_object(shared_station, path):
    for body in (b"", b"[]", b"qam=4", b'{"a":1,"a":2}', b'{"a":"\\u0000"}', b"[" * 60000):
        assert shared_station.request("PATCH", API + path, body, status=400).json["field"] == "body"
    shared_station.request("PATCH", API + path, json.dumps({"a": "x" * 70000}), status=413)


def test_the_sea_can_be_changed(station):
    assert station.patch("/sea", snr_db=11.5, preset="echo")["settings"]["snr_db"] == 11.5
    assert station.patch("/sea", preset="calm", status=400)["field"] == "preset"
    assert station.get("/sea")["settings"]["preset"] == "echo"


# ---- When a service is away ----

def test_a_silent_service_is_named_and_holds_up_nothing_else(station):
    with paused(station, "mux"):
        assert station.request("GET", "/healthz", status=503).json["unavailable"] == ["mux"]
        status = station.get("/status")
        assert not status["healthy"]
        assert [each["name"] for each in status["services"] if not each["up"]] == ["mux"]
        muted = station.patch(MAIN, enabled=False)
        assert muted["settings"]["enabled"] is False and muted["unavailable"] == ["mux"]
        assert "mux" in station.patch(MAIN, enabled=True, qam=4, status=503)["detail"]
        station.submit(b"EXERCISE")
    settings = station.get(MAIN)["settings"]
    assert (settings["enabled"], settings["qam"]) == (False, 16)


def test_a_request_waits_for_a_restart(station):
    station.kill("ingest", wait=False)
    message = station.submit(b"EXERCISE")
    assert [each["id"] for each in station.get("/messages")["messages"]] == [message["id"]]


def test_waiting_requests_are_answered_when_api_stops(station):
    def in_hand():
        api = next(each for each in station.get("/status")["services"] if each["name"] == "api")
        return api["metrics"]["http_connections"] > 4

    with paused(station, "ingest"), ThreadPoolExecutor(4) as pool:
        waiting = [pool.submit(station.submit, bytes(size), status=503)
                   for size in (10, 10, 70000, 70000)]
        wait_until(in_hand)
        station.kill("api", signal.SIGTERM, wait=False)
        assert all(each.result()["detail"] for each in waiting)
    wait_until(station.is_healthy)
