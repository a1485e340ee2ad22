"""`shorecast vdes rx`, on bursts from `vdes tx` that went through `channel` or NumPy."""

import json
import select
import subprocess

import numpy as np
import pytest

TX_LEVEL = -8
SLOT = 60 / 2250
SYMBOL_RATES = {"asm": 9600, "ter25": 19200, "ter50": 38400, "ter100": 76800}
# The channel, the payload's bytes, and an Es/N0 in dB at which a burst is seldom lost.
LINKS = {
    1: ("asm", 44, 16), 2: ("asm", 108, 16), 3: ("asm", 172, 16), 4: ("asm", 115, 9),
    5: ("asm", 32, 9), 6: ("asm", 80, 9), 7: ("asm", 128, 9),
    11: ("ter25", 50, 6), 12: ("ter25", 117, 13), 13: ("ter25", 158, 15),
    14: ("ter50", 108, 6), 15: ("ter50", 248, 13), 16: ("ter50", 332, 15),
    17: ("ter100", 230, 6), 18: ("ter100", 500, 13), 19: ("ter100", 698, 15),
}


def payload(link, seed=0):
    return np.random.default_rng([link, seed]).bytes(LINKS[link][1]).hex()


def noise(count, power, seed=1):
    return np.random.default_rng(seed).normal(0, np.sqrt(power / 2), 2 * count).view(complex)


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def power_while_on(samples):
    """Leaves out the ramps and the guard, which lie in the outer eighths of any burst."""
    return np.mean(np.abs(samples[len(samples) // 8:-len(samples) // 8]) ** 2)


@pytest.fixture
def burst(shorecast, tmp_path):
    """One link's burst at a sample rate, with a power of 1."""
    def make(link, rate, seed=0):
        path = tmp_path / "burst.cf32"
        shorecast("vdes", "tx", "--link", link, "--hex", payload(link, seed),
                  "--sample-rate", rate, "-o", path)
        samples = np.fromfile(path, np.complex64)
        return samples / np.sqrt(power_while_on(samples))
    return make


@pytest.fixture
def receive(shorecast, tmp_path):
    def run(samples, rate, channel, *options, **more):
        path = tmp_path / "in.cf32"
        samples.astype(np.complex64).tofile(path)
        return shorecast("vdes", "rx", "--channel", channel, "--sample-rate", rate, *options, path,
                         **more)
    return run


@pytest.mark.parametrize("link", LINKS)
def test_every_link_through_tx_channel_and_rx(shorecast, tmp_path, link):
    channel, _, snr = LINKS[link]
    clean, noisy = tmp_path / "clean.wav", tmp_path / "noisy.wav"
    offset = 450 - 50 * link
    shorecast("vdes", "tx", "--link", link, "--hex", payload(link), "-o", clean)
    shorecast("channel", "--snr", snr, "--bandwidth", SYMBOL_RATES[channel], "--level", TX_LEVEL,
              "--offset", offset, "--seed", link, clean, "-o", noisy)
    [found] = lines(shorecast("vdes", "rx", "--channel", channel, noisy))
    assert (found["link"], found["hex"], found["channel"]) == (link, payload(link), channel)
    assert found["sinr_db"] == pytest.approx(snr, abs=1)
    assert found["cqi"] == pytest.approx(40 + 4 * found["sinr_db"], abs=1)
    assert found["offset_hz"] == pytest.approx(offset, abs=10)
    assert found["time"] == pytest.approx(0, abs=0.3 / SYMBOL_RATES[channel])


@pytest.mark.parametrize("link", [4, 5, 11, 19])
@pytest.mark.parametrize("gap", [0, 2])
def test_snr_in_the_symbol_rate_is_es_over_n0(shorecast, tmp_path, link, gap):
    rate, symbol_rate = 384000, SYMBOL_RATES[LINKS[link][0]]
    clean, noisy = tmp_path / "clean.cf32", tmp_path / "noisy.cf32"
    shorecast("vdes", "tx", "--link", link, "--hex", payload(link), "--gap", gap,
              "--sample-rate", rate, "-o", clean)
    sent = np.fromfile(clean, np.complex64)
    symbol_energy = power_while_on(sent[round(gap * SLOT * rate):]) / symbol_rate

    def es_over_n0(*options):
        shorecast("channel", "--snr", 10, "--bandwidth", symbol_rate, "--sample-rate", rate,
                  *options, clean, "-o", noisy)
        density = np.var(np.fromfile(noisy, np.complex64) - sent) / rate
        return 10 * np.log10(symbol_energy / density)
    assert es_over_n0("--level", TX_LEVEL) == pytest.approx(10, abs=0.15)
    assert 9.9 < es_over_n0() < 10.55


def test_bursts_come_through_rice_fading(shorecast, burst, receive, tmp_path):
    rate = 96000
    np.tile(burst(11, rate), 75).tofile(tmp_path / "in.cf32")
    shorecast("channel", "--preset", "rice", "--snr", 15, "--bandwidth", 19200,
              "--sample-rate", rate, tmp_path / "in.cf32", "-o", tmp_path / "out.cf32")
    found = lines(receive(np.fromfile(tmp_path / "out.cf32", np.complex64), rate, "ter25"))
    assert [line["hex"] for line in found] == [payload(11)] * 75
    assert 1 < np.std([line["level_db"] for line in found]) < 3


@pytest.mark.parametrize("link, rate, level", [
    (5, 16000, 1), (5, 44100, 1e-6), (5, 2048000, 3e4), (13, 25000, 1), (19, 100000, 1e-4),
    (19, 250000, 1e8), (16, 10000000, 1)])
def test_any_rate_and_level(burst, receive, link, rate, level):
    samples = level * np.pad(burst(link, rate), rate // 100)
    [found] = lines(receive(samples, rate, LINKS[link][0]))
    assert found["hex"] == payload(link)
    assert found["time"] == pytest.approx(0.01, abs=2e-5)
    assert found["level_db"] == pytest.approx(20 * np.log10(level), abs=0.5)
    assert found["sinr_db"] > 25


def capture(burst, rate, centre, levels_db):
    """Six slots with both ASM channels and the VDE channel all busy, and what each one carries."""
    plan = {"asm@161950000": [5, 7, 2], "asm@162000000": [6, 1, 3],
            "ter100@161837500": [19, 17, 18, 19, 19, 17]}
    count = round(6.5 * SLOT * rate)
    total = noise(count, 10 ** ((min(levels_db) - 25) / 10) * rate / 76800)
    sent = {}
    for (name, links), level in zip(plan.items(), levels_db):
        samples = np.concatenate([burst(link, rate, seed) for seed, link in enumerate(links)])
        turns = (int(name.split("@")[1]) - centre + 200) / rate * np.arange(len(samples))
        total[100:100 + len(samples)] += 10 ** (level / 20) * samples * np.exp(2j * np.pi * turns)
        sent[name] = [payload(link, seed) for seed, link in enumerate(links)]
    return total, sent


def by_channel(result):
    found = {}
    for line in lines(result):
        found.setdefault(line["channel"], []).append(line["hex"])
    return found


@pytest.mark.parametrize("rate, levels_db", [
    (250000, (-50, -10, -30)), (1024000, (-10, -50, -50)), (2400000, (-55, -55, -10))])
def test_three_busy_channels_at_very_different_levels(burst, receive, rate, levels_db):
    samples, sent = capture(burst, rate, 161897000, levels_db)
    result = receive(samples, rate, ",".join(sent), "--centre", 161897000)
    assert by_channel(result) == sent
    assert receive(samples, rate, "all,asm1", "--centre", "161.897e6").stdout == result.stdout


def test_the_centre_comes_from_sigmf(shorecast, burst, tmp_path):
    samples, sent = capture(burst, 500000, 161900000, (-20, -40, -30))
    np.round(samples.view(float) * 32767).astype("<i2").tofile(tmp_path / "sea.sigmf-data")

    def run(frequencies, *options, **more):
        (tmp_path / "sea.sigmf-meta").write_text(json.dumps({
            "global": {"core:datatype": "ci16_le", "core:sample_rate": 500000},
            "captures": [{"core:sample_start": 1000 * i, "core:frequency": hz}
                         for i, hz in enumerate(frequencies)]}))
        return shorecast("vdes", "rx", "--channel", "all", *options, tmp_path / "sea.sigmf-data",
                         **more)
    assert by_channel(run([161900000])) == sent
    assert by_channel(run([100e6], "--centre", 161900000)) == sent
    assert "needs --centre" in run([161900000, 162000000], status=2).stderr


def test_damage_is_counted_and_the_rest_is_received(burst, receive):
    rate = 96000
    good, broken = 0.2 * burst(5, rate), 0.2 * burst(5, rate, 1)
    broken[900:2200] = noise(1300, 0.04)
    gap = np.zeros(1000, complex)
    gap[100:107], gap[300:303] = np.nan, 1
    result = receive(np.concatenate([broken, gap, good, good[:1500]]), rate, "asm")
    assert [line["hex"] for line in lines(result)] == [payload(5)]
    assert "1 good; skipped: 1 bad CRC, 0 unknown link ID, 1 cut short" in result.stderr
    assert "3 clipped, 7 NaN" in result.stderr


def test_another_channels_link_id_is_counted(burst, receive):
    """Link 14 at half speed has the symbol rate of a 25 kHz channel."""
    result = receive(np.pad(burst(14, 192000), 1000), 96000, "ter25")
    assert result.stdout == ""
    assert "1 unknown link ID" in result.stderr


def test_a_clipped_8_bit_burst_is_received(shorecast, burst):
    samples = burst(11, 250000).astype(complex).view(float)
    data = np.clip(np.round(127.5 + 160 * samples), 0, 255).astype(np.uint8)
    result = shorecast("vdes", "rx", "--channel", "ter25", "--format", "cu8",
                       "--sample-rate", 250000, "-", input=data.tobytes())
    assert [line["hex"] for line in lines(result)] == [payload(11)]
    clipped = np.isin(data, (0, 255)).reshape(-1, 2).any(axis=1).sum()
    assert clipped > 1000 and f" {clipped} clipped".encode() in result.stderr


@pytest.mark.parametrize("samples", [noise(0, 1), np.zeros(50000), noise(500000, 0.01)],
                         ids=["empty", "silence", "noise"])
def test_no_signal_prints_nothing(receive, samples):
    result = receive(samples, 250000, "asm,ter25,ter50,ter100")
    assert result.stdout == ""
    assert result.stderr.count(": 0 good") == 4


def test_a_burst_is_printed_while_the_pipe_is_open(shorecast, burst):
    command = [shorecast.path, "vdes", "rx", "--channel", "asm", "--format", "cf32",
               "--sample-rate", "48000", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(np.pad(burst(5, 48000), 2400).astype(np.complex64).tobytes())
        process.stdin.flush()
        assert select.select([process.stdout], [], [], 60)[0]
        assert json.loads(process.stdout.readline())["hex"] == payload(5)
    assert process.returncode == 0


@pytest.mark.parametrize("channel, options, status, cause", [
    ("sat-up", [], 1, "not built"),
    ("sat-down", [], 1, "not built"),
    ("ais", [], 2, "asm, ter25, ter50 or ter100"),
    ("asm,", [], 2, 'not ""'),
    ("asm@161.95", [], 2, "in Hz"),
    ("asm1", [], 2, "needs --centre"),
    ("asm1", ["--centre", "161.9"], 2, "--centre"),
    ("asm2", ["--centre", 161900000], 1, "at least 213960 Hz"),
    ("ter100", [], 1, "at least 100000 Hz"),
    (",".join(f"asm@{hz}" for hz in range(2000, 2017)), [], 2, "at most 16"),
])
def test_refusals_name_the_cause(receive, channel, options, status, cause):
    result = receive(np.zeros(100), 48000, channel, *options, status=status)
    assert result.stdout == ""
    assert cause in result.stderr


def test_audio_is_refused(shorecast):
    result = shorecast("vdes", "rx", "--channel", "asm", "--format", "s16", "--sample-rate", 48000,
                       "-", input=bytes(100), status=1)
    assert b"needs I/Q" in result.stderr
