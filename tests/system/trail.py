"""The audit trail and the event stream from outside: editing api.db, and listening."""

import contextlib
import hashlib
import hmac
import json
import sqlite3
from datetime import datetime, timezone
from urllib.parse import urlencode

from station import API, wait_until


@contextlib.contextmanager
def database(station, service="api"):
    """A transaction on a service's file, which may be in use."""
    with contextlib.closing(sqlite3.connect(station.state / f"{service}.db", timeout=30)) as store:
        with store:
            yield store


def put_notes(station, notes, service="monitor"):
    """Writes (seconds, actor, action, target, detail) into a service's outbox as audit notes."""
    names = ("actor", "action", "target", "detail")
    with database(station, service) as store:
        store.executemany("INSERT INTO events (time, type, body) VALUES (?, 'audit.noted', ?)",
                          ((at * 10**9, json.dumps(dict(zip(names, rest)))) for at, *rest in notes))


def chained(previous, seq, time, *texts):
    """An entry's hash, as docs/audit.md defines it."""
    instant = datetime.fromtimestamp(time // 10**9, timezone.utc).strftime("%Y-%m-%dT%H:%M:%S")
    instant += f".{time // 10**6 % 1000:03}Z".removeprefix(".000")
    parts = (each.encode() for each in (previous, str(seq), instant, *texts))
    return hashlib.sha256(b"".join(b"%d:%s," % (len(each), each) for each in parts)).hexdigest()


def grow(station, count):
    """Adds properly sealed entries to the trail of a station that is stopped."""
    key = bytes.fromhex((station.state / "audit.key").read_text())

    def rows(last, digest):
        for seq in range(last + 1, last + count + 1):
            row = (seq, (1_700_000_000 + seq) * 10**9, "ingest", f"officer{seq % 7}",
                   f"message.step{seq % 5}", f"m{seq // 5}",
                   '{"bearer":"navdat","site":"main","sha256":"%s"}' % digest)
            digest = chained(digest, *row)
            yield *row, digest, hmac.digest(key, digest.encode(), "sha256")

    with database(station) as store:
        head = store.execute("SELECT seq, hash FROM audit ORDER BY seq DESC LIMIT 1").fetchone()
        store.executemany("INSERT INTO audit VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                          rows(*head or (0, "0" * 64)))
        store.execute("REPLACE INTO audit_blocks SELECT seq - seq % 1024, max(seq), min(time),"
                      " max(time) FROM audit GROUP BY 1")


def wait_for_alarm(station, **wanted):
    """The newest alarm with those members, once there is one."""
    def found():
        alarms = station.get("/alarms", state="all")["alarms"]
        return next((each for each in alarms if wanted.items() <= each.items()), None)
    return wait_until(found, what=f"an alarm with {wanted}")


class Listener:
    """An open event stream. Iterating gives (type, data), and `last_id` follows."""

    def __init__(self, station, headers=None, **query):
        self.connection = station.connect()
        self.connection.request("GET", f"{API}/events?{urlencode(query)}", headers={
            "Authorization": f"Bearer {station.token}", **(headers or {})})
        self.answer = self.connection.getresponse()
        assert self.answer.status == 200, self.answer.read()
        self.last_id = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.answer.close()
        self.connection.close()

    def __iter__(self):
        fields = {}
        for line in self.answer:
            if line != b"\n":
                name, _, value = line.decode().removesuffix("\n").partition(": ")
                fields[name] = value
            elif "data" in fields:
                self.last_id = fields.get("id", self.last_id)
                yield fields["event"], json.loads(fields["data"])
                fields = {}

    def next(self):
        """The next event that is not a heartbeat. It gives up after a minute of those."""
        for _, event in zip(range(12), self):
            if event[0] != "heartbeat":
                return event
        raise AssertionError("no event came")
