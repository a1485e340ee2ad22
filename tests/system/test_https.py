"""HTTPS, and the refusal of plain HTTP beyond loopback."""

import http.client
import json
import random
import socket
import subprocess
from contextlib import closing

import pytest

from station import API, PATIENCE, Station, bearer, wait_until

LIMIT = 16 << 20
CURVE = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256")


def openssl(*arguments, **options):
    return subprocess.run(["openssl", *map(str, arguments)], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=PATIENCE, **options)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A folder with the pairs ec and rsa, each as .crt and .key, and locked.key."""
    folder = tmp_path_factory.mktemp("tls")
    for name, kind in (("ec", CURVE), ("rsa", ("-newkey", "rsa:2048"))):
        openssl("req", "-x509", *kind, "-nodes", "-days", "2", "-subj", "/CN=localhost",
                "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key",
                "-out", f"{name}.crt", cwd=folder, check=True)
    openssl("pkey", "-in", "ec.key", "-aes256", "-passout", "pass:secret", "-out", "locked.key",
            cwd=folder, check=True)
    return folder


def config_of(certificate, key):
    return f"[api]\ntls_certificate = {certificate}\ntls_key = {key}\n"


@pytest.fixture(scope="module")
def secure(files):
    with Station(config_of(files / "ec.crt", files / "ec.key"), trust=files / "ec.crt") as running:
        yield running


def test_it_announces_https_and_carries_files(secure):
    assert secure.announcement["address"] == f"https://{secure.listen}"
    content = random.Random(1).randbytes(1 << 20)
    message = secure.submit(content, valid_for="300d")
    assert secure.content(f"/messages/{message['id']}") == content
    assert secure.events("tls.expiring") and not secure.events("http.exposed")


def test_an_rsa_pair_in_one_file_with_windows_line_ends_works(files, tmp_path):
    both = tmp_path / "both.pem"
    both.write_text((files / "rsa.key").read_text() + (files / "rsa.crt").read_text(),
                    newline="\r\n")
    with Station(config_of(both, both), trust=files / "rsa.crt") as station:
        assert station.get("/session")["name"] == "admin"


@pytest.mark.parametrize("version, spoken", [("tls1", False), ("tls1_1", False), ("tls1_2", True),
                                             ("tls1_3", True)])
def test_only_tls_1_2_and_later_is_spoken(secure, version, spoken):
    result = openssl("s_client", "-connect", secure.listen, f"-{version}",
                     "-cipher", "ALL:@SECLEVEL=0")
    assert "CONNECTED" in result.stdout and "written 0 bytes" not in result.stdout
    assert ("BEGIN CERTIFICATE" in result.stdout) == spoken


def test_plain_http_gets_no_answer(secure):
    with closing(http.client.HTTPConnection("127.0.0.1", secure.port, timeout=PATIENCE)) as plain:
        with pytest.raises((http.client.HTTPException, ConnectionError)):
            plain.request("GET", "/healthz")
            plain.getresponse()
    assert secure.is_healthy()


def test_the_cookie_is_secure_and_the_origin_must_be(secure):
    def log_in(scheme, status):
        return secure.request("POST", f"{API}/session", json.dumps({"token": secure.token}),
                              headers={"Origin": f"{scheme}://{secure.listen}"}, status=status)
    log_in("http", 403)
    cookie = log_in("https", 201).headers["Set-Cookie"]
    assert cookie.startswith("__Host-") and cookie.endswith("; Secure")


@pytest.mark.parametrize("body", [bytes(LIMIT + 1), [bytes(LIMIT), bytes(1 << 20)]],
                         ids=["announced", "chunked"])
def test_an_upload_past_the_limit_reads_its_refusal(secure, body):
    assert secure.request("POST", f"{API}/messages", body, status=413).json["field"] == "body"


def test_a_cut_upload_submits_nothing_and_is_noticed(secure):
    before = secure.get("/messages")["messages"]
    with closing(secure.connect()) as connection:
        connection.request("POST", f"{API}/messages", b"GALE",
                           {**bearer(secure.token), "Content-Length": "8"})
    wait_until(lambda: any(each["status"] is None for each in secure.events("http.request")))
    assert len(secure.get("/messages")["messages"]) == len(before)


def test_a_stream_carries_events_and_ends_with_its_session(secure):
    session = secure.call("POST", "/session", {"token": secure.token, "bearer": True})["token"]
    with closing(secure.connect()) as connection:
        connection.request("GET", f"{API}/events", None, bearer(session))
        answer = connection.getresponse()
        message = secure.submit(b"EXERCISE")
        assert any(message["id"].encode() in line for line in answer)
        secure.call("DELETE", "/session", token=session)
        answer.read()


def test_a_stalled_handshake_holds_up_nobody(secure):
    with socket.create_connection(("127.0.0.1", secure.port)) as stalled:
        stalled.sendall(b"\x16\x03\x01")
        assert secure.is_healthy()


@pytest.mark.parametrize("certificate, key, cause", [
    ("ec.crt", "", "api.tls_key is not set"),
    ("", "ec.key", "api.tls_certificate is not set"),
    ("none.crt", "ec.key", "none.crt: No such file"),
    ("ec.crt", ".", "Is a directory"),
    ("ec.key", "ec.key", "ec.key holds no certificate"),
    ("ec.crt", "ec.crt", "ec.crt holds no private key"),
    ("ec.crt", "rsa.key", "rsa.key is not the key of"),
    ("ec.crt", "locked.key", "locked with a passphrase"),
])
def test_a_bad_file_is_named(shorecast, files, tmp_path, certificate, key, cause):
    path = files / f"{tmp_path.name}.ini"
    path.write_text(config_of(certificate, key))
    assert cause in shorecast("check-config", path, status=1).stderr
    started = shorecast("up", "--config", path, "--state", tmp_path / "state", status=1)
    assert cause in started.stderr


def test_plain_http_beyond_loopback_must_be_allowed(shorecast, files, tmp_path):
    """Only check-config sees the address, so nothing listens there."""
    path, listen = tmp_path / "station.ini", "listen = 0.0.0.0:8470\n"
    path.write_text("[api]\n" + listen)
    assert "api.allow_plain_http = yes" in shorecast("check-config", path, status=1).stderr
    https = config_of(files / "ec.crt", files / "ec.key")
    for remedy in ("[api]\nallow_plain_http = yes\n", https):
        path.write_text(remedy + listen)
        shorecast("check-config", path)


def test_up_applies_that_rule_to_its_listen_option(shorecast, tmp_path):
    """The state folder cannot be made, so nothing would listen even if the rule were broken."""
    (tmp_path / "file").touch()
    result = shorecast("up", "--state", tmp_path / "file" / "state", "--listen", "0.0.0.0:8470",
                       status=1)
    assert "api.allow_plain_http = yes" in result.stderr
