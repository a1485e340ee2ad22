"""How sources are managed, and how they speak HTTP."""

import base64
import gzip
import json
import random
from datetime import datetime

import pytest

from publisher import Publisher, Source, alert, atom, create_source, holding, linking
from station import API, wait_until

LONG_AGO = "Mon, 05 Jan 2026 10:00:00 GMT"


@pytest.fixture
def web():
    with Publisher() as server:
        yield server


@pytest.fixture
def other():
    with Publisher() as server:
        yield server


def pause(health):
    last, following = (datetime.fromisoformat(health[key]) for key in ("last_poll", "next_poll"))
    return round((following - last).total_seconds())


@pytest.mark.parametrize("rules, field", [
    ({"name": "Bad Name"}, "name"), ({"name": None}, "name"), ({"url": None}, "url"),
    ({"url": "file:///nonexistent"}, "url"), ({"url": "ftp://127.0.0.1/a"}, "url"),
    ({"folder": "/nonexistent"}, "url"), ({"intervall": 5}, "intervall"),
    ({"interval": 0}, "interval"), ({"settle": 2}, "settle"), ({"enabled": "yes"}, "enabled"),
    ({"headers": {"X-Key": "a\r\nB: c"}}, "headers"), ({"headers": {"Host": "a"}}, "headers"),
    ({"allowed_hosts": ["*"]}, "allowed_hosts"), ({"filter_area": "1,2,3"}, "filter_area"),
    ({"priority": "distress"}, "priority"), ({"bearers": "pigeon"}, "bearers"),
    ({"mmsi": "12"}, "mmsi"), ({"axis_order": "xy"}, "axis_order"), ({"series": "no"}, "series"),
    ({"ca_file": "/nonexistent"}, "ca_file")])
def test_a_bad_rule_is_named(shared_station, rules, field):
    good = {"name": "bad", "url": "http://127.0.0.1/", "enabled": False}
    problem = create_source(shared_station, status=None, **good | rules)
    assert problem["status"] in (400, 404, 422) and problem["field"] == field
    shared_station.request("GET", f"{API}/sources/bad", status=404)


def test_a_source_is_changed_disabled_and_deleted(shared_station, web):
    source = Source(shared_station, "managed", url=web.put("/feed", alert("kept")))
    create_source(shared_station, 409, name="managed", url=web.origin)
    assert shared_station.patch(source.path, 400, name="renamed")["field"] == "name"
    assert source.change(url=web.origin + "/missing")["state"] == "failing"
    source.wait_for_alarms("feed_failing")
    assert shared_station.patch(source.path, enabled=False)["health"]["state"] == "disabled"
    source.wait_for_alarms()
    shared_station.request("POST", f"{API}{source.path}/poll", status=409)
    source.change(enabled=True)
    source.wait_for_alarms("feed_failing")
    shared_station.patch(source.path, url=web.stall("/slow"))
    wait_until(lambda: web.asked("/slow"))
    shared_station.request("DELETE", API + source.path, status=200)
    source.wait_for_alarms()
    assert source.in_force() == ["kept"]
    assert "managed" not in [each["id"] for each in shared_station.get("/sources")["sources"]]
    wait_until(lambda: shared_station.get("/audit", action="source.deleted",
                                          target="managed")["entries"])
    trail = shared_station.get("/audit", target="managed")["entries"]
    assert [each["action"] for each in trail[::-1]][:2] == ["source.created", "source.changed"]
    assert trail[3]["detail"] == {"enabled": False}


def test_credentials_go_home_and_nowhere_else(shared_station, web, other):
    web.put("/feed", atom(linking("a", f"{web.origin}/a"), linking("b", "moved"),
                          linking("c", "missing?key=SECRET4")))
    web.put("/a", alert("a"))
    web.put("/moved", "", 302, Location=other.put("/b", alert("b")))
    source = Source(shared_station, "private", url=f"http://me:SECRET1@{web.host}/feed?key=SECRET2",
                    headers={"X-Key": "SECRET3"}, allowed_hosts=[other.host])
    assert source.in_force() == ["a", "b"]
    for headers in web.asked("/feed") + web.asked("/a"):
        assert headers["X-Key"] == "SECRET3"
        assert headers["Authorization"] == "Basic " + base64.b64encode(b"me:SECRET1").decode()
    assert not {"X-Key", "Authorization"} & set(other.asked("/b")[0])

    shown = shared_station.get(source.path)
    assert shown["url"] == f"http://***@{web.host}/feed?key=***"
    web.put("/feed", "no", 500)
    source.change(url=shown["url"], headers=shown["headers"], timeout=20)
    assert web.requests[-1][0] == "/feed?key=SECRET2" and web.requests[-1][1]["X-Key"] == "SECRET3"
    assert shared_station.patch(source.path, 400, url=other.origin)["field"] == "headers"
    alarms = source.wait_for_alarms("feed_failing", "feed_refused")
    assert "SECRET" not in shared_station.log() + json.dumps(
        [alarms, shared_station.get("/sources"), shared_station.get("/audit", target="private")])


def test_redirects_and_links_stay_on_allowed_hosts(shared_station, web, other):
    web.put("/new/index", atom(linking("near", "near.cap"),
                               linking("away", other.put("/away", alert("away")))))
    web.put("/new/near.cap", alert("near"))
    source = Source(shared_station, "moved", url=web.put("/old", "", 301, Location="new/index"))
    assert source.in_force() == ["near"]
    assert "allowed_hosts" in source.notes("refused")[0]["reason"]
    for target, cause in ((other.origin, "allowed host"), ("file:///nonexistent", "not an http"),
                          ("/old", "more than 5 redirects")):
        web.put("/old", "", 302, Location=target)
        assert cause in source.poll()["last_error"]
    assert not other.requests
    web.put("/old", "", 307, Location="new/index")
    source.change(allowed_hosts=other.host)
    assert source.in_force() == ["away", "near"]


def test_certificates_are_verified(shared_station, tmp_path):
    with Publisher(tmp_path) as web:
        source = Source(shared_station, "secure", url=web.put("/feed", alert("signed")))
        assert "certificate" in source.health["last_error"] and not web.requests
        assert source.change(ca_file=str(web.certificate))["state"] == "ok"
        assert source.in_force() == ["signed"]
        health = source.change(url=f"https://localhost:{web.server_port}/feed")
        assert health["state"] == "failing" and "host name" in health["last_error"]


def test_the_environments_proxy_is_ignored(start_station, monkeypatch, web, other):
    for name in ("http_proxy", "all_proxy"):
        monkeypatch.setenv(name, other.origin)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    source = Source(start_station(), "direct", url=web.put("/feed", alert("direct")))
    assert source.in_force() == ["direct"] and not other.requests


@pytest.mark.parametrize("header, condition, value", [
    ("ETag", "If-None-Match", 'W/"7"'), ("Last-Modified", "If-Modified-Since", LONG_AGO)])
def test_only_a_body_that_was_taken_is_not_asked_for_again(shared_station, web, header, condition,
                                                           value):
    url = web.put("/feed", alert("a")[:300], **{header: value})
    source = Source(shared_station, header.lower(), url=url)
    web.put("/feed", alert("a"), **{header: value})
    source.poll()
    assert source.poll()["state"] == "ok" and source.in_force() == ["a"]
    assert [each[condition] for each in web.asked("/feed")] == [None, None, value]


def test_a_poll_cut_short_is_done_again(station, web):
    web.stall("/slow", alert("slow"))
    url = web.put("/feed", atom(holding(alert("quick")), linking("slow", "slow")), ETag='"1"')
    source = Source(station, "cut", wait=False, url=url)
    wait_until(lambda: web.asked("/slow"))
    station.kill("ingest")
    wait_until(lambda: len(web.asked("/slow")) == 2)
    station.stop()
    web.released.set()
    station.start()
    source.wait_for_poll(0)
    assert [each["reference"] for each in source.messages()] == ["quick", "slow"]
    assert not any(each["If-None-Match"] for each in web.asked("/feed"))


def test_gzip_is_limited_after_expansion(shared_station, web):
    url = web.put("/feed", gzip.compress(alert("packed").encode()), Content_Encoding="gzip")
    source = Source(shared_station, "gzip", url=url)
    assert source.in_force() == ["packed"] and "gzip" in web.asked("/feed")[0]["Accept-Encoding"]
    web.put("/feed", gzip.compress(bytes(17 << 20)), Content_Encoding="gzip")
    assert "larger than the limit" in source.poll()["last_error"]


def test_back_off_and_retry_after(shared_station, web):
    source = Source(shared_station, "patient", url=web.put("/feed", "", 500), interval=100)
    assert [pause(source.health), pause(source.poll()), pause(source.poll())] == [100, 200, 400]
    web.put("/feed", "", 429, Retry_After=2000)
    assert pause(source.poll()) == 2000
    web.put("/feed", atom())
    assert pause(source.poll()) == 100
    source.change(interval=0.1)
    wait_until(lambda: source.health["counts"]["polls"] > 9)
    shared_station.request("DELETE", API + source.path, status=200)


def test_slow_and_large_sources_hold_nothing_up(station, web):
    slow = Source(station, "slow", wait=False, url=web.stall("/slow"), timeout=600)
    bodies = [random.Random(n).randbytes(16 << 20) for n in range(2)]
    bodies.append(b"NO ICE IN THE BAY TODAY\n" * 699000)
    large = [Source(station, f"large{n}", wait=False, valid_for="3000d", auto_approve=False,
                    url=web.put(f"/{n}", body)) for n, body in enumerate(bodies)]
    assert station.submit(b"MAYDAY RELAY", priority="distress")["state"] == "in_force"
    assert Source(station, "quick", url=web.put("/quick", alert("a"))).in_force() == ["a"]
    assert [each.wait_for_poll(0)["counts"]["messages"] for each in large] == [1] * 3
    assert slow.health["polling"] and station.peak_memory("ingest") < 64 << 20
