"""`shorecast channel`, with its output measured by NumPy."""

import json
import os
import pty
import resource
import signal
import subprocess
import time
import wave

import numpy as np
import pytest

RATE = 48000
RAW = ["--sample-rate", RATE]
PIPE = ["-", "-o", "-", "--format", "cf32", *RAW]


def power(samples):
    return np.mean(np.abs(samples) ** 2)


def db(ratio):
    return 10 * np.log10(ratio)


def tone(hz, count=RATE):
    return (0.25 * np.exp(2j * np.pi * hz / RATE * np.arange(count))).astype(np.complex64)


@pytest.fixture
def through(shorecast, tmp_path):
    """Sends I/Q or audio through the command, by files. Returns the output and the report."""
    def run(samples, *options):
        if np.iscomplexobj(samples):
            source = tmp_path / "in.cf32"
            samples.astype(np.complex64).tofile(source)
        else:
            source = tmp_path / "in.s16"
            np.round(samples * 32768).astype("<i2").tofile(source)
        result = shorecast("channel", *RAW, *options, source, "-o", tmp_path / "out.sigmf-data")
        meta = json.loads((tmp_path / "out.sigmf-meta").read_text())["global"]
        kind = {"cf32_le": "<c8", "rf32_le": "<f4"}[meta["core:datatype"]]
        return np.fromfile(tmp_path / "out.sigmf-data", kind), json.loads(result.stdout)
    return run


def test_rice_options_set_k_and_doppler(through):
    steady = tone(0, 20 * RATE)
    gain = through(steady, "--rice-k", 3, "--doppler", 100)[0] / 0.25
    scattered = gain - gain.mean()
    assert db(power(gain)) == pytest.approx(0, abs=0.2)
    assert db(power(gain.mean()) / power(scattered)) == pytest.approx(3, abs=0.3)
    rms_hz = np.sqrt(power(np.diff(gain)) / power(scattered)) * RATE / (2 * np.pi)
    assert rms_hz == pytest.approx(100 / np.sqrt(2), rel=0.04)
    assert np.array_equal(through(steady[:RATE], "--preset", "rice")[0],
                          through(steady[:RATE], "--rice-k", 10, "--doppler", 3)[0])


def test_snr_leaves_out_the_gaps(through):
    clean = np.concatenate([np.zeros(3 * RATE), tone(1000), np.zeros(RATE), tone(-500)])
    noisy, report = through(clean, "--snr", 10, "--bandwidth", 3000)
    assert db(power(noisy - clean) * 3000 / RATE) == pytest.approx(db(0.0625) - 10, abs=0.05)
    assert report["noise_power"] == pytest.approx(power(noisy - clean), rel=0.01)
    assert report["signal_power"] == pytest.approx(0.0625, rel=0.001)


@pytest.mark.parametrize("khz, carriers", [(1, 23), (3, 69), (5, 115), (10, 229)])
def test_snr_is_right_for_every_navdat_bandwidth(shorecast, through, tmp_path, khz, carriers):
    (tmp_path / "message").write_bytes(np.random.default_rng(khz).bytes(500 * khz))
    shorecast("navdat", "tx", "--bandwidth", khz, "-o", "tx.cf32", "message", cwd=tmp_path)
    clean = np.fromfile(tmp_path / "tx.cf32", np.complex64)
    noisy, _ = through(clean, "--snr", 7)
    in_band = power(noisy - clean) * carriers / 0.024 / RATE
    assert db(power(np.trim_zeros(clean)) / in_band) == pytest.approx(7, abs=0.1)


def test_audio_stays_real_and_has_its_snr(through):
    clean = tone(1000, 4 * RATE).real
    noisy, report = through(clean, "--snr", 0, "--bandwidth", 2500)
    assert power(noisy - clean) * 2500 / (RATE / 2) == pytest.approx(power(clean), rel=0.015)
    assert report["noise_power"] == pytest.approx(power(noisy - clean), rel=0.015)


def test_audio_is_shifted_without_an_image(through):
    shifted, _ = through(tone(1000).real, "--offset", 35)
    assert len(shifted) == RATE
    assert db(power((shifted - tone(1035).real)[1000:-1000])) < -80


def test_offset_and_clock_error(through):
    out, report = through(tone(3000), "--offset", -50, "--ppm", 100)
    assert len(out) == report["samples"] == 48005
    assert db(power((out - tone(3000 / 1.0001 - 50, 48005))[50:-50])) < -80


def test_paths_have_their_delays_and_gains(through):
    out, _ = through(np.array([1j]), "--path", "0:0,1:-20,2.5:6")
    assert list(np.flatnonzero(out)) == [0, 48, 120]
    assert out[[0, 48, 120]] == pytest.approx([1j, 0.1j, 1.9953j], rel=1e-4)


def test_impulses_stand_above_the_signal(through):
    clean = tone(100, 10 * RATE)
    out, _ = through(clean, "--impulse-rate", 50, "--impulse-length", 1, "--impulse-level", 30)
    bursts = (out - clean)[out != clean]
    assert len(bursts) / len(clean) == pytest.approx(0.05, rel=0.15)
    assert db(power(bursts) / 0.0625) == pytest.approx(30, abs=0.2)


@pytest.mark.parametrize("preset", [
    "awgn", "echo", "good", "moderate", "poor", "night", "storm", "rice"])
def test_the_seed_decides_the_bytes(through, preset):
    first, again, other = (
        through(tone(700, 9000), "--snr", 40, "--preset", preset, "--seed", seed)[0].tobytes()
        for seed in (5, 5, 6))
    assert first == again != other


def test_a_pipe_is_measured_after_its_opening_silence(shorecast, through):
    clean = np.concatenate([np.zeros(12 * RATE, np.complex64), tone(1000, 12 * RATE)])
    options = ["--snr", 10, "--bandwidth", 3000]
    result = shorecast("channel", *options, *PIPE, input=clean.tobytes())
    assert json.loads(result.stderr)["signal_power"] == pytest.approx(0.0625, rel=0.001)
    piped = np.frombuffer(result.stdout, np.complex64)
    assert np.allclose(piped, through(clean, *options)[0], atol=1e-4)


def test_wav_goes_through_pipes(shorecast, tmp_path):
    tone(1000).tofile(tmp_path / "in.cf32")
    stream = shorecast("channel", tmp_path / "in.cf32", *RAW, "-o", "-", "--format", "wav",
                       text=False).stdout
    assert stream.startswith(b"RIFF")
    shorecast("channel", "-", "--format", "wav", "-o", tmp_path / "out.cf32", input=stream)
    assert np.array_equal(np.fromfile(tmp_path / "out.cf32", np.complex64), tone(1000))


def test_a_real_recording_passes_unchanged(shorecast, shared_data, tmp_path):
    recording = shared_data / "navtex-audio" / "lpeterse_phasing.wav"
    with wave.open(str(recording)) as original:
        expected = original.readframes(original.getnframes())
        name = "out.s16" if original.getnchannels() == 1 else "out.cs16"
    shorecast("channel", recording, "-o", tmp_path / name)
    assert (tmp_path / name).read_bytes() == expected


def test_a_long_stream_needs_little_memory(shorecast):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (48 << 20, 48 << 20))
    result = shorecast("channel", "--snr", 30, *PIPE, input=tone(1000).tobytes() * 200,
                       stdout=subprocess.DEVNULL, preexec_fn=limit_memory)
    assert json.loads(result.stderr)["samples"] == 200 * RATE


def test_clipping_and_damage_are_reported(shorecast, tmp_path):
    source = tmp_path / "in.cf32"
    source.write_bytes(np.array([2, np.nan, 0.5], np.complex64).tobytes() + b"cut")
    result = shorecast("channel", source, *RAW, "-o", tmp_path / "out.cs16")
    assert json.loads(result.stdout)["clipped"] == 1
    assert all(word in result.stderr for word in ("clipped", "NaN", "cut short"))


def test_silence_needs_a_level(shorecast, through):
    result = shorecast("channel", "--snr", 3, *PIPE, input=bytes(8000), status=1)
    assert b"--level" in result.stderr
    noise, _ = through(np.zeros(RATE, np.complex64), "--snr", 10, "--level", -10)
    assert power(noise) == pytest.approx(0.01, rel=0.03)


@pytest.mark.parametrize("options, cause", [
    ([], "--sample-rate"),
    ([*RAW, "--snr", "loud"], "--snr"),
    ([*RAW, "--preset", "calm"], "choose from awgn"),
    ([*RAW, "--preset", "poor", "--rice-k", 3], "cannot go with"),
    ([*RAW, "--path", "0:0", "--doppler", 3], "cannot go with"),
    ([*RAW, "--doppler", 0], "--doppler"),
    ([*RAW, "--path", "1"], "DELAY_MS:GAIN_DB"),
    ([*RAW, "--path", ",".join(["0:0"] * 9)], "up to 8"),
    ([*RAW, "--path", "500:0"], "delay"),
    ([*RAW, "--offset", 30000], "carrier offset"),
    ([*RAW, "--bandwidth", 50000], "--bandwidth"),
    ([*RAW, "--format", "mp3"], "--format must be"),
])
def test_wrong_usage_is_explained_and_writes_nothing(shorecast, tmp_path, options, cause):
    tone(0, 10).tofile(tmp_path / "in.cf32")
    result = shorecast("channel", *options, "in.cf32", "-o", "out.wav", cwd=tmp_path, status=2)
    assert cause in result.stderr.splitlines()[0]
    assert os.listdir(tmp_path) == ["in.cf32"]


def test_a_failed_write_leaves_no_file(shorecast, tmp_path):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))
    result = shorecast("channel", *PIPE, "-o", tmp_path / "out.wav", input=tone(0).tobytes(),
                       preexec_fn=limit_file_size, status=1)
    assert b"cannot write" in result.stderr and not os.listdir(tmp_path)


def test_a_killed_command_leaves_no_file(shorecast, tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no nameless files")
    command = [shorecast.path, "channel", *map(str, PIPE), "-o", tmp_path / "out.wav"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(bytes(4 << 20))  # more than a pipe holds, so it has been writing
        process.kill()
    assert not os.listdir(tmp_path)


def test_a_terminal_gets_progress_and_no_samples(shorecast):
    screen, terminal = pty.openpty()
    assert "terminal" in shorecast("channel", *PIPE, stdout=terminal, status=2).stderr
    command = [shorecast.path, "channel", *map(str, PIPE), "-o", os.devnull]
    os.set_blocking(screen, False)
    shown = b""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                          stderr=terminal, env={"TERM": "xterm"}) as process:
        deadline = time.monotonic() + 60
        while not shown and time.monotonic() < deadline:
            process.stdin.write(bytes(65536))
            try:
                shown = os.read(screen, 1000)
            except BlockingIOError:
                pass
    os.close(screen)
    os.close(terminal)
    assert b"Simulating" in shown
