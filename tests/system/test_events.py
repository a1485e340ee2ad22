"""Alarms, and the stream of server-sent events."""

import contextlib
import itertools
import os
import signal
import socket
import subprocess

from examples import put_event
from station import API, bearer, wait_until
from trail import Listener, put_notes, wait_for_alarm

NOW = 1_800_000_000


def raise_alarm(station, subject, severity):
    put_event(station, "monitor", "alarm.raised", key=f"drill:{subject}", kind="drill",
              subject=subject, severity=severity, text="A <b>drill</b>.\n\ndata: x")


def clear_alarm(station, subject):
    put_event(station, "monitor", "alarm.cleared", key=f"drill:{subject}")


def acknowledge(station, alarm_id, status=200):
    return station.request("POST", f"{API}/alarms/{alarm_id}/acknowledge", status=status).json


def open_subjects(station):
    return [each["subject"] for each in station.get("/alarms")["alarms"]]


def steps(count, first=0):
    return [(NOW, None, "message.sent", f"m{i}", {"bearer": "navdat"})
            for i in range(first, first + count)]


def test_an_alarm_is_raised_acknowledged_cleared_and_raised_again(station):
    with Listener(station, types="alarm") as listener:
        raise_alarm(station, "a", "warning")
        kind, raised = listener.next()
        assert kind == "alarm" and station.get("/alarms")["alarms"] == [raised]
        assert (raised["state"], raised["text"]) == ("raised", "A <b>drill</b>.\n\ndata: x")
        seen = acknowledge(station, raised["id"])
        assert (seen["state"], seen["acknowledged_by"]) == ("acknowledged", "admin")
        assert listener.next()[1] == seen == acknowledge(station, raised["id"]) and seen["open"]
        clear_alarm(station, "a")
        raise_alarm(station, "a", "warning")
        cleared, again = listener.next()[1], listener.next()[1]
    assert (cleared["id"], cleared["state"], cleared["open"]) == (raised["id"], "cleared", False)
    assert again["id"] != raised["id"] and again["acknowledged_at"] is None
    page = station.get("/alarms", state="all", limit=1)
    assert page["alarms"] == [again]
    assert station.get("/alarms", state="all", cursor=page["next"])["alarms"] == [cleared]
    wait_until(lambda: {(each["action"], each["actor"]) for each in
                        station.get("/audit", target=raised["id"])["entries"]
                        if each["action"].startswith("alarm.")} == {
        ("alarm.raised", None), ("alarm.acknowledged", "admin"), ("alarm.cleared", None)})
    assert len(station.get("/audit", action="alarm.acknowledged")["entries"]) == 1
    assert acknowledge(station, "999", 404)["field"] == acknowledge(station, "x", 404)["field"]
    station.request("GET", f"{API}/alarms?state=loud", status=400)


def test_a_grave_alarm_stays_open_until_someone_has_seen_it(station):
    for severity in ("distress", "critical", "warning"):
        raise_alarm(station, severity, severity)
        clear_alarm(station, severity)
    wait_for_alarm(station, subject="warning", state="cleared")
    station.kill("api")
    assert open_subjects(station) == ["critical", "distress"]
    acknowledge(station, wait_for_alarm(station, subject="critical")["id"])
    assert open_subjects(station) == ["distress"]


def settle(station):
    """Waits for the changes that a new station makes by itself, which a listener would hear."""
    wait_until(lambda: {"signing_key.created", "board.announced", "token.created"} <= {
        each["action"] for each in station.get("/audit")["entries"]})


def test_only_a_service_that_stays_silent_is_down(station):
    settle(station)
    station.kill("mux")
    station.stop()
    station.start()
    with Listener(station, types="change") as listener:
        beats = iter(listener)
        assert next(beats)[0] == next(beats)[0] == "heartbeat"
    pid = station.pid("monitor")
    os.kill(pid, signal.SIGSTOP)
    try:
        alarm = wait_for_alarm(station, kind="service_down")
    finally:
        os.kill(pid, signal.SIGCONT)
    wait_for_alarm(station, id=alarm["id"], state="cleared")
    assert [each["subject"] for each in station.get("/alarms", state="all")["alarms"]
            if each["kind"] == "service_down"] == ["monitor"]


def test_a_low_disk(start_station):
    station = start_station("[api]\ndisk_low_mb = 1000000000\n")
    alarm = wait_for_alarm(station, kind="disk_low", state="raised")
    station.stop()
    station.config = "[api]\ndisk_low_mb = 0\n"
    wait_for_alarm(station.start(), id=alarm["id"], state="cleared")


def test_events_types_and_resumption(station):
    settle(station)
    with Listener(station, types="message,change") as listener:
        assert listener.answer.headers["Content-Type"] == "text/event-stream"
        assert next(iter(listener))[0] == "heartbeat"
        raise_alarm(station, "a", "warning")
        put_notes(station, steps(3))
        assert listener.next() == ("message", {
            "id": "m0", "event": "sent", "time": "2027-01-15T08:00:00Z", "bearer": "navdat"})
        place = listener.last_id
        station.patch("/transmitters/main", power_watts=20)
        rest = [listener.next() for _ in range(3)]
    assert rest[2] == ("change", {"action": "settings.changed", "target": "transmitter"})
    for how in ({"after": place}, {"headers": {"Last-Event-ID": place}, "after": "stale-1"}):
        with Listener(station, **how) as resumed:
            assert [resumed.next() for _ in range(3)] == rest
    station.kill("api")
    with Listener(station, after=place) as resumed:
        assert resumed.next() == ("reset", {})
    refusal = station.request("GET", f"{API}/events?types=message,gossip", status=400).json
    assert refusal["field"] == "types" and "gossip" in refusal["detail"]


def test_a_stalled_listener_delays_nobody_and_is_told_what_it_missed(station):
    count = 30_000  # more bytes than the log and the sockets' buffers hold together
    with Listener(station, types="message") as stalled, Listener(station, types="message") as brisk:
        stalled.connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
        put_notes(station, [(NOW, None, "message." + "x" * 300, *rest)
                            for _, _, _, *rest in steps(count)])
        assert [brisk.next()[1]["id"] for _ in range(count)] == [
            f"m{i}" for i in range(count)]
        heard = list(itertools.takewhile(lambda event: event[0] != "reset",
                                         iter(stalled.next, None)))
    assert [data["id"] for _, data in heard] == [f"m{i}" for i in range(len(heard))]
    assert station.peak_memory("api") < 64e6


def test_the_limit_of_listeners_and_a_clean_stop(station):
    with contextlib.ExitStack() as stack:
        listeners = [stack.enter_context(Listener(station)) for _ in range(200)]
        refusal = station.request("GET", f"{API}/events", status=503)
        assert "limit of 200 listeners" in refusal.json["detail"]
        listeners.pop().__exit__()
        wait_until(lambda: station.request("HEAD", f"{API}/events").status == 200)
        station.stop()
        assert all({kind for kind, _ in each} <= {"heartbeat", "change"} for each in listeners)


def test_a_head_request_leaves_the_connection_usable(station):
    with contextlib.closing(station.connect()) as connection:
        for method, path in (("HEAD", "events"), ("HEAD", "audit/export"), ("GET", "alarms")):
            connection.request(method, f"{API}/{path}",
                               headers={"Authorization": f"Bearer {station.token}"})
            assert station.read_response(connection.getresponse(), method,
                                         f"{API}/{path}").status == 200


def test_streams_over_https(start_station, tmp_path):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=a",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key", "-out", "crt"],
                   cwd=tmp_path, check=True, capture_output=True)
    station = start_station(f"[api]\ntls_certificate = {tmp_path}/crt\ntls_key = {tmp_path}/key\n",
                            trust=tmp_path / "crt")
    with Listener(station, types="message") as listener:
        message = station.submit(b"EXERCISE", priority="urgency")
        told = list(itertools.takewhile(lambda event: event[1]["event"] != "confirmed",
                                        iter(listener.next, None)))
        assert {data["id"] for _, data in told} == {message["id"]}
        assert told[0][1]["event"] == "submitted" and told[-1][1]["bearer"] == "navdat"
        put_notes(station, steps(2000))
        while listener.next()[1]["id"] != "m1999":
            pass
        assert len(station.request("GET", f"{API}/audit/export?format=csv").body.split()) > 2000
        station.stop()


def has_ended(listener):
    return len(list(itertools.islice(listener, 8))) < 8


def test_only_an_administrator_hears_of_users_and_tokens(station):
    settle(station)
    viewer = bearer(station.add_token("screen", "viewer"))
    with Listener(station, viewer) as watching, Listener(station) as administering:
        station.add_user("kim", "operator")
        while administering.next() != ("change", {"action": "user.created", "target": "kim"}):
            pass
        station.patch("/transmitters/main", power_watts=20)
        assert watching.next()[1]["action"] == "settings.changed"


def test_a_stream_ends_with_its_token_or_with_any_of_its_rights(station):
    token = station.call("POST", "/tokens", {"name": "screen", "roles": ["viewer"]})
    station.add_user("kim", "administrator")
    with (Listener(station, bearer(token["token"]), types="alarm") as revoked,
          Listener(station, bearer(station.log_in("kim")), types="alarm") as demoted):
        station.call("DELETE", f"/tokens/{token['id']}")
        station.call("PATCH", "/users/kim", {"roles": ["viewer"]})
        assert has_ended(revoked) and has_ended(demoted)
