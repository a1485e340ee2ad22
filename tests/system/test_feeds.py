"""What polled sources make of the things that publishers serve."""

import json
import re
from datetime import datetime

import pytest

from publisher import BISCAY, NORTH_SEA, Publisher, Source, alert, atom, holding, linking
from station import API, wait_until


@pytest.fixture
def web():
    with Publisher() as server:
        yield server


@pytest.fixture
def follow(shared_station, web, request):
    """Publishes a body at /feed and makes a source of it."""
    def make(body, name="", **rules):
        name = re.sub(r"[^a-z0-9]", "", request.node.name.lower())[-40:] + name
        return Source(shared_station, name, url=web.put("/feed", body), **rules)
    return make


def validity(message):
    start, end = (datetime.fromisoformat(message[key]) for key in ("submitted_at", "valid_until"))
    return round((end - start).total_seconds())


def test_an_empty_index_is_a_good_poll(follow):
    source = follow(atom())
    health = source.health
    assert (health["state"], health["last_error"], health["last_message"]) == ("ok", None, None)
    assert health["last_success"] and not source.messages()


def test_an_alert_listed_twice_and_polled_twice_has_one_number(shared_station, web, follow):
    shared_station.request("POST", f"{API}/series", json.dumps({"id": "gale", "title": "GALE"}),
                           status=201)
    rings = (NORTH_SEA, "54.5,7 54.5,9 56,9 56,7 54.5,7", "53,5 53,7 54.6,7 54.6,5 53,5")
    web.put("/a.cap", alert("twice", polygons=rings))
    entries = [linking("one", "a.cap"), linking("two", "/a.cap"),
               holding(alert("twice", polygons=rings))]
    source = follow(atom(*entries), series="gale")
    source.poll()
    web.put("/feed", atom(*entries[::-1]))
    source.poll()
    [message] = source.messages()
    assert (message["state"], message["submitted_by"]) == ("in_force", f"source:{source.name}")
    assert len(web.asked("/a.cap")) == 1
    [series] = [each for each in shared_station.get("/series")["series"] if each["id"] == "gale"]
    assert series["next_number"] == 2


@pytest.mark.parametrize("fault, cause", [
    ("error", "status 500"), ("timeout", "timed out"), ("large", "larger than the limit"),
    ("empty", "empty"), ("cut", "transfer closed"), ("page", "web page"),
    ("apology", "no known format"), ("broken", ".")])
def test_a_failed_poll_ends_nothing(web, follow, fault, cause):
    source = follow(alert("stays"), timeout=2 if fault == "timeout" else 30)
    {"error": lambda: web.put("/feed", "no", 500),
     "timeout": lambda: web.stall("/feed"),
     "large": lambda: web.put("/feed", b"x" * ((16 << 20) + 1), Content_Length=None),
     "empty": lambda: web.put("/feed", ""),
     "cut": lambda: web.put("/feed", atom(), Content_Length=9000),
     "page": lambda: web.put("/feed", "<!DOCTYPE html><html><body>Back soon</body></html>"),
     "apology": lambda: web.put("/feed", "Database connection failed"),
     "broken": lambda: web.put("/feed", alert("half")[:300])}[fault]()
    health = source.poll()
    assert health["state"] == "failing" and re.search(cause, health["last_error"])
    assert source.in_force() == ["stays"] and len(source.messages()) == 1
    source.wait_for_alarms("feed_failing")
    web.put("/feed", atom())
    assert source.poll()["state"] == "ok" and source.in_force() == ["stays"]
    source.wait_for_alarms()


def test_what_is_not_real_is_never_sent(follow):
    source = follow(atom(*(holding(alert(status, status=status))
                           for status in ("Test", "Exercise", "Draft", "Actual"))))
    assert [each["reference"] for each in source.messages()] == ["Actual"]
    assert {note["entry"] for note in source.notes("not_real")} == {"Test", "Exercise", "Draft"}


def test_validity_by_default_and_by_force(follow):
    body = atom(holding(alert("bare", polygons=(), expires=None)), holding(alert("dated")))
    bare, dated = follow(body, default_valid_for="90m").messages()
    assert validity(bare) == 5400 and validity(dated) > 18000
    assert [validity(each) for each in follow(body, "f", valid_for=600).messages()] == [600, 600]


def test_terms_and_approval(follow):
    [message] = follow(alert("a"), priority="urgency", repeat_every="20m", bearers=["navdat"],
                       mmsi=["232001234"], auto_approve=None).messages()
    assert (message["state"], message["priority"]) == ("draft", "urgency")
    assert (message["repeat_every"], message["address"]["mmsi"]) == (1200, ["232001234"])
    severe = alert("b").replace("Moderate", "Extreme").replace("Expected", "Immediate")
    assert follow(severe, "free").messages()[0]["priority"] == "urgency"
    assert follow(severe, "held", max_priority="routine").messages()[0]["priority"] == "routine"


@pytest.mark.parametrize("position, addressed", [("-17,179.5", True), ("-17,-179.5", True),
                                                 ("-17,0", False)])
def test_an_area_across_the_180th_meridian(start_station, web, position, addressed):
    station = start_station(f"[monitor]\nposition = {position}\n")
    url = web.put("/feed", alert("fiji", polygons=["-16,179 -16,-179 -18,-179 -18,179 -16,179"]))
    [message] = Source(station, "fiji", url=url, area="message", margin_nm=0,
                       filter_area="-20,-179.9,-10,-170").messages()
    assert not Source(station, "far", url=url, filter_area="-20,-10,-10,10").messages()
    proof = station.wait_for_delivery(message["id"], "confirmed")["proof"]
    assert (proof["monitor_file"] is not None) == addressed


def test_s124_with_longitude_first(shared_station, follow):
    written = shared_station.submit(b"NAVAREA I 12/25\nNORTH SEA.\nWRECK IN 54-10.5N 007-30.0E.\n")
    body = shared_station.request("GET", f"{API}/messages/{written['id']}/s124", status=200).body
    swapped, count = re.subn(rb"(54\.1750*) (7\.50*)", rb"\2 \1", body)
    assert count

    def read(name, **rules):
        [message] = follow(swapped, name, **rules).messages()
        return (shared_station.message(message["id"])["parsed"]["geometry"]["coordinates"],
                any("disagrees" in each for each in message["warnings"]))
    assert read("usual") == ([54.175, 7.5], True)
    assert read("told", axis_order="lon_lat") == ([7.5, 54.175], False)


def test_real_s124_with_longitude_first(shared_data, follow):
    body = (shared_data / "s124" / "iho_12400AA164124_NW3_LONLAT.gml").read_bytes()
    rules = dict(valid_for="1h", filter_area="-33,60,-32,62")
    assert not follow(body, **rules).messages()
    assert follow(body, "told", axis_order="lon_lat", **rules).messages()


def test_filters(follow):
    body = atom(holding(alert("gale")), holding(alert("far", polygons=[BISCAY])),
                holding(alert("nowhere", polygons=())), holding(alert("heat", event="Heat")),
                holding(alert("watch", event="Gale Watch")))
    rules = dict(filter_area=["50,0,60,10"], include_events=["gale"], exclude_events="WATCH, fog")
    source = follow(body, **rules)
    assert source.in_force() == ["gale", "nowhere"]
    assert {note["entry"]: note["reason"].split()[-1] for note in source.notes("filtered")} == {
        "far": "filter_area", "heat": "include_events", "watch": "exclude_events"}
    assert follow(body, "strict", keep_unlocated=False, **rules).in_force() == ["gale"]
    source.change(filter_area=None)
    assert source.in_force() == ["far", "gale", "nowhere"]


def test_no_filter_drops_news_of_what_was_taken(web, follow):
    source = follow(atom(holding(alert("a")), holding(alert("b"))), filter_area="50,0,60,10",
                    include_events="gale", keep_unlocated=False)
    web.put("/feed", atom(
        holding(alert("a2", kind="Update", refers="a", polygons=[BISCAY], sent=-5)),
        holding(alert("b2", kind="Cancel", refers="b", event="Ended", polygons=(), sent=-5)),
        holding(alert("c2", kind="Cancel", refers="c", event="Ended", polygons=(), sent=-5)),
        holding(alert("c")),
        holding(alert("d2", kind="Cancel", refers="d", event="Ended", polygons=(), sent=-5))))
    source.poll()
    assert source.in_force() == ["a2", "b2", "c2"]
    web.put("/feed", alert("d"))
    source.poll()
    assert "d" not in source.in_force()


def test_a_cancelled_message_does_not_come_back(shared_station, web, follow):
    source = follow(atom(holding(alert("unwanted"))))
    shared_station.cancel(source.messages()[0]["id"])
    web.put("/feed", atom(holding(alert("unwanted")), holding(alert("next"))))
    source.poll()
    assert source.in_force() == ["next"]


def test_a_new_edition_replaces_the_old(shared_station, web):
    source = Source(shared_station, "editions", url=web.put("/ice.txt", "No ice."))
    for text in ("Ice in the bay.", "Ice in the bay.", "No ice."):
        web.put("/ice.txt", text)
        source.poll()
        [message] = source.messages(state="in_force")
        assert shared_station.content(f"/messages/{message['id']}") == text.encode()
    assert [each["name"] for each in source.messages()] == ["ice.txt"] * 3


def test_one_bad_entry_never_costs_the_rest(web, follow):
    web.put("/good", alert("linked"))
    web.put("/page", "<html><body>Gale</body></html>")
    good = [holding(alert(f"held{n}")) for n in range(120)] + [linking("good", "good")]
    source = follow(atom("<entry><title>Nothing</title></entry>", linking("lost", "/missing"),
                         linking("page", "/page"), linking("odd", "gopher:x"), *good))
    assert len(source.in_force()) == 121 and "linked" in source.in_force()
    assert source.health["state"] == "ok" and len(source.notes("refused")) == 2
    assert len(source.notes("link")) == 2
    source.wait_for_alarms("feed_refused")
    web.put("/feed", atom(*good))
    assert source.poll()["counts"]["messages"] == 121
    source.wait_for_alarms()


def test_a_link_is_fetched_again_only_when_its_entry_changes(web, follow):
    web.put("/a", alert("a"))
    web.put("/b", alert("b"))
    source = follow(atom(linking("a", "a")))
    web.put("/feed", atom(linking("b", "b"), linking("a", "a")))
    source.poll()
    assert len(web.asked("/a")) == 1
    web.put("/a", alert("a2", kind="Update", refers="a", sent=-2))
    web.put("/feed", atom(linking("b", "b"), linking("a", "a", updated=-2)))
    source.poll()
    assert (len(web.asked("/a")), len(web.asked("/b"))) == (2, 1)
    assert source.in_force() == ["a2", "b"]


@pytest.mark.parametrize("entry", ["whole", "another-name"])
def test_a_summary_stands_in_until_its_link_works(shared_station, web, entry):
    index = atom(linking(entry, "whole", summary=True), linking("bare", "bare"))
    source = Source(shared_station, f"stand-{entry}", url=web.put("/feed", index, ETag='"1"'))
    assert source.in_force() == [entry]
    source.wait_for_alarms("feed_refused")
    web.put("/whole", alert("whole"))
    web.put("/bare", alert("bare"))
    source.poll()
    assert web.asked("/feed")[-1]["If-None-Match"] == '"1"'
    assert source.in_force() == ["bare", "whole"]
    assert all(each["subject"].startswith("Gale") for each in source.messages(state="in_force"))
    source.wait_for_alarms()

    web.put("/whole", "down", 503)
    web.put("/feed", atom(linking(entry, "whole", summary=True, updated=-1)))
    source.poll()
    web.put("/whole", alert("whole"))
    source.poll()
    assert source.in_force() == ["bare", "whole"]


def test_links_are_fetched_a_few_at_a_time(shared_station, web):
    for n in range(12):
        web.stall(f"/{n}", alert(f"slow{n}"))
    index = atom(*(linking(n, n) for n in range(12)), holding(alert("prompt")))
    source = Source(shared_station, "few", wait=False, url=web.put("/feed", index))
    wait_until(lambda: len(web.requests) >= 5)
    assert source.in_force() == ["prompt"] and len(web.requests) == 5
    web.released.set()
    assert source.wait_for_poll(0)["counts"]["messages"] == 13


def test_a_silent_source(web, follow):
    source = follow(atom(), silent_after=0.2)
    source.wait_for_alarms("feed_silent")
    assert source.health["state"] == "silent"
    source.change(silent_after=3)
    web.put("/feed", alert("news"))
    assert source.poll()["last_message"]
    source.wait_for_alarms()


@pytest.mark.parametrize("name, entries", [("feed_nws_empty.atom", 0), ("feed_au_bom.rss", 1),
                                           ("feed_nws_index.atom", 2),
                                           ("feed_nws_national.atom", 163)])
def test_real_indexes_reach_no_other_host(shared_station, shared_data, web, name, entries):
    """All goes through our own server as a proxy, which would see any attempt on another host."""
    url = f"{web.origin}/feed"
    web.pages[url] = (200, {}, (shared_data / "cap" / name).read_bytes())
    connections = []
    web.verify_request = lambda *_: connections.append(1) or True
    source = Source(shared_station, name.replace(".", "-"), url=url, proxy=web.origin,
                    valid_for="1h", auto_approve=False)
    counts = source.health["counts"]
    assert source.health["state"] == "ok" and len(connections) == 1
    assert counts["messages"] + counts["skipped"] + counts["repeats"] == entries
    assert counts["messages"] >= entries - 3 and counts["refused"] == 0
    assert bool(source.notes("link")) == bool(entries)
    assert all("not among allowed_hosts" in note["reason"] for note in source.notes("link"))
