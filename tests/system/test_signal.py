"""GET /monitor/signal: the spectra and the constellation come from the monitor's samples."""

import os
import random
import signal

import numpy as np
import pytest

from station import wait_until


def on_air(start_station, config):
    station = start_station("[navdat]\nlisten_first = no\n" + config)
    station.submit(random.Random(1).randbytes(60000))
    return station


def next_constellation(station, skip):
    """The constellation after `skip` others."""
    seen = set()

    def later():
        found = station.get("/monitor/signal")["constellation"]
        seen.update([found["time"]] if found else [])
        return len(seen) > skip and found
    return wait_until(later, what="frames to be heard")


@pytest.mark.parametrize("khz, carriers", [(3, 69), (10, 229)])
def test_the_occupied_band_follows_the_mode(start_station, khz, carriers):
    station = on_air(start_station, f"bandwidth = {khz}\n")
    assert next_constellation(station, 3)["mode"]["bandwidth"] == khz
    view = station.get("/monitor/signal")
    levels = np.mean([each["db"] for each in view["spectra"]], axis=0)
    hz = view["from_hz"] + view["step_hz"] * np.flatnonzero(levels > levels.max() - 10)
    assert (hz[0], hz[-1]) == pytest.approx(np.array([-0.5, 0.5]) * carriers / 0.024, abs=150)


def test_the_constellations_spread_follows_the_snr(start_station):
    station = on_air(start_station, "qam = 4\n")
    for snr in (25, 15):
        station.patch("/sea", snr_db=snr)
        points = np.abs(next_constellation(station, 4)["points"])
        error = np.mean(np.sum((points - np.sqrt(0.5)) ** 2, axis=1))
        assert -10 * np.log10(error) == pytest.approx(snr - 1, abs=2.5)


def test_nothing_stale_is_shown_when_the_samples_stop(start_station):
    station = on_air(start_station, "")
    next_constellation(station, 0)

    def empty():
        view = station.get("/monitor/signal")
        return not view["spectra"] and not view["constellation"]
    os.kill(station.pid("seasim"), signal.SIGSTOP)
    try:
        wait_until(empty, what="the view to empty")
    finally:
        os.kill(station.pid("seasim"), signal.SIGCONT)
    wait_until(lambda: station.get("/monitor/signal")["spectra"], what="spectra to return")
