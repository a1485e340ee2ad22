"""The commands that work a running station from the shell."""

import contextlib
import http.server
import json
import os
import signal
import subprocess
import threading

import pytest

from station import reserve_port
from trail import wait_for_alarm

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith("SHORECAST_")}


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def one_line(result):
    assert result.stderr.count("\n") == 1, result.stderr
    return result.stderr


@pytest.fixture
def shell(shorecast, station):
    """Runs a command beside the station's ./state."""
    return lambda *words, env=None, **options: shorecast(
        *words, cwd=station.folder, env={**CLEAN, **(env or {})}, **options)


@contextlib.contextmanager
def stand_in(answers):
    """A server that gives these (status, body) in turn, or hangs up for None. It yields the
    environment that leads to it, and the requests that it got."""
    got = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            got.append((self.headers, self.rfile.read(int(self.headers["Content-Length"] or 0))))
            if answer := answers[len(got) - 1]:
                self.send_response(answer[0])
                self.end_headers()
                self.wfile.write(json.dumps(answer[1]).encode())
        do_POST = do_GET

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield {**CLEAN, "SHORECAST_URL": f"http://127.0.0.1:{server.server_port}",
               "SHORECAST_TOKEN": "t"}, got
        server.shutdown()


def test_submit_wait_show_and_cancel(shell, station):
    content = b"\x00\x01 chart\r\n"
    (station.folder / "ice & snø+1.bin").write_bytes(content)
    result = shell("submit", "--wait", "-p", "urgency", "--valid-for", "1h", "ice & snø+1.bin")
    [message] = lines(result)
    assert (message["name"], message["priority"]) == ("ice & snø+1.bin", "urgency")
    assert message["deliveries"][0]["state"] == "confirmed" and not result.stderr
    assert station.content(f"/messages/{message['id']}") == content
    assert lines(shell("show", message["id"]))[0]["history"][0]["event"] == "submitted"
    result = shell("cancel", "--reason", "all clear", "../no such", message["id"], status=1)
    assert "no such" in one_line(result) and lines(result)[0]["state"] == "cancelled"
    assert "all clear" in lines(result)[0]["end_reason"]


def test_one_bad_file_does_not_stop_the_rest_and_a_key_takes_each_once(shell, station):
    for name in ("a", "b"):
        (station.folder / name).write_text(f"EXERCISE {name}")
    runs = [shell("submit", "--key", "k", "a", "absent", "b", status=1) for _ in range(2)]
    assert "absent" in one_line(runs[0]) and runs[0].stdout == runs[1].stdout
    assert [each["name"] for each in lines(shell("list"))] == ["b", "a"]
    assert "loud" in one_line(shell("submit", "-p", "loud", "a", status=1))
    assert lines(shell("submit", "--dry-run", "-", input="EXERCISE c"))[0]["id"] is None
    assert len(lines(shell("list"))) == 2


def test_a_draft_is_waited_for_and_approved(shell):
    result = shell("submit", "--draft", "--wait", "--timeout", "0.3", "-", input="DRILL", status=1)
    [draft] = lines(result)
    assert draft["state"] == "draft" and "not confirmed in time" in one_line(result)
    assert lines(shell("list", "--in-state", "draft"))[0]["id"] == draft["id"]
    assert lines(shell("approve", draft["id"]))[0]["state"] == "in_force"


def test_list_follows_pages(shell, station):
    station.checked = False
    ids = [station.submit(b"EXERCISE N%d" % i)["id"] for i in range(230)][::-1]
    for options, count in (((), 50), (("--all",), 230), (("-n", 201), 201)):
        assert [each["id"] for each in lines(shell("list", *options))] == ids[:count]
    assert [each["id"] for each in lines(shell("list", "-q", "N229"))] == ids[:1]


def test_status_says_when_the_station_is_unwell(shell, station):
    assert lines(shell("status"))[0]["well"]
    os.kill(station.pid("monitor"), signal.SIGSTOP)
    try:
        result = shell("status", status=1)
    finally:
        os.kill(station.pid("monitor"), signal.SIGCONT)
    assert "monitor does not answer" in one_line(result) and not lines(result)[0]["well"]
    station.stop()
    assert "no station is running" in one_line(shell("status", status=1))
    station.config = "[api]\ndisk_low_mb = 1000000000\n"
    wait_for_alarm(station.start(), kind="disk_low")
    assert "alarm disk_low" in one_line(shell("status", status=1))


def test_the_ways_to_name_the_station_and_the_token(shell, station):
    url, saved = f"http://{station.listen}", station.folder / "saved"
    saved.write_text(station.token + "\r\n", encoding="utf-16")
    with reserve_port() as unused:
        nowhere = f"http://127.0.0.1:{unused.getsockname()[1]}"
        shell("list", env={"SHORECAST_URL": url + "/api/v1/", "SHORECAST_TOKEN": station.token,
                           "http_proxy": nowhere, "no_proxy": ""})
        shell("list", "--state", station.state, env={"SHORECAST_URL": nowhere})
        shell("list", "--url", url, "--token-file", saved, env={"SHORECAST_TOKEN": "wrong"})
        failed = shell("submit", "--url", nowhere, "--token-file", saved, saved, status=1)
        assert f"no answer from {nowhere}" in one_line(failed)
    assert "there is no token" in one_line(shell("list", "--url", url, status=1))
    assert "token" in one_line(shell("list", env={"SHORECAST_TOKEN": "wrong"}, status=1))
    assert "one token" in one_line(shell("list", env={"SHORECAST_TOKEN": "a\nb: c"}, status=1))
    shell("list", "--url", station.listen, status=2)


def test_https_is_trusted_by_ca_file_or_by_the_local_stations_own_certificate(
        shorecast, start_station, tmp_path):
    def certify(name, *more):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-days", "2",
                        "-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt",
                        *more], cwd=tmp_path, check=True, capture_output=True)
    certify("ca")
    certify("own", "-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "subjectAltName=DNS:localhost")
    station = start_station(
        f"[api]\ntls_certificate = {tmp_path}/own.crt\ntls_key = {tmp_path}/own.key\n")

    def ask(*options, status=0):
        return shorecast("status", "--state", station.state, *options, status=status,
                         env={**CLEAN, "no_proxy": "*"}, cwd=tmp_path)
    ask()
    ask("--url", f"https://localhost:{station.port}", "--ca-file", "ca.crt")
    for options in (("--url", f"https://localhost:{station.port}"), ("--ca-file", "ca.crt")):
        assert "certificate" in one_line(ask(*options, status=1))
    certify("own", "-CA", "ca.crt", "-CAkey", "ca.key")
    assert "certificate" in one_line(ask(status=1))


def test_submit_tries_again_with_the_same_key_and_reports_a_failed_delivery(shorecast):
    failed = {"id": "m", "deliveries": [{"bearer": "navdat", "state": "failed", "reason": "late"}]}
    with stand_in([None, (503, {"detail": "busy"}), (201, {"messages": [{"id": "m"}]}), None,
                   (200, {"id": "m", "deliveries": [{"state": "sent"}]}),
                   (200, failed)]) as (env, got):
        result = shorecast("submit", "--wait", "-", input="DRILL", env=env, status=1)
    [(key, body)] = {(headers["Idempotency-Key"], body) for headers, body in got[:3]}
    assert key and body == b"DRILL" and lines(result) == [failed]
    assert "m: failed on navdat: late" in one_line(result)


def test_a_message_that_ends_unheard_is_a_failure(shorecast):
    ended = {"id": "m", "state": "expired", "ended_at": "x", "deliveries": [{"state": "sent"}]}
    with stand_in([(201, {"messages": [{"id": "m"}]}), (200, ended)]) as (env, _):
        result = shorecast("submit", "--wait", "-", input="DRILL", env=env, status=1)
    assert "expired before it was confirmed" in one_line(result)


@pytest.mark.parametrize("command, answer, expected", [
    ("list", (200, "<html>"), "not a station's answer"),
    ("list", (200, {}), "not a station's answer"),
    ("submit -", (200, {}), "not a station's answer"),
    ("list", (400, {"detail": "two\nlines\x1b[2J"}), "two?lines?[2J"),
])
def test_an_odd_answer_is_one_line(shorecast, command, answer, expected):
    with stand_in([answer]) as (env, _):
        assert expected in one_line(shorecast(*command.split(), env=env, input="x", status=1))
