"""Radiotelex between a running station and the simulated ship. Calls run in real time, at under
seven characters a second, so the texts are short."""

import pytest

from station import wait_until

SHIP = "999000001"


def place(station, status=201, **members):
    return station.call("POST", "/telex/calls", members, status=status)


def order(station, call, name, status=200, **members):
    return station.call("POST", f"/telex/calls/{call['id']}/{name}", members or None, status=status)


def wait_for(station, call, condition):
    """Waits until the call meets a condition or is over, and returns it."""
    def reached():
        now = station.get(f"/telex/calls/{call['id']}")
        return (condition(now) or now["ended_at"]) and now
    return wait_until(reached, what=f"telex call {call['id']}")


def outcome(station, call):
    return wait_for(station, call, lambda _: False)


def texts(call, kind):
    return "".join(entry["text"] for entry in call["transcript"] if entry["kind"] == kind)


def printed(station):
    return [(each["mode"], each["text"].strip()) for each in station.get("/sea/ship")["received"]]


def alarms(station):
    return [(each["kind"], each["subject"]) for each in station.get("/alarms")["alarms"]
            if each["kind"].startswith("telex")]


def test_a_conversation_with_the_ship(station):
    call = place(station, to=SHIP, text="é+?", keep_open=True)
    assert (call["state"], call["acknowledged"], call["delivered"]) == ("queued", 0, False)
    assert texts(call, "sent") == "E+ ?\n"
    assert "+?" in [change["from"] for change in call["transcript"][0]["changes"]]
    order(station, call, "over")
    call = wait_for(station, call, lambda now: texts(now, "received").endswith("?\n"))
    assert texts(call, "received") == "\nQSL 5 E+ ?\n"
    order(station, call, "text", text="tu")
    order(station, call, "end")
    order(station, call, "text", status=409, text="too late")
    call = outcome(station, call)
    assert (call["state"], call["delivered"], call["unread"]) == ("completed", True, False)
    assert [each["acknowledged"] for each in call["transcript"] if each["kind"] == "sent"] == [5, 3]
    assert printed(station) == [("arq", "E+ ?\nTU")]
    wait_until(lambda: {"telex.queued", "telex.ordered", "telex.ended"} <= {
        entry["action"] for entry in station.get("/audit", target=call["id"])["entries"]})


def test_a_four_signal_call_gets_the_answer_back_and_ends_when_idle(station):
    call = place(station, to="32610", keep_open=True)
    order(station, call, "who-are-you")
    call = wait_for(station, call, lambda now: texts(now, "answer_back"))
    assert texts(call, "answer_back") == f"{SHIP} SHIP X"
    station.patch("/telex", idle_timeout="2s")
    call = outcome(station, call)
    assert (call["state"], call["reason"]) == ("completed", "it was idle for 2s")
    assert not call["delivered"] and not texts(call, "received").strip()


def test_an_incoming_call_is_stored_and_raises_an_alarm_until_read(station):
    wait_until(lambda: station.get("/telex")["state"] == "standby")
    station.call("POST", "/sea/ship/calls", {"text": "eta 0600"})
    station.call("POST", "/sea/ship/calls", {"text": "again"}, status=409)
    call = outcome(station, wait_until(lambda: station.get("/telex/calls")["calls"])[0])
    assert (call["direction"], call["ship"], call["state"]) == ("incoming", SHIP, "completed")
    assert texts(call, "received") == "ETA 0600\n"
    wait_until(lambda: alarms(station) == [("telex_received", call["id"])])
    assert station.get("/telex")["unread"] == 1
    assert not order(station, call, "read")["unread"]
    wait_until(lambda: not alarms(station))


@pytest.mark.parametrize("members", [{"mode": "collective"}, {"mode": "selective", "to": SHIP}])
def test_mode_b_is_printed_but_never_shown_as_delivered(station, members):
    call = outcome(station, place(station, text="gale 8", **members))
    assert (call["state"], call["acknowledged"], call["delivered"]) == ("sent", 0, False)
    wait_until(lambda: printed(station) == [("mode_b", "GALE 8")])


def test_a_kill_fails_the_call_under_way_and_the_queue_goes_on(station):
    call = place(station, to=SHIP, text="the quick brown fox " * 20)
    held = place(station, to=SHIP, text="again")
    other = place(station, mode="collective", text="all")
    before = wait_for(station, call, lambda now: now["acknowledged"])
    station.kill("nbdp")
    after = outcome(station, call)
    assert (after["state"], after["delivered"]) == ("failed", False)
    assert texts(after, "sent") == texts(call, "sent")
    got = station.get("/sea/ship")["received"][0]["text"]
    assert 0 < before["acknowledged"] <= after["acknowledged"] <= len(got)
    wait_until(lambda: alarms(station) == [("telex_failed", call["id"])])
    wait_until(lambda: station.get("/telex")["state"] == "channel_busy")  # the ship asks again
    assert station.get(f"/telex/calls/{other['id']}")["state"] == "queued"
    station.patch("/telex", listen_first=False)
    assert wait_for(station, other, lambda now: now["started_at"])["state"] == "sending"
    assert "broke off" in station.get(f"/telex/calls/{held['id']}")["reason"]
    order(station, other, "abort")
    assert outcome(station, other)["state"] == "aborted"


def test_a_muted_station_neither_calls_nor_answers(start_station):
    station = start_station("[telex]\nenabled = no\nqueue_timeout = 3s\n")
    station.call("POST", "/sea/ship/calls", {"text": "anyone"})
    call = outcome(station, place(station, to=SHIP, text="muted"))
    assert (call["state"], call["started_at"]) == ("failed", None)
    assert station.get("/sea/ship")["state"] == "calling"
    assert len(station.get("/telex/calls")["calls"]) == 1


def test_muting_fails_the_call_under_way(station):
    call = place(station, mode="collective", text="gale 8 " * 20)
    wait_for(station, call, lambda now: now["started_at"])
    assert station.patch("/telex", enabled=False)["state"] == "muted"
    call = outcome(station, call)
    assert call["state"] == "failed" and "muted" in call["reason"]


def test_bad_requests_are_refused_and_leave_nothing(start_station):
    station = start_station("[telex]\nenabled = no\n")
    for status, field, members in [
        (400, "to", {"text": "A"}),
        (400, "to", {"to": "123456", "text": "A"}),
        (400, "to", {"to": 999000001, "text": "A"}),
        (400, "to", {"to": SHIP, "text": "A", "mode": "collective"}),
        (422, "to", {"to": "009990001", "text": "A"}),
        (400, "text", {"to": SHIP, "text": " \n"}),
        (413, "text", {"to": SHIP, "text": "WORD " * 4001}),
        (400, "mode", {"to": SHIP, "text": "A", "mode": "fec"}),
        (400, "keep_open", {"to": SHIP, "text": "A", "mode": "selective", "keep_open": True}),
        (400, "txet", {"to": SHIP, "txet": "A"}),
    ]:
        assert place(station, status, **members)["field"] == field
    assert station.get("/telex/calls")["calls"] == []
    order(station, {"id": "1"}, "end", status=404)

    calls = [place(station, mode="collective", text="A") for _ in range(100)]
    place(station, 409, mode="collective", text="A")
    order(station, calls[0], "over", status=409)
    assert order(station, calls[0], "abort")["state"] == "aborted"
    order(station, calls[0], "abort", status=409)
    first = station.get("/telex/calls", limit=60)
    rest = station.get("/telex/calls", limit=60, cursor=first["next"])
    assert [each["id"] for each in first["calls"] + rest["calls"]] == [
        each["id"] for each in reversed(calls)]
    assert station.get("/telex")["queued"] == 99
