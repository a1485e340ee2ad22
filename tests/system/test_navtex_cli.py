"""`shorecast navtex tx` and `navtex rx`, as a user runs them."""

import wave

import numpy as np
import pytest

MESSAGE = "ZCZC SA12\nWRECK AT 50-12.5N 001-30.0W (UNLIT).\n12 34 N\nNNNN\n"


def send(shorecast, out, *options, text=MESSAGE.encode()):
    return shorecast("navtex", "tx", *options, "-o", out, "-", input=text)


def read_wav(path):
    with wave.open(str(path)) as file:
        assert file.getnchannels() == 1
        return np.frombuffer(file.readframes(file.getnframes()), "<i2"), file.getframerate()


@pytest.mark.parametrize("name, sending, receiving", [
    ("a.wav", [], []),
    ("a.wav", ["--centre", 500, "--sample-rate", 8000, "--phasing", 16], []),
    ("a.s16", ["--centre", 2500, "--sample-rate", 11025], ["--sample-rate", 11025]),
    ("a.wav", ["--iq", "--centre", -2700], ["--iq"]),
    ("a.cu8", ["--iq", "--sample-rate", 250000, "--phasing", 16], ["--sample-rate", 250000]),
    ("a.sigmf-data", ["--iq", "--sample-rate", 2000], []),
])
def test_the_text_comes_back(shorecast, tmp_path, name, sending, receiving):
    assert not send(shorecast, tmp_path / name, *sending).stderr
    assert shorecast("navtex", "rx", *receiving, tmp_path / name).stdout == MESSAGE


def test_pipes(shorecast):
    raw = ["--format", "s16", "--sample-rate", 8000]
    samples = send(shorecast, "-", *raw).stdout
    assert shorecast("navtex", "rx", *raw, "-", input=samples).stdout.decode() == MESSAGE


def test_the_tones_carry_phasing_with_b_the_higher(shorecast, tmp_path):
    send(shorecast, tmp_path / "a.wav")
    samples, rate = read_wav(tmp_path / "a.wav")
    bits = samples[:rate * 10].reshape(1000, -1)
    high, low = (abs(bits @ np.exp(2j * np.pi * hz * np.arange(rate // 100) / rate))
                 for hz in (1785, 1615))
    assert "".join(np.where(high > low, "B", "Y")) == (("YBBYYBB" + "BBBBYYY") * 72)[:1000]


def test_two_channels_are_stereo_sound_at_any_level(shorecast, tmp_path):
    send(shorecast, tmp_path / "a.wav", "--sample-rate", 22050)
    samples, rate = read_wav(tmp_path / "a.wav")
    with wave.open(str(tmp_path / "b.wav"), "wb") as file:
        file.setparams((2, 2, rate, 0, "NONE", ""))
        file.writeframes(np.stack([0 * samples, samples // 2000], 1).tobytes())
    assert shorecast("navtex", "rx", tmp_path / "b.wav").stdout == MESSAGE


@pytest.mark.parametrize("encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\r"),
                                                ("cp1252", "\r\r\n")])
def test_any_encoding_gives_the_same_signal(shorecast, encoding, line_end):
    raw = ["--format", "s16", "--sample-rate", 8000]
    text = "Zczc SA12\nBouée éteinte\nnnnn\n".replace("\n", line_end).encode(encoding)
    plain = send(shorecast, "-", *raw, text=b"ZCZC SA12\nBOUEE ETEINTE\nNNNN\n")
    assert send(shorecast, "-", *raw, text=text).stdout == plain.stdout


def test_what_cannot_be_sent_is_named(shorecast, tmp_path):
    result = send(shorecast, tmp_path / "a.wav", text="KEEP 海 CLEAR\n".encode())
    assert '"海" cannot be sent' in result.stderr.decode()
    assert shorecast("navtex", "rx", tmp_path / "a.wav").stdout == "KEEP ? CLEAR\n"


@pytest.mark.parametrize("to, own", [("364775427", "PEARDBY"), ("32610", "32610")])
def test_a_selective_call_is_for_one_station(shorecast, tmp_path, to, own):
    path = tmp_path / "a.wav"
    send(shorecast, path, "--to", to, "--sample-rate", 8000)
    assert shorecast("navtex", "rx", "--identity", own, path).stdout == MESSAGE
    assert shorecast("navtex", "rx", "--identity", "364775428", path).stdout == ""
    assert "no mode B text" in shorecast("navtex", "rx", path).stderr


@pytest.mark.parametrize("options, text, status, cause", [
    (["--centre", 3900, "--sample-rate", 8000], b"A", 2, "--centre must be from 200 to 3800"),
    (["--phasing", 15], b"A", 2, "--phasing"),
    (["--to", "123"], b"A", 2, "MMSI"),
    ([], b" \r\n", 1, "no text"),
    pytest.param([], b"A" * (2**20 + 1), 1, "larger", id="too long"),
])
def test_bad_input_is_refused_and_writes_nothing(shorecast, tmp_path, options, text, status, cause):
    (tmp_path / "in").write_bytes(text)
    result = shorecast("navtex", "tx", *options, "-o", tmp_path / "a.wav", tmp_path / "in",
                       status=status)
    assert cause in result.stderr
    assert not (tmp_path / "a.wav").exists()


@pytest.mark.parametrize("name", ["fventuri_example.s16", "fventuri_mondolfo.s16",
                                  "lpeterse_phasing.wav"])
def test_recordings_read_as_well_as_by_another_decoder(shorecast, shared_data, name):
    path = shared_data / "navtex-audio" / name
    rate = ["--sample-rate", 11025] if path.suffix == ".s16" else []
    text = shorecast("navtex", "rx", *rate, path).stdout
    assert text.strip().startswith(path.with_suffix(".peer.txt").read_text().strip())
    assert "*" not in text
