"""A service that is killed or frozen loses no accepted message and invents no confirmation."""

import contextlib
import os
import random
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest

from station import SERVICES, wait_until

QUICK_RETRY = "[navdat]\nretry_after = 1s\nretries = 5\n"
MAIN = "/transmitters/main"


def assert_confirmed(station, sent):
    for message_id, content in sent.items():
        proof = station.wait_for_delivery(message_id, "confirmed")["proof"]
        assert station.content(f"/monitor/files/{proof['monitor_file']}") == content


def submit_random(station, seed, size):
    content = random.Random(seed).randbytes(size)
    return {station.submit(content)["id"]: content}


@pytest.mark.parametrize("service", SERVICES)
def test_kill_9_loses_no_accepted_message(start_station, service):
    station = start_station(QUICK_RETRY)
    sent = submit_random(station, 1, 6000)
    station.wait_for_delivery(next(iter(sent)), "on_air")
    sent |= submit_random(station, 2, 300)
    station.kill(service)
    sent |= submit_random(station, 3, 300)
    assert_confirmed(station, sent)
    assert len(station.get("/messages")["messages"]) == 3


def test_a_crash_of_the_whole_station_resumes_a_file_and_keeps_settings(start_station):
    station = start_station(QUICK_RETRY)
    station.patch(MAIN, power_watts=800, qam=64)
    sent = submit_random(station, 1, 12000)
    wait_until(lambda: any(entry["progress"] > 0.2 for entry in station.get("/queue")["queue"]))
    for service in SERVICES:
        os.kill(station.pid(service), signal.SIGSTOP)
    station.crash()
    station.start()
    assert_confirmed(station, sent)
    settings = station.get(MAIN)["settings"]
    assert (settings["power_watts"], settings["qam"]) == (800, 64)


def test_each_submission_during_kills_of_ingest_is_stored_once(start_station):
    station = start_station("[transmitter]\nenabled = no\n")
    with ThreadPoolExecutor(4) as clients:
        answers = [clients.submit(station.submit, b"WARNING %d" % i) for i in range(120)]
        for progress in (20, 60):
            answers[progress].result()
            station.kill("ingest")
        accepted = sorted(answer.result()["id"] for answer in answers)
    assert sorted(m["id"] for m in station.get("/messages", limit=1000)["messages"]) == accepted
    wait_until(lambda: len(station.get("/queue", limit=1000)["queue"]) == 120)


def test_what_is_cancelled_while_mux_is_frozen_never_goes_out(station):
    station.patch(MAIN, enabled=False)
    message = station.submit(b"WITHDRAWN")
    wait_until(lambda: station.get("/queue")["queue"])
    os.kill(station.pid("mux"), signal.SIGSTOP)
    station.cancel(message["id"])
    sent = submit_random(station, 1, 100)
    station.kill("mux")
    station.patch(MAIN, enabled=True)
    assert_confirmed(station, sent)
    assert station.delivery(message["id"])["state"] == "cancelled"
    assert len(station.get("/monitor/files")["files"]) == 1


@pytest.mark.parametrize("service", ["navdat-tx", "seasim"])
def test_nothing_is_shown_as_sent_while_the_transmitter_is_frozen(station, service):
    frozen = station.pid(service)
    os.kill(frozen, signal.SIGSTOP)
    message = station.submit(b"MAYDAY RELAY", priority="distress", valid_for=5)
    delivery = station.wait_for_delivery(message["id"], "failed", "sent", "confirmed")
    assert (delivery["state"], delivery["on_air_at"]) == ("failed", None)
    os.kill(frozen, signal.SIGCONT)
    assert_confirmed(station, submit_random(station, 1, 100))
    assert station.delivery(message["id"])["state"] == "failed"
    assert len(station.get("/monitor/files")["files"]) == 1


def test_it_sends_unheard_when_the_monitor_stays_silent(start_station):
    station = start_station("[navdat]\ndeaf_timeout = 3s\n")
    os.kill(station.pid("monitor"), signal.SIGSTOP)
    message = station.submit(b"LIGHT UNLIT")
    assert station.wait_for_delivery(message["id"], "sent", "confirmed")["state"] == "sent"
    station.kill("monitor")
    station.wait_for_delivery(message["id"], "confirmed")


def test_content_damaged_on_the_disk_fails_visibly(station):
    os.kill(station.pid("mux"), signal.SIGSTOP)
    message = station.submit(b"WRECK IN 54-10N")
    with sqlite3.connect(station.state / "ingest.db") as store:
        store.execute("UPDATE contents SET bytes = ?", (b"WRECK IN 45-10N",))
    store.close()
    os.kill(station.pid("mux"), signal.SIGCONT)
    assert "no longer matches" in station.wait_for_delivery(message["id"], "failed")["reason"]
    assert station.get(MAIN + "/log")["transmissions"] == []


def test_a_change_by_api_holds_until_the_file_changes_that_key(start_station):
    station = start_station("[navdat]\nqam = 4\n")
    station.patch(MAIN, qam=64, bandwidth=5)
    station.stop()
    station.config = "[navdat]\nqam = 16\n"
    settings = station.start().get(MAIN)["settings"]
    assert (settings["qam"], settings["bandwidth"]) == (16, 5)


@pytest.mark.parametrize("damage", ["substr(bytes, 1, 9)", "zeroblob(length(bytes))"])
def test_a_file_damaged_in_mux_is_built_again(station, damage):
    station.patch("/transmitters/main", enabled=False)
    message = station.submit(b"WRECK IN 54-10.5N 007-30.0E")
    wait_until(lambda: station.get("/queue")["queue"])
    with contextlib.closing(sqlite3.connect(station.state / "mux.db")) as store, store:
        assert store.execute(f"UPDATE navdat_bytes SET bytes = {damage}").rowcount == 1
    station.patch("/transmitters/main", enabled=True)
    assert station.wait_for_delivery(message["id"], "confirmed")["times_sent"] <= 1
    assert station.get("/monitor")["totals"]["corrupt"] == 0


def test_a_warning_does_not_wait_behind_a_chart_of_its_own_priority(station):
    chart = station.submit(random.Random(1).randbytes(100_000), priority="safety")
    station.wait_for_delivery(chart["id"], "on_air")
    station.wait_for_delivery(station.submit(b"GALE", priority="safety")["id"], "confirmed")
    assert station.delivery(chart["id"])["state"] == "on_air"
