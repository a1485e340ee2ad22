"""`shorecast up`: starting, supervising and stopping the services."""

import contextlib
import json
import os
import pty
import shutil
import signal
import sqlite3
import subprocess
from datetime import datetime

import pytest

from station import BIN, PATIENCE, SERVICES, is_running, reserve_port, wait_until


def pids_of(station):
    return [station.pid(service) for service in SERVICES]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_announces_itself_and_stops_everything(station, how):
    assert station.announcement == {"address": f"http://{station.listen}",
                                    "token_file": str(station.state.resolve() / "admin.token"),
                                    "pid": station.process.pid}
    pids = pids_of(station)
    reported = {each["name"]: each["pid"] for each in station.get("/status")["services"]}
    assert reported == dict(zip(SERVICES, pids))
    station.stop(how)
    assert not any(map(is_running, pids)) and not list(station.state.glob("run/*.pid"))
    assert len(station.events("service.stopped")) == len(SERVICES)
    assert all("event" in json.loads(line) for line in station.log().splitlines())


def test_a_deep_state_folder_with_spaces(start_station):
    station = start_station(state="/".join(["a rather long name, with spaces é"] * 12))
    station.wait_for_delivery(station.submit(b"EXERCISE")["id"], "confirmed")


def test_a_second_station_in_the_same_folder_is_refused(station, shorecast):
    before = (station.state / "run" / "config.json").read_text(), pids_of(station)
    with reserve_port() as other:
        result = shorecast("up", "--state", station.state, "--listen",
                           f"127.0.0.1:{other.getsockname()[1]}", status=1)
    assert f"already running in {station.state}, as process {station.process.pid}" in result.stderr
    assert ((station.state / "run" / "config.json").read_text(), pids_of(station)) == before
    assert station.is_healthy()


def test_each_service_is_restarted(station):
    for service in SERVICES:
        station.kill(service)
    assert [death["name"] for death in station.events("service.died")] == list(SERVICES)


def test_a_service_that_keeps_failing_is_retried_ever_more_slowly(station):
    config = station.state / "run" / "config.json"
    good = config.read_text()
    config.write_text("damaged")
    station.kill("seasim", wait=False)
    wait_until(lambda: len(station.events("service.died")) >= 5)
    config.write_text(good)
    wait_until(station.is_healthy)
    times = [datetime.fromisoformat(death["time"]) for death in station.events("service.died")]
    assert (times[4] - times[3]).total_seconds() >= 0.39
    station.crash()  # a clean stop would report those deaths


def test_services_die_with_it_and_it_can_start_again_at_once(station):
    message, token, pids = station.submit(b"EXERCISE"), station.token, pids_of(station)
    station.crash()
    station.start()
    assert not any(map(is_running, pids))
    assert station.token == token and station.message(message["id"])["name"] == message["name"]


def test_a_stopped_service_does_not_hold_up_the_end(station):
    pid = station.pid("monitor")
    os.kill(pid, signal.SIGSTOP)
    station.stop()
    assert not is_running(pid)


def test_a_service_that_will_not_end_is_killed(tmp_path):
    shutil.copy(BIN / "shorecast", tmp_path)
    for service in SERVICES:
        program = tmp_path / f"shorecast-{service}"
        program.write_text(f"#!/bin/sh\ntrap '' TERM\necho $$ >{service}.deaf\nexec sleep 600\n")
        program.chmod(0o755)
    marks = [tmp_path / f"{service}.deaf" for service in SERVICES]
    with subprocess.Popen([tmp_path / "shorecast", "up", "--state", tmp_path]) as up:
        try:
            wait_until(lambda: all(mark.exists() and mark.read_text() for mark in marks))
            up.terminate()
            assert up.wait(PATIENCE) == 0
        finally:
            up.kill()
    assert not any(is_running(int(mark.read_text())) for mark in marks)


def test_ctrl_c_at_a_terminal_is_one_clean_shutdown(tmp_path):
    keyboard, terminal = pty.openpty()
    with reserve_port() as holder:
        listen = f"127.0.0.1:{holder.getsockname()[1]}"
        (tmp_path / "a.ini").write_text(f"[api]\nlisten = {listen}\n")
        up = subprocess.Popen(["setsid", "--ctty", BIN / "shorecast", "up", "--state", "state",
                               "--config", "a.ini"], cwd=tmp_path, text=True, stdin=terminal,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        try:
            assert json.loads(up.stdout.readline())["address"] == f"http://{listen}"
            os.write(keyboard, b"\x03")
            log = up.communicate(timeout=PATIENCE)[1]
        finally:
            up.kill()
            os.close(keyboard)
            os.close(terminal)
    assert up.returncode == 0 and "service.died" not in log
    assert log.count("service.started") == log.count("service.stopped") == len(SERVICES)


def test_a_port_in_use_ends_it(station, shorecast, tmp_path):
    result = shorecast("up", "--state", tmp_path, "--listen", station.listen, status=1)
    assert result.stdout == "" and not list(tmp_path.glob("run/*.pid"))
    assert result.stderr.splitlines()[-1] == (
        "shorecast up: the api service cannot start: "
        f"cannot listen on {station.listen}: Address already in use")


def test_a_database_from_a_later_release_ends_it(station, shorecast):
    station.stop()
    with contextlib.closing(sqlite3.connect(station.state / "ingest.db")) as store, store:
        store.execute("UPDATE versions SET version = version + 100")
    result = shorecast("up", "--state", station.state, "--listen", station.listen, status=1)
    last = result.stderr.splitlines()[-1]
    assert "the ingest service cannot start" in last and "later release" in last


def test_a_missing_program_is_named(tmp_path):
    shutil.copy(BIN / "shorecast", tmp_path)
    result = subprocess.run([tmp_path / "shorecast", "up", "--state", tmp_path / "state"],
                            capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 1 and f"cannot run {tmp_path}/shorecast-" in result.stderr


def test_wrong_usage(shorecast, tmp_path):
    assert "--state" in shorecast("up", status=2).stderr
    assert "--listen" in shorecast("up", "--state", tmp_path, "--listen", "8470", status=2).stderr
    (tmp_path / "file").touch()
    assert "not a folder" in shorecast("up", "--state", tmp_path / "file", status=1).stderr
