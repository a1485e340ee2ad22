"""How fast api follows the services; then checking, searching and exporting a million entries."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

from bench_ingest import percentile_99, submission_rate, timed_requests
from figures import report
from station import API, Station, wait_until
from trail import Listener, grow, put_notes

NOTES, ENTRIES = 60_000, 1_000_000
FILTERS = ["", "actor=officer3", "action=message.step2&actor=officer1", "target=m777", "actor=none",
           "until=2023-11-15T00:00:00Z", "since=2100-01-01T00:00:00Z"]


def api_seconds(station):
    """The processor time of api's event loop."""
    with open(f"/proc/{station.pid('api')}/schedstat") as counters:
        return int(counters.read().split()[0]) / 1e9


def following(station):
    with Listener(station):  # which never reads
        submission_rate(station, range(5000))
        last = station.submit(b"EXERCISE")["id"]
        began = time.perf_counter()
        wait_until(lambda: station.get("/audit", target=last)["entries"])
        lag = time.perf_counter() - began
        yield report("The trail's lag after 5,000 submissions at full speed", lag, "s", lag < 1)
        began = api_seconds(station)
        put_notes(station, ((1_800_000_000, "admin", "message.sent", f"{i * 7919 % NOTES}",
                             {"bearer": "navdat", "sha256": "0" * 64})
                            for i in range(1, NOTES + 1)))
        wait_until(lambda: station.get("/audit", target="0")["entries"])
        rate = NOTES / (api_seconds(station) - began)
        yield report("Notes chained per second of api's processor time", rate, "/s", rate > 9000)


def reading(station):
    with ThreadPoolExecutor(1) as pool:
        station.get("/audit/verify")  # after the check that every start makes
        began, waits = api_seconds(station), []
        verdict = pool.submit(station.get, "/audit/verify")
        while not verdict.done():
            waits += timed_requests(station, [("GET", "/alarms", None, 200)] * 20)
        yield report("Processor time to verify a million entries", api_seconds(station) - began,
                     "s", verdict.result()["intact"])
    slow = percentile_99(waits)
    yield report("Another request meanwhile, 99th percentile", slow, "ms", slow < 50)
    slow = percentile_99(timed_requests(
        station, [("GET", f"/audit?{query}", None, 200) for query in FILTERS] * 50))
    yield report("A filtered page, 99th percentile", slow, "ms", slow < 50)
    connection = station.connect()
    connection.request("GET", f"{API}/audit/export",
                       headers={"Authorization": f"Bearer {station.token}"})
    answer = connection.getresponse()
    assert sum(part.count(b"\n") for part in iter(lambda: answer.read(1 << 20), b"")) > ENTRIES
    peak = station.peak_memory("api") / (1 << 20)
    yield report("Peak memory of api, with the export", peak, "MiB", peak < 61)


def main():
    with Station(checked=False) as station:
        results = list(following(station))
        station.stop()
        grow(station, ENTRIES)
        results += reading(station.start())
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
