"""Signing and encryption in `shorecast navdat tx`, `navdat rx` and `keys`."""

import json
import stat

import numpy as np
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

from reference_files import read_files
from reference_receiver import read_frames

SHIP, OTHER, GROUP = "257000001", "257000002", "025700001"
ORDERS = b"FLEET ORDERS: PROCEED TO THE RENDEZVOUS AT DAWN. " * 8


@pytest.fixture
def run(shorecast, tmp_path):
    """Runs a command line in a folder that has a signing key, its trust file and three secrets."""
    def command(line, status=0):
        return shorecast(*line.split(), cwd=tmp_path, status=status)
    (tmp_path / "orders.txt").write_bytes(ORDERS)
    (tmp_path / "trust").write_text(command("keys new -o station.pem").stdout)
    for mmsi in (SHIP, OTHER, GROUP):
        command(f"keys new --mmsi {mmsi} -o {mmsi}")
    (tmp_path / "fleet").write_text((tmp_path / SHIP).read_text() + (tmp_path / GROUP).read_text())
    return command


@pytest.fixture
def receive(run, tmp_path):
    """Receives a.wav, and returns the file's outcome and signature. Checks what was written."""
    def outcome(options=""):
        lines = run(f"navdat rx a.wav --out-dir out {options}").stdout.splitlines()
        [report] = [each for each in map(json.loads, lines) if each["type"] == "file"]
        written = list((tmp_path / "out").iterdir())
        assert [(path.name, path.read_bytes()) for path in written] == (
            [("orders.txt", ORDERS)] if report["outcome"] == "received" else [])
        for path in written:
            path.unlink()
        return report["outcome"], report["signature"]
    return outcome


def test_an_independent_receiver_verifies_and_decrypts_from_the_samples(run, tmp_path):
    key = ec.generate_private_key(ec.SECP256R1())
    (tmp_path / "theirs.pem").write_bytes(key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL,
        serialization.NoEncryption()))
    point = key.public_key().public_bytes(serialization.Encoding.X962,
                                          serialization.PublicFormat.UncompressedPoint)
    assert json.loads(run("keys trust theirs.pem").stdout)["public_key"] == point.hex()
    sent = run("navdat tx --sign theirs.pem --encrypt-for fleet --subject Dawn -o a.cf32 "
               "orders.txt orders.txt").stdout.splitlines()
    report = json.loads(sent[0])
    assert (report["name"], report["size"], report["compressed"]) == ("orders.txt", 392, True)
    frames = [frame.data for frame in
              read_frames(np.fromfile(tmp_path / "a.cf32", "<c8").astype(complex))]
    assert b"Dawn" not in b"".join(frames) and b"orders" not in b"".join(frames)
    for mmsi in (SHIP, GROUP):
        secret = bytes.fromhex(json.loads((tmp_path / mmsi).read_text())["secret"])
        one, two = read_files(frames, trusted=[point], secrets=[secret])
        assert (one.content, one.fields["subject"]) == (ORDERS, "Dawn")
        assert one.fields["signed_by"] == report["signed_by"]
        assert one.recipients == [("ship", int(SHIP)), ("group", int(GROUP))]
        assert all(one.fields[part] != two.fields[part] for part in ("nonce", "content_key"))


def test_each_state_of_a_signature(run, receive, tmp_path):
    run("navdat tx -o a.wav orders.txt")
    assert receive("--trust trust") == ("received", "none")
    assert receive("--trust trust --require-signature") == ("rejected", "none")
    run("navdat tx --sign station.pem -o a.wav orders.txt")
    assert receive() == ("received", "unknown_key")
    assert receive("--trust trust --require-signature") == ("received", "valid")
    (tmp_path / "stranger").write_text(run("keys new -o stranger.pem").stdout)
    assert receive("--trust stranger --require-signature") == ("rejected", "unknown_key")
    entry = json.loads((tmp_path / "trust").read_text())
    (tmp_path / "later").write_text(json.dumps({"keys": [{**entry, "state": "revoked"}, entry]}))
    assert receive("--trust later") == ("rejected", "invalid")


def test_only_a_recipients_key_decrypts(run, receive, tmp_path):
    run(f"navdat tx --encrypt-for fleet --mmsi {SHIP} -o a.wav orders.txt")
    for options in ("", f"--keys {OTHER}", f"--keys {GROUP}"):
        assert receive(options) == ("no_key", "none")
    assert receive(f"--mmsi {OTHER}") == ("filtered", "none")
    resaved = json.dumps(json.loads((tmp_path / SHIP).read_text()), indent=2).replace("\n", "\r\n")
    (tmp_path / "resaved").write_bytes(resaved.encode("utf-16"))
    assert receive("--keys resaved") == receive("--keys fleet") == ("received", "none")


@pytest.mark.parametrize("line, status, cause", [
    (f"navdat tx --encrypt-for {SHIP} --mmsi {OTHER}", 2, f"no key for {OTHER}"),
    (f"navdat tx --encrypt-for {SHIP} --area 50,0,30", 2, "an area"),
    ("navdat tx --encrypt-for empty", 1, "holds no key"),
    ("navdat tx --encrypt-for trust", 1, "secret must be"),
    ("navdat tx --sign trust", 1, "no private key"),
    ("navdat tx --sign p384.pem", 1, "P-256"),
    ("navdat tx --sign locked.pem", 1, "pass phrase"),
    ("navdat rx --require-signature", 2, "needs --trust"),
    ("navdat rx --trust station.pem", 1, "not JSON"),
    (f"navdat rx --trust {SHIP}", 1, "public_key")])
def test_wrong_keys_are_named_and_nothing_is_sent(run, tmp_path, line, status, cause):
    (tmp_path / "empty").touch()
    for name, curve, lock in (("p384", ec.SECP384R1(), serialization.NoEncryption()),
                              ("locked", ec.SECP256R1(),
                               serialization.BestAvailableEncryption(b"phrase"))):
        (tmp_path / f"{name}.pem").write_bytes(ec.generate_private_key(curve).private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock))
    rest = " -o a.wav orders.txt" if " tx " in line else " a.wav --out-dir out"
    assert cause in run(line + rest, status).stderr
    assert not (tmp_path / "a.wav").exists()


def test_a_new_key_is_private_and_never_overwrites_one(run, tmp_path):
    before = (tmp_path / "station.pem").read_bytes()
    assert serialization.load_pem_private_key(before, None).curve.name == "secp256r1"
    assert stat.S_IMODE((tmp_path / "station.pem").stat().st_mode) == 0o600
    assert "exists" in run("keys new -o station.pem", 1).stderr
    assert (tmp_path / "station.pem").read_bytes() == before
