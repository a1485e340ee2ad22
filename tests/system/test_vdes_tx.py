"""`shorecast vdes tx` as a user runs it, and its signal against M.2092-1."""

import struct

import numpy as np
import pytest

import vdes_meter as meter

# Annex 3, 8: the symbols' angles, in steps of 45 degrees.
EXAMPLE = (
    "10101054105050545450145050503230703210761014761012761030361610541032145416543214"
    "14761030127614127650761234361014105452305652361214523670743030105256543036705472"
    "30725670541416305050341276127616161210143672523436723650767612725652505030147610")


@pytest.mark.parametrize("data", [
    "500eb79a2a75bcd162000032", "0x500EB79A2A75BCD162000032", "50:0e:b7:9a 2a75bcd1\r\n62000032"])
def test_the_worked_example(shorecast, data):
    printed = shorecast("vdes", "tx", "--link", 5, "--hex", data, "--symbols").stdout
    assert printed.startswith("+0.7071 +0.7071\n+1.0000 +0.0000\n") and "-0.0000" not in printed
    expected = np.exp(1j * np.pi / 4 * np.array(list(EXAMPLE), int))
    assert np.abs(np.array(printed.split(), float).view(complex) - expected).max() < 1e-4


@pytest.mark.parametrize("link", meter.LINKS)
def test_the_mask_and_the_error_vector(shorecast, link):
    mean, held, _, rms, peak = meter.measure(shorecast, link, 3)
    assert mean > 0 and held > 0
    assert rms < meter.LINKS[link].limits[0] and peak < meter.LINKS[link].limits[1]


def test_the_meter_fails_a_clipped_signal(shorecast):
    data = meter.payloads(13, 1)
    signal = meter.samples(shorecast, 13, data, "--sample-rate", 150000)
    signal /= np.maximum(1, np.abs(signal))
    assert meter.mask_margins(signal, 150000, meter.TER25)[0] < 0
    errors = meter.error_vectors(signal, 150000, meter.TER25, meter.symbols(shorecast, 13, data))
    assert errors.max() > meter.QAM16[1]


@pytest.mark.parametrize("link, rate", [(5, 16000), (13, 44100), (19, 100000), (19, 1024000)])
def test_any_sample_rate_gives_the_same_symbols(shorecast, link, rate):
    data = meter.payloads(link, 1)
    signal = meter.samples(shorecast, link, data, "--sample-rate", rate)
    sent = meter.symbols(shorecast, link, data)
    assert meter.error_vectors(signal, rate, meter.LINKS[link].channel, sent).max() < 0.05


@pytest.mark.parametrize("link, guard", [(1, 8 / 9600), (4, 77 / 9600), (11, 8 / 9600),
                                         (19, 8 / 9600)])
def test_ramps_and_guard(shorecast, link, guard):
    rate = 960000
    power = np.abs(meter.samples(shorecast, link, "", "--sample-rate", rate)) ** 2
    assert len(power) == round(meter.LINKS[link].slots * meter.SLOT * rate)
    ramp, end = round(meter.RAMP * rate), len(power) - round(guard * rate)
    rise = np.argmax(power > 10 ** -0.15) - np.argmax(power > 1e-5)
    assert 0.6 * ramp < rise <= ramp
    assert power[0] == 0 and power[end - ramp // 4:end].max() > 1e-3 and power[end:].max() < 1e-12
    assert np.mean(power[ramp:end - ramp]) == pytest.approx(1, abs=0.05)


def test_bursts_follow_one_another_with_gaps_an_offset_and_a_level(shorecast):
    one, two = (meter.samples(shorecast, 6, data) for data in ("01", "02"))
    made = meter.samples(shorecast, 6, "01,02", "--repeat", 2, "--gap", 1, "--offset", -12345,
                         "--level", -40)
    gap = np.zeros(1280)
    expected = np.concatenate([gap, one, gap, two] * 2)
    expected *= 0.01 * np.exp(-2j * np.pi * 12345 / 48000 * np.arange(len(expected)))
    assert np.abs(made - expected).max() < 1e-6


@pytest.mark.parametrize("link, rate", [(1, 48000), (13, 96000), (16, 192000), (19, 384000)])
def test_the_defaults_suit_the_link_and_do_not_clip(shorecast, tmp_path, link, rate):
    for name in "a.wav", "a.cs16":
        assert not shorecast("vdes", "tx", "--link", link, "--hex", meter.payloads(link, 5),
                             "-o", tmp_path / name).stderr
    assert struct.unpack_from("<HI", (wav := (tmp_path / "a.wav").read_bytes()),
                              wav.index(b"fmt ") + 10) == (2, rate)
    assert (tmp_path / "a.cs16").stat().st_size == 4 * round(5 * meter.SLOT * rate)


@pytest.mark.parametrize("options, status, cause", [
    (["--link", 5, "--hex", "00," + "00" * 33], 1, "33 bytes, and link 5 carries at most 32"),
    (["--link", 19, "--hex", "00" * 50000], 1, "at most 698"),
    (["--link", 5, "--hex", "abc"], 1, "pairs of hexadecimal digits"),
    (["--link", 5, "--hex", "zz"], 1, "pairs of hexadecimal digits"),
    (["--link", 9, "--hex", "00"], 1, "reserved"),
    (["--link", 25, "--hex", "00"], 1, "VDE-SAT"),
    (["--link", 64, "--hex", "00"], 2, "--link must be"),
    (["--hex", "00"], 2, "--link N is missing"),
    (["--link", 5], 2, "--hex HEX is missing"),
    (["--link", 5, "--hex", "00", "--symbols"], 2, "cannot go with --output"),
    (["--link", 17, "--hex", "00", "--sample-rate", 48000], 2, "100000"),
    (["--link", 5, "--hex", "00", "--offset", 25000], 2, "at least 66000"),
])
def test_refusals_name_the_cause_and_leave_no_file(shorecast, tmp_path, options, status, cause):
    refused = shorecast("vdes", "tx", *options, "-o", tmp_path / "a.wav", status=status)
    assert cause in refused.stderr
    assert not list(tmp_path.iterdir())
