"""The alarms about messages and about traffic that waits: raised, acknowledged and cleared."""

import contextlib
import sqlite3

from station import wait_until

QUICK = """[alarms]
not_heard_after = 1s
channel_busy_after = 1s
transmitter_off_after = 1s
draft_after = 1s
"""


def alarms(station, kind):
    return [each for each in station.get("/alarms", state="all")["alarms"] if each["kind"] == kind]


def raised(station, kind, severity, subject):
    [alarm] = wait_until(lambda: alarms(station, kind), what=f"the alarm {kind}")
    assert (alarm["state"], alarm["severity"], alarm["subject"]) == ("raised", severity, subject)
    return alarm


def acknowledge(station, alarm):
    station.call("POST", f"/alarms/{alarm['id']}/acknowledge")
    [alarm] = alarms(station, alarm["kind"])
    assert alarm["acknowledged_at"] and alarm["acknowledged_by"]
    return alarm


def cleared(station, kind):
    wait_until(lambda: alarms(station, kind)[0]["cleared_at"], what=f"{kind} to clear")
    [alarm] = alarms(station, kind)
    return alarm


def see_through(station, alarm, remedy):
    """Acknowledging leaves the alarm open; the remedy then closes it."""
    assert acknowledge(station, alarm)["open"]
    remedy()
    assert not cleared(station, alarm["kind"])["open"]


def test_distress_stays_open_until_it_is_both_over_and_acknowledged(station):
    station.submit(b"GALE", priority="urgency")
    message = station.submit(b"MAYDAY RELAY", priority="distress", subject="Yacht <b>sinking")
    alarm = raised(station, "distress", "distress", message["id"])
    assert alarm["text"].startswith("Yacht <b>sinking, from ")
    station.cancel(message["id"])
    assert cleared(station, "distress")["open"]
    assert not acknowledge(station, alarm)["open"]


def test_not_heard_clears_when_a_later_sending_is_heard(start_station):
    station = start_station(QUICK + "[sea]\nsnr_db = -10\n[navdat]\nretries = 0\n")
    message = station.submit(b"GALE", subject="Gale")
    alarm = raised(station, "not_heard", "critical", message["id"])
    assert alarm["text"] == "Sent on navdat but not heard: Gale"

    def remedy():
        station.patch("/sea", snr_db=28)
        station.call("POST", f"/messages/{message['id']}/repeat")
    see_through(station, alarm, remedy)
    assert station.delivery(message["id"])["state"] == "confirmed"


def test_not_sent_is_raised_by_a_message_that_expires_in_the_queue(start_station):
    station = start_station("[transmitter]\nenabled = no\n")
    message = station.submit(b"GALE", subject="Gale", valid_for="4s")
    alarm = raised(station, "not_sent", "critical", message["id"])
    assert alarm["text"] == "Never sent: Gale"

    def let_an_hour_pass():
        station.stop()
        with contextlib.closing(sqlite3.connect(station.state / "ingest.db")) as store, store:
            store.execute("UPDATE messages SET valid_until = valid_until - 3600000000000")
        station.start()
    see_through(station, alarm, let_an_hour_pass)


def test_awaiting_approval(start_station):
    station = start_station(QUICK + "[messages]\napproval = yes\n")
    message = station.submit(b"GALE")
    alarm = raised(station, "awaiting_approval", "warning", message["id"])
    station.add_user("second", "approver")
    see_through(station, alarm, lambda: station.call(
        "POST", f"/messages/{message['id']}/approve", token=station.log_in("second")))


def test_channel_busy(start_station):
    station = start_station(QUICK + "[sea]\nneighbour = yes\n")
    wait_until(lambda: b'channel_busy{service="monitor"} 1' in station.request(
        "GET", "/metrics").body, what="the monitor to find the neighbour")
    message = station.submit(b"GALE")
    alarm = raised(station, "channel_busy", "warning", "navdat")
    see_through(station, alarm, lambda: station.patch("/sea", neighbour=False))
    station.wait_for_delivery(message["id"], "confirmed")


def test_transmitter_unavailable_outlasts_a_restart_of_mux(start_station):
    station = start_station(QUICK + "[transmitter]\nenabled = no\n")
    message = station.submit(b"GALE")
    alarm = raised(station, "transmitter_unavailable", "critical", "navdat")
    station.kill("mux")
    see_through(station, alarm, lambda: station.patch("/transmitters/main", enabled=True))
    station.wait_for_delivery(message["id"], "confirmed")


def test_an_alarm_clears_when_another_cause_takes_over(start_station):
    station = start_station(QUICK + "[transmitter]\nenabled = no\n[sea]\nneighbour = yes\n")
    message = station.submit(b"GALE")
    raised(station, "transmitter_unavailable", "critical", "navdat")
    station.patch("/transmitters/main", enabled=True)
    raised(station, "channel_busy", "warning", "navdat")
    assert cleared(station, "transmitter_unavailable")
    assert station.delivery(message["id"])["state"] == "queued"
