"""Durable submissions a second from 16 clients; then lists and searches over 100,000 messages."""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

from figures import report
from samples import group, soon
from station import API, Station

CLIENTS, STORED = 16, 100_000
WORDS = [f"{a}{b}{c}" for a in ("NORTH", "SOUTH", "EAST", "WEST") for b in "ABCDEFGHIJKLMNOPQRST"
         for c in ("BANK", "POINT", "HEAD", "SOUND", "ROCK", "SHOAL")]
QUERIES = [
    {}, {"limit": 200}, {"cursor": 50_000}, {"state": "in_force"}, {"state": "draft"},
    {"priority": "distress", "state": "in_force"}, {"delivery": "failed"}, {"format": "cap"},
    {"bbox": "54,7,55,8"}, {"bbox": "-60,170,-50,-170"}, {"since": "2100-01-01T00:00:00Z"},
    {"q": "buoy"}, {"q": "no"}, {"q": "north"}, {"q": "northabank southbrock"}, {"q": "absent"},
    {"q": "buoy unlit", "priority": "distress"}, {"q": "wide berth", "bbox": "-60,0,-50,10"},
]


def warning(number):
    dice = random.Random(number)
    return (f"ZCZC GA{number % 100:02}\n{group(soon(minutes=-1))}\nWZ {number}\n"
            f"{' '.join(dice.choices(WORDS, k=12))}.\n"
            f"BUOY {dice.randrange(45, 65)}-{dice.randrange(60):02}.5N "
            f"{dice.randrange(20):03}-{dice.randrange(60):02}.0E UNLIT. WIDE BERTH REQUESTED.\n"
            "NNNN\n").encode()


def timed_requests(station, requests):
    """Sends (method, target, body, status) on one connection; returns the seconds each took."""
    connection, times = station.connect(), []
    for method, target, body, status in requests:
        began = time.perf_counter()
        connection.request(method, API + target, body, {"Authorization": f"Bearer {station.token}"})
        answer = connection.getresponse()
        assert answer.read() and answer.status == status, (target, answer.status)
        times.append(time.perf_counter() - began)
    connection.close()
    return times


def submission_rate(station, numbers):
    shares = [[("POST", "/messages", warning(number), 201) for number in numbers[client::CLIENTS]]
              for client in range(CLIENTS)]
    began = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(lambda share: timed_requests(station, share), shares))
    return len(numbers) / (time.perf_counter() - began)


def percentile_99(times):
    return 1000 * sorted(times)[len(times) * 99 // 100]


def main():
    with Station(checked=False) as station:
        rate = submission_rate(station, range(STORED))
        results = [report("Durable submissions from 16 clients", rate, "/s", rate >= 500)]
        for name, searches in [("Lists", False), ("Searches", True)]:
            requests = [("GET", f"/messages?{urlencode(query)}", None, 200)
                        for query in QUERIES if ("q" in query) == searches] * 50
            slow = percentile_99(timed_requests(station, requests))
            results.append(report(f"{name} of {STORED} messages, 99th percentile", slow, "ms",
                                  slow < 50))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
