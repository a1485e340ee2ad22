"""Signing, encryption, rotation and revocation on a running station."""

import contextlib
import json
import os
import random
import signal
import sqlite3
import time
from datetime import datetime, timedelta, timezone

import pytest

from reference_files import key_id, read_file
from station import API, wait_until

SHIP, OTHER, GROUP = "257000001", "257000002", "025700001"
ORDERS = b"FLEET ORDERS: PROCEED TO THE RENDEZVOUS AT DAWN. " * 8
AGAIN = {"repeat_every": "1h"}  # so that mux keeps the file
OFF = {"enabled": False}


def post(station, path, status=201, **body):
    return station.request("POST", API + path, json.dumps(body), status=status).json


def add_key(station, mmsi=SHIP, **more):
    return post(station, "/keys/recipients", mmsi=mmsi, **more)


def revoke(station, kind, key):
    return post(station, f"/keys/{kind}/{key['id']}/revoke", 200)


def states(station, kind):
    return [key["state"] for key in station.get(f"/keys/{kind}")["keys"]]


def from_now(**span):
    return (datetime.now(timezone.utc) + timedelta(**span)).isoformat()


def open_store(station, service):
    return contextlib.closing(sqlite3.connect(station.state / f"{service}.db", timeout=10))


@contextlib.contextmanager
def paused(station, service):
    pid = station.pid(service)
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def built(station, message):
    """The header and body of the message's file, once mux holds one."""
    def stored():
        with open_store(station, "mux") as store:
            return store.execute("SELECT header_size, bytes FROM navdat_files JOIN navdat_bytes"
                                 " USING (number) WHERE message = ?", [message["id"]]).fetchone()
    size, whole = wait_until(stored, what="the file to be built")
    return whole[:size], whole[size:]


def read(station, message, *keys):
    """The fields and content of that file, by the independent implementation."""
    trusted = [bytes.fromhex(key["public_key"]) for key in station.get("/keys/signing")["keys"]]
    _, fields, _, content = read_file(*built(station, message), trusted,
                                      [bytes.fromhex(key["secret"]) for key in keys])
    return fields, content


def confirmed(station, message):
    """The proof, and the monitor's entry for the file."""
    proof = station.wait_for_delivery(message["id"], "confirmed")["proof"]
    files = station.get("/monitor/files")["files"]
    return proof, next((each for each in files if each["id"] == proof["monitor_file"]), None)


def test_every_file_is_signed_and_rotation_loses_no_confirmation(station):
    [first] = station.get("/keys/signing")["keys"]
    message = station.submit(b"GALE 8", **AGAIN)
    proof, heard = confirmed(station, message)
    assert (proof["signature"], proof["encrypted"]) == ("valid", False)
    assert (heard["signature"], heard["signed_by"]) == ("valid", first["id"])
    assert read(station, message)[0]["signed_by"] == first["id"]

    second = post(station, "/keys/signing")
    post(station, "/keys/signing", effective_at=from_now(days=30))
    assert confirmed(station, station.submit(b"GALE 9"))[1]["signed_by"] == second["id"]
    station.kill("mux")
    assert states(station, "signing") == ["pending", "active", "superseded"]


def test_an_encrypted_file_reaches_each_recipient_and_no_secret_is_left_about(station):
    ship = add_key(station)
    imported = random.Random(1).randbytes(32)
    group = add_key(station, GROUP, secret=imported.hex().upper())
    assert "secret" not in group and group["id"] == key_id(imported).hex()
    group["secret"] = imported.hex()
    terms = {"name": "orders.txt", "subject": "Rendezvous", "mmsi": SHIP, "group": GROUP, **AGAIN}
    message = station.submit(ORDERS, encrypt="yes", format="file", **terms)
    proof, heard = confirmed(station, message)
    assert (proof["signature"], proof["encrypted"], heard["encrypted"]) == ("valid", True, True)
    assert (heard["name"], heard["compressed"]) == ("orders.txt", True)
    assert station.content(f"/monitor/files/{heard['id']}") == ORDERS
    for key in (ship, group):
        fields, content = read(station, message, key)
        assert (fields["name"], fields["subject"], content) == ("orders.txt", "Rendezvous", ORDERS)
    assert not any(word in b"".join(built(station, message)) for word in (b"orders", b"Rendez"))

    revoke(station, "recipients", add_key(station, OTHER))
    wanted = {f"recipient_key.{deed}" for deed in ("created", "imported", "revoked")}
    wait_until(lambda: wanted <= {each["action"] for each in station.get("/audit")["entries"]})
    seen = station.log() + str(station.get("/keys/recipients")) + str(station.get("/audit"))
    files = {path.name: path.read_bytes() for path in station.state.glob("*.db*")}
    assert ship["id"] in seen
    for key in (ship, group):
        assert key["secret"] not in seen.lower()
        assert not any(key["secret"].encode() in data.lower() for data in files.values())
        assert {name.partition(".")[0] for name, data in files.items()
                if bytes.fromhex(key["secret"]) in data} == {"mux"}


def test_what_cannot_be_encrypted_is_refused_at_once(station):
    add_key(station)
    add_key(station, GROUP, effective_at=from_now(days=1))
    for address, cause in [({}, "all ships"), ({"mmsi": SHIP, "area": "50,0,30"}, "an area"),
                           ({"mmsi": f"{SHIP},{OTHER}"}, f"{OTHER} has no key"),
                           ({"group": GROUP}, f"{GROUP} has no key until")]:
        problem = station.submit(ORDERS, 422, encrypt="yes", **address)
        assert problem["field"] == "encrypt" and cause in problem["detail"]
    assert not station.get("/messages")["messages"]


def test_the_airtime_counts_the_signature_and_the_encryption(start_station):
    station = start_station("[navdat]\nbandwidth = 1\nqam = 4\n")
    station.patch("/transmitters/main", **OFF)
    add_key(station)
    content = random.Random(2).randbytes(300)
    airtimes = []
    for encrypt in ("no", "yes"):
        message = station.submit(content, mmsi=SHIP, encrypt=encrypt, name="a.bin")
        queued = wait_until(lambda: [entry for entry in station.get("/queue")["queue"]
                                     if entry["message"] == message["id"]])
        airtimes.append(station.delivery(message["id"])["airtime"])
        assert 0 <= airtimes[-1] - queued[0]["airtime_left"] < 0.9
    assert airtimes[1] > airtimes[0] + 2


def test_a_scheduled_key_takes_over_and_an_older_one_never_comes_back(station):
    station.patch("/transmitters/main", **OFF)
    old = add_key(station)
    revoke(station, "recipients", add_key(station, effective_at=from_now(days=1)))
    assert read(station, station.submit(b"ONE", mmsi=SHIP, encrypt="yes"), old)[1] == b"ONE"
    new = add_key(station, effective_at=from_now(seconds=1))
    wait_until(lambda: states(station, "recipients") == ["active", "revoked", "superseded"])
    message = station.submit(b"TWO", mmsi=SHIP, encrypt="yes")
    assert read(station, message, new)[1] == b"TWO"

    assert revoke(station, "recipients", new)["rebuilt"] == 1
    assert f"{SHIP} has no key" in station.wait_for_delivery(message["id"], "failed")["reason"]
    station.submit(b"THREE", 422, mmsi=SHIP, encrypt="yes")
    wait_until(lambda: "key_missing" in str(station.get("/alarms")))
    post(station, "/keys/recipients", 409, mmsi=SHIP, secret=new["secret"])


def test_a_file_on_the_air_goes_on_under_new_keys_when_its_own_are_revoked(station):
    old, [signer] = add_key(station), station.get("/keys/signing")["keys"]
    content = random.Random(3).randbytes(4000)
    message = station.submit(content, mmsi=SHIP, encrypt="yes", **AGAIN)
    before = read(station, message, old)[0]
    station.wait_for_delivery(message["id"], "on_air")
    new = add_key(station)
    assert revoke(station, "recipients", old)["rebuilt"] == 1
    between = read(station, message, new)[0]
    assert revoke(station, "signing", signer)["rebuilt"] == 1
    assert revoke(station, "signing", signer)["rebuilt"] == 0
    after = read(station, message, new)[0]
    for part in ("nonce", "content_key", "number"):
        assert len({before[part], between[part], after[part]}) == 3
    assert states(station, "signing") == ["active", "revoked"]
    proof, heard = confirmed(station, message)
    assert (proof["signature"], heard["signed_by"]) == ("valid", after["signed_by"])
    assert heard["signed_by"] != signer["id"]
    assert station.content(f"/monitor/files/{heard['id']}") == content


def test_a_repeat_is_the_same_file_in_clear_and_has_a_new_nonce_if_encrypted(station):
    add_key(station)
    messages = [station.submit(text, mmsi=SHIP, encrypt=encrypt, repeat_every=0)
                for text, encrypt in ((b"OPEN", "no"), (b"SHUT", "yes"))]
    for message in messages:
        confirmed(station, message)
    station.kill("mux")
    for message in messages:
        station.request("POST", f"{API}/messages/{message['id']}/repeat", status=200)
    wait_until(lambda: all(station.delivery(each["id"])["times_heard"] == 2 for each in messages))
    heard = [(file["encrypted"], file["times_heard"])
             for file in station.get("/monitor/files")["files"]]
    assert sorted(heard) == [(False, 2), (True, 1), (True, 1)]


def test_a_monitor_without_the_keys_keeps_the_file_until_it_has_them(start_station):
    station = start_station("[navdat]\nlead_time = 4s\n")
    add_key(station)
    with paused(station, "monitor"):  # so that it cannot fetch the key
        message = station.submit(b"MAYDAY RELAY", mmsi=SHIP, encrypt="yes", priority="distress")
        wait_until(lambda: "sending" in [each["state"] for each in station.events("navdat.state")])
        os.kill(station.pid("mux"), signal.SIGSTOP)
    with paused(station, "mux"):
        wait_until(lambda: station.events("file.waits_for_keys"))
        assert not station.events("file.heard")
        station.kill("monitor", wait=False)
    wait_until(station.is_healthy)
    proof, heard = confirmed(station, message)
    assert (proof["signature"], heard["outcome"]) == ("valid", "received")
    assert proof["heard_at"] == heard["first_heard_at"]


def test_a_bad_signature_never_confirms(station):
    with open_store(station, "mux") as store, store:  # a damaged key signs wrongly
        store.execute("UPDATE keys SET secret = ?", [bytes(range(32))])
    message = station.submit(b"GALE 8")
    [heard] = wait_until(lambda: station.get("/monitor/files")["files"])
    assert (heard["signature"], heard["outcome"], heard["sha256"]) == ("invalid", "rejected", None)
    station.request("GET", f"{API}/monitor/files/{heard['id']}/content", status=404)
    post(station, "/keys/signing")
    confirmed(station, station.submit(b"GALE 9"))
    assert station.delivery(message["id"])["state"] == "sent"


def test_a_monitor_that_is_not_a_recipient_checks_the_signature(start_station):
    station = start_station(f"[monitor]\nmmsi = {OTHER}\n")
    add_key(station)
    proof, heard = confirmed(station, station.submit(ORDERS, mmsi=SHIP, encrypt="yes"))
    assert (proof["signature"], proof["encrypted"], heard) == ("valid", True, None)


def test_the_largest_file_is_encrypted_and_decrypted_within_the_memory_limit(station):
    # It shrinks a little, so that both its forms are large.
    key, content = add_key(station), bytes(1 << 20) + random.Random(4).randbytes(15 << 20)
    message = station.submit(content, mmsi=SHIP, encrypt="yes", valid_for="2d", format="file")
    assert read(station, message, key)[1] == content
    # It would take hours on the air, so the monitor is left it as one that waits for its key.
    whole = b"".join(built(station, message))
    with open_store(station, "monitor") as store, store:
        store.execute("INSERT INTO waiting VALUES (1, 0, 0, 0, ?, ?, 20, 20)",
                      [len(whole), time.time_ns()])
        store.execute("INSERT INTO waiting_bytes VALUES (1, ?)", [whole])
    station.kill("monitor")
    [heard] = wait_until(lambda: station.get("/monitor/files")["files"])
    assert (heard["sha256"], heard["compressed"]) == (message["sha256"], True)
    peaks = {service: station.peak_memory(service) for service in ("mux", "monitor")}
    print("peak bytes:", peaks)
    assert max(peaks.values()) < 64e6


def test_navdat_rx_takes_the_routes_answers_as_they_are(shared_station, shorecast, tmp_path):
    trust, keys, signal_file = (tmp_path / name for name in ("trust", "keys", "signal.wav"))
    trust.write_bytes(shared_station.request("GET", f"{API}/keys/signing").body)
    keys.write_text(json.dumps(add_key(shared_station, GROUP)))
    shorecast("navdat", "tx", "--encrypt-for", keys, "-o", signal_file, "-", input=ORDERS)
    shorecast("navdat", "rx", "--trust", trust, "--keys", keys, "--out-dir", tmp_path, signal_file)
    assert (tmp_path / "stdin").read_bytes() == ORDERS


@pytest.mark.parametrize("body, field", [
    ({}, "mmsi"), ({"mmsi": "ab" * 32}, "mmsi"), ({"mmsi": f"{SHIP},{OTHER}"}, "mmsi"),
    ({"mmsi": SHIP, "secret": "ab" * 31}, "secret"), ({"mmsi": SHIP, "secret": None}, "secret"),
    ({"mmsi": SHIP, "effective_at": "soon"}, "effective_at"),
    ({"mmsi": SHIP, "key": "ab" * 32}, "body")])
def test_a_bad_key_is_refused_without_being_quoted(shared_station, body, field):
    problem = post(shared_station, "/keys/recipients", 400, **body)
    assert problem["field"] == field and "abab" not in problem["detail"]


def test_a_key_is_revoked_only_as_what_it_is(shared_station):
    [signer] = shared_station.get("/keys/signing")["keys"]
    post(shared_station, f"/keys/recipients/{signer['id']}/revoke", 404)
    post(shared_station, "/keys/signing/nonsense/revoke", 404)
