"""`shorecast navdat tx` and `shorecast navdat rx`."""

import hashlib
import json
import random
import select
import struct
import subprocess
import wave
from datetime import datetime, timedelta

import pytest

FRAME_BYTES = 19200 * 8
RAW = ("--sample-rate", 48000)
WARNING = b"GALE WARNING. SOUTHWEST 8 EXPECTED SOON.\n"


class Link:
    """Sends and receives in one folder."""

    def __init__(self, shorecast, folder):
        self.shorecast = shorecast
        self.folder = folder
        self.out = folder / "deep" / "out"
        self.reports = []

    def send(self, content, *options, name="warning.txt"):
        """Returns the signal as raw cf32."""
        return self.shorecast("navdat", "tx", "--name", name, *options, "--format", "cf32",
                              "-o", "-", "-", input=content).stdout

    def receive(self, signal, *options):
        """Takes raw cf32 or a path, and returns what the output folder then holds."""
        arguments = ("navdat", "rx", "--out-dir", self.out, *options)
        if isinstance(signal, bytes):
            result = self.shorecast(*arguments, "--format", "cf32", *RAW, "-", input=signal)
        else:
            result = self.shorecast(*arguments, signal)
        self.reports = [json.loads(line) for line in result.stdout.splitlines()]
        return {path.name: path.read_bytes() for path in self.out.iterdir() if path.is_file()}

    def of_type(self, kind):
        return [report for report in self.reports if report["type"] == kind]

    @property
    def summary(self):
        assert self.reports[-1]["type"] == "summary"
        return self.reports[-1]


@pytest.fixture
def link(shorecast, tmp_path):
    return Link(shorecast, tmp_path)


def noise_bytes(size):
    return random.Random(size).randbytes(size)


def silence(signal, *frames):
    result = bytearray(signal)
    for frame in frames:
        result[frame * FRAME_BYTES:(frame + 1) * FRAME_BYTES] = bytes(FRAME_BYTES)
    return bytes(result)


@pytest.mark.parametrize("rate", ["1/2", "3/4"])
@pytest.mark.parametrize("qam", [4, 16, 64])
@pytest.mark.parametrize("bandwidth", [1, 3, 5, 10])
def test_every_mode_round_trips(link, bandwidth, qam, rate):
    content = noise_bytes(150 * bandwidth)
    signal = link.send(content, "--bandwidth", bandwidth, "--qam", qam, "--code-rate", rate)
    assert link.receive(signal) == {"warning.txt": content}
    frames = link.of_type("frame")
    assert len(frames) == len(signal) / FRAME_BYTES
    assert {(f["bandwidth"], f["qam"], f["code_rate"], f["decoded"]) for f in frames} == {
        (bandwidth, qam, rate, True)}


def test_real_bulletins_and_an_ice_chart_arrive_unchanged(link, shorecast, shared_data):
    folder = shared_data / "weather-ice"
    paths = [*sorted(folder.glob("*.txt")), folder / "greenland_egg_code_chart_crop.png",
             folder / "regular_ll_sfc.grib"]
    signal = link.folder / "signal.wav"
    shorecast("navdat", "tx", "--qam", 64, "--code-rate", "3/4", "-o", signal, *paths)
    assert link.receive(signal) == {path.name: path.read_bytes() for path in paths}
    assert all(f["compressed"] for f in link.of_type("file") if f["name"].endswith(".txt"))


def test_reports_carry_the_header_and_the_signal_quality(link):
    link.receive(link.send(WARNING, "--priority", "urgency", "--subject", "Sjøvær", "--edition", 1,
                           "--mode", "A", "--transmitter-id", 2320001, "--area", "50,-1,30"))
    [frame], [file] = link.of_type("frame"), link.of_type("file")
    assert frame["snr_db"] > 25 and frame["mer_db"] > 25 and frame["ber"] == 0
    assert abs(frame["offset_hz"]) < 1
    expected = {
        "outcome": "received", "name": "warning.txt", "content_type": "text/plain",
        "priority": "urgency", "subject": "Sjøvær", "transmitter_id": 2320001, "valid_until": None,
        "size": len(WARNING), "sha256": hashlib.sha256(WARNING).hexdigest(),
        "path": str(link.out / "warning.txt"),
        "address": {"mmsi": [], "group": [], "area": [{"lat": 50, "lon": -1, "radius_nm": 30}]},
    }
    assert {key: file[key] for key in expected} == expected


def test_an_empty_file_is_carried(link):
    assert link.receive(link.send(b"")) == {"warning.txt": b""}


def test_output_is_reproducible_and_compression_can_be_refused(link):
    text = WARNING * 100
    assert link.send(text) == link.send(text)
    assert len(link.send(text)) == FRAME_BYTES
    assert len(link.send(text, "--no-compress")) == 7 * FRAME_BYTES


def test_a_repeat_fills_gaps_and_is_written_once(link):
    content = noise_bytes(3000)
    signal = link.send(content, "--repeat", 4)
    assert len(signal) == 4 * 5 * FRAME_BYTES
    assert link.receive(silence(signal, 0, 2, 6, 8)[:10 * FRAME_BYTES]) == {"warning.txt": content}
    assert link.receive(signal) == {"warning.txt": content}
    assert [file["repeat"] for file in link.of_type("file")] == [False, True, True, True]
    assert (link.summary["received"], link.summary["repeats"]) == (1, 3)


def test_a_cut_recording_gives_no_file(link):
    signal = link.send(noise_bytes(3000))
    assert link.receive(signal[:3 * FRAME_BYTES + 50001]) == {}
    [partial] = link.of_type("incomplete")
    assert (partial["name"], partial["groups_held"], partial["groups_needed"]) == (
        "warning.txt", 4, 6)
    assert (link.summary["received"], link.summary["incomplete"]) == (0, 1)


def test_noise_and_nothing_give_no_file(link):
    generator = random.Random(1)
    noise = struct.pack("200000f", *(generator.gauss(0, 0.2) for _ in range(200000)))
    for signal in noise, noise_bytes(800000), b"":
        assert link.receive(signal) == {}
        assert (link.summary["frames_decoded"], link.summary["received"]) == (0, 0)


@pytest.mark.parametrize("address, ship, outcome", [
    (("--mmsi", "232001234,232001235"), ("--mmsi", "232001235"), "received"),
    (("--mmsi", "232001234"), ("--mmsi", "232001235"), "filtered"),
    (("--mmsi", "232001234"), (), "received"),
    (("--group", "023200001"), ("--group", "023200001"), "received"),
    (("--group", "023200001"), ("--group", "none"), "filtered"),
    (("--area", "-20,170,-10,-170"), ("--position", "-15,-175"), "received"),
    (("--area", "-20,170,-10,-170"), ("--position", "-15,0"), "filtered"),
    (("--area", "-20,170,-10,-170"), ("--mmsi", "232001235"), "received"),
])
def test_addressing(link, address, ship, outcome):
    files = link.receive(link.send(WARNING, *address), *ship)
    assert [file["outcome"] for file in link.of_type("file")] == [outcome]
    assert bool(files) == (outcome == "received")


def test_an_expired_file_is_dropped_unless_asked_for(link):
    signal = link.send(WARNING, "--valid-for", "1h")
    late = ("--now", "2199-01-01T00:00:00Z")
    assert link.receive(signal, *late) == {}
    [file] = link.of_type("file")
    assert file["outcome"] == "expired"
    validity = datetime.fromisoformat(file["valid_until"]) - datetime.fromisoformat(file["issued"])
    assert timedelta(hours=1) <= validity <= timedelta(hours=1, seconds=1)
    for options in (), ("--now", file["issued"]), (*late, "--keep-expired"):
        assert link.receive(signal, *options) == {"warning.txt": WARNING}
        assert link.summary["received"] == 1


def test_names_stay_inside_the_folder(link):
    names = {
        "../../escape.txt": "escape.txt", f"{link.folder}/absolute": "absolute", "..": "_.",
        "..\\..\\boot.ini": "boot.ini", ".profile": "_profile", "folder/": "unnamed",
        "a\nb\x1b[2J\x85": "a_b_[2J__", "x\u202etxt.exe": "x___txt.exe", "冰图 1.png": "冰图 1.png",
    }
    signal = b"".join(link.send(name.encode(), name=name) for name in names)
    assert link.receive(signal) == {safe: name.encode() for name, safe in names.items()}
    assert {path.parent for path in link.folder.rglob("*") if path.is_file()} == {link.out}


@pytest.mark.parametrize("name", ["warning.txt", "no-extension", "ø" * 125 + "x.txt"])
def test_different_files_of_one_name_are_all_kept(link, name):
    contents = [b"first", b"other", b"third one"]
    signal = b"".join(link.send(content, name=name) for content in contents)
    for _ in range(2):
        files = link.receive(signal)
        assert sorted(files.values()) == contents
        assert files[name] == b"first"


def test_links_and_folders_in_the_way_are_left_alone(link):
    target = link.folder / "target"
    link.out.mkdir(parents=True)
    (link.out / "warning.txt").symlink_to(target)
    digest = hashlib.sha256(WARNING).hexdigest()
    (link.out / f"warning-{digest[:8]}.txt").mkdir()
    assert link.receive(link.send(WARNING)) == {f"warning-{digest[:16]}.txt": WARNING}
    assert (link.out / "warning.txt").is_symlink() and not target.exists()


@pytest.mark.parametrize("arguments, status, cause", [
    (("--edition", 3), 1, "edition 3 is not built"),
    (("--mode", "B"), 1, "mode B is not built"),
    (("--edition", 2), 2, "must be 1 or 3"),
    (("--qam", 8), 2, "4, 16 or 64"),
    (("--mmsi", "1234"), 2, "nine digits"),
    (("--mmsi", ""), 2, "address is empty"),
    (("--valid-for", 0), 2, "above zero"),
    (("--subject", "x" * 256), 2, "255 bytes"),
    (("absent.txt",), 1, "absent.txt"),
    (("huge.bin",), 1, "limit of 16777216"),
    ((".",), 1, "directory"),
])
def test_bad_input_to_tx_leaves_no_output(shorecast, tmp_path, arguments, status, cause):
    (tmp_path / "good.txt").write_bytes(WARNING)
    with open(tmp_path / "huge.bin", "wb") as huge:
        huge.truncate(16 * 1024 * 1024 + 1)
    result = shorecast("navdat", "tx", "-o", "out.wav", "good.txt", *arguments, cwd=tmp_path,
                       status=status)
    assert cause in result.stderr and result.stdout == ""
    assert sorted(path.name for path in tmp_path.iterdir()) == ["good.txt", "huge.bin"]


@pytest.mark.parametrize("arguments, status, cause", [
    (("mono.wav",), 2, "--out-dir"),
    (("mono.wav", "--out-dir", "out"), 1, "I/Q"),
    (("absent.wav", "--out-dir", "out"), 1, "absent.wav"),
    (("mono.wav", "--out-dir", "out", "--position", "91,0"), 2, "LAT,LON"),
    (("mono.wav", "--out-dir", "out", "--now", "noon"), 2, "--now"),
    (("-", "--format", "cf32", *RAW, "--out-dir", "mono.wav"), 1, "not a folder"),
])
def test_bad_input_to_rx_names_the_cause(shorecast, tmp_path, arguments, status, cause):
    with wave.open(str(tmp_path / "mono.wav"), "wb") as mono:
        mono.setparams((1, 2, 48000, 0, "NONE", ""))
        mono.writeframes(bytes(2000))
    assert cause in shorecast("navdat", "rx", *arguments, cwd=tmp_path, status=status).stderr
    assert not (tmp_path / "out").exists()


def test_a_stream_is_reported_before_it_ends(link, shorecast):
    signal = link.send(WARNING) + bytes(4 * FRAME_BYTES)
    command = [shorecast.path, "navdat", "rx", "-", "--format", "cf32", "--sample-rate", "48000",
               "--out-dir", link.out]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as receiver:
        receiver.stdin.write(signal)
        for kind in "frame", "file":
            assert select.select([receiver.stdout], [], [], 60)[0]
            assert json.loads(receiver.stdout.readline())["type"] == kind
        assert (link.out / "warning.txt").read_bytes() == WARNING
        receiver.communicate()
    assert receiver.returncode == 0
