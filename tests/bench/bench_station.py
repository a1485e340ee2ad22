"""The running station: how soon distress is on the air, its data rate, and its memory."""

import random
import sys
import time
from datetime import datetime

from figures import report
from station import SERVICES, Station, wait_until

MEGABYTE = 1 << 20


def instant(text):
    return datetime.fromisoformat(text).timestamp()


def distress_delays(station, count):
    """Seconds from just before each POST to the first sample of its first frame."""
    pauses, delays = random.Random(1), []
    for _ in range(count):
        time.sleep(1 + pauses.random())  # so that it arrives anywhere within a frame
        posted = time.time()
        message = station.submit(b"MAYDAY RELAY " * 10, priority="distress", repeat_every=0)
        station.wait_for_delivery(message["id"], "confirmed")
        on_air = wait_until(lambda: station.delivery(message["id"])["on_air_at"])
        delays.append(instant(on_air) - posted)
    return delays


def main():
    results = []
    with Station("[navdat]\nqam = 64\ncode_rate = 3/4\n", checked=False) as station:
        worst = max(distress_delays(station, 8))
        results.append(report("Distress on the air, idle channel, worst of 8", worst, "s",
                              worst < 2))

        message = station.submit(random.Random(2).randbytes(100_000))
        sent = wait_until(lambda: (d := station.delivery(message["id"]))["sent_at"] and d)
        share = 800 / (instant(sent["sent_at"]) - instant(sent["on_air_at"])) / 28.76 * 100
        results.append(report("100 kB at 64-QAM 3/4, share of Table 4's rate", share, "%",
                              share >= 90))

        words = random.Random(3).choices([b"%04d " % i for i in range(9999)], k=16 * MEGABYTE // 5)
        for content in (random.Random(4).randbytes(16 * MEGABYTE), b"".join(words)):
            largest = station.submit(content)
        worst = max(distress_delays(station, 8))
        results.append(report("Distress on the air, behind 16 MiB files, worst of 8", worst, "s",
                              worst < 2))
        station.content(f"/messages/{largest['id']}")
        for service in SERVICES:
            peak = station.peak_memory(service) / MEGABYTE
            results.append(report(f"Peak memory of {service}", peak, "MiB", peak < 61))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
