"""Holds `shorecast navdat tx` to the documented air format, with none of our C as the judge."""

import itertools
import random
import time
from pathlib import Path

import numpy as np
import pytest

from reference_files import read_files
from reference_receiver import BANDS, FRAME, ldpc_code, read_frames

# An optional outside copy of the matrices, beside the checkout, one text file for each code.
MATRICES = Path(__file__).resolve().parents[3] / "shared" / "spec" / "navdat-ldpc"
RATES = ("1/2", "3/4")
CODINGS = list(itertools.product((4, 16, 64), RATES))
# For each bandwidth, in the order of CODINGS.
FRAME_BYTES = {1: (19, 28, 38, 57, 57, 85), 3: (86, 130, 173, 260, 259, 390),
               5: (153, 229, 306, 459, 459, 689), 10: (320, 480, 640, 960, 960, 1440)}
SEGMENT_BYTES = {1: (69, 79, 87, 93, 93, 70), 3: (71, 115, 158, 245, 244, 375),
                 5: (138, 214, 291, 444, 444, 674), 10: (305, 465, 625, 945, 945, 1425)}
# The offsets in Hz from which the spectrum is 30 dB and 50 dB down.
MASKS = {1: (800, 3500), 3: (1800, 5000), 5: (2800, 6500), 10: (5300, 10000)}
WARNING = b"GALE WARNING. SOUTHWEST 8 EXPECTED SOON.\n"


@pytest.fixture
def transmit(shorecast):
    """Sends `content`, or the files among the options, and returns the samples."""
    def run(*options, content=None):
        source = () if content is None else ("-",)
        result = shorecast("navdat", "tx", "--format", "cf32", "-o", "-", *options, *source,
                           input=content or b"")
        return np.frombuffer(result.stdout, "<c8").astype(complex)
    return run


def files_in(samples):
    return read_files(frame.data for frame in read_frames(samples))


def crest_factors_db(samples):
    power = abs(samples.reshape(-1, FRAME)) ** 2
    return 10 * np.log10(power.max(axis=1) / power.mean(axis=1))


def levels_beyond_db(samples, edge, offsets):
    """The highest density beyond each offset, against the mean density in the occupied band."""
    size = 2048
    pieces = np.lib.stride_tricks.sliding_window_view(np.pad(samples, size), size)[::size // 4]
    density = (abs(np.fft.fft(pieces * np.blackman(size))) ** 2).mean(axis=0)
    hertz = abs(np.fft.fftfreq(size, 1 / 48000))
    in_band = density[hertz <= edge / 0.024].mean()
    return [10 * np.log10(density[hertz >= offset].max() / in_band) for offset in offsets]


@pytest.mark.parametrize("qam, rate", CODINGS)
@pytest.mark.parametrize("bandwidth", BANDS)
def test_every_mode_is_as_documented(transmit, bandwidth, qam, rate):
    coding = CODINGS.index((qam, rate))
    segment = SEGMENT_BYTES[bandwidth][coding]
    rng = random.Random(100 * bandwidth + coding)
    content, transmitter = rng.randbytes(segment * 5 // 2), rng.randrange(10 ** 9)
    samples = transmit("--bandwidth", bandwidth, "--qam", qam, "--code-rate", rate,
                       "--transmitter-id", transmitter, "--name", "x.bin", content=content)

    silence = rng.randrange(5000)
    frames = read_frames(np.pad(samples, (silence, 0)))
    assert [frame.start - silence for frame in frames] == list(range(0, len(samples), FRAME))
    assert {(frame.bandwidth, frame.qam, frame.rate, frame.transmitter, len(frame.data))
            for frame in frames} == {
                (bandwidth, qam, rate, transmitter, FRAME_BYTES[bandwidth][coding])}
    [file] = read_files(frame.data for frame in frames)
    assert (file.content, file.segment_size) == (content, segment)

    crest = crest_factors_db(samples)
    assert 7 <= crest.min() and crest.max() <= 10
    near, far = levels_beyond_db(samples, BANDS[bandwidth].edge, MASKS[bandwidth])
    assert near <= -30 and far <= -50
    if bandwidth == 10:
        assert min(frame.mer_db for frame in frames) >= 35


@pytest.mark.parametrize("options, recipients", [
    ((), []),
    (("--mmsi", "232001234,775999999"), [("ship", 232001234), ("ship", 775999999)]),
    (("--group", "023200001"), [("group", 23200001)]),
    (("--area", "-20,170,-10.5,-170;50.1234,-1,30.25"),
     [("box", -20, 170, -10.5, -170), ("circle", 50.1234, -1, 30.25)]),
])
def test_recipients(transmit, options, recipients):
    [file] = files_in(transmit(*options, "--name", "w.txt", content=WARNING))
    assert file.recipients == recipients


@pytest.mark.parametrize("priority, content_type", [
    ("distress", "text/plain"), ("urgency", "application/cap+xml"),
    ("safety", "application/x-grib"), ("routine", "application/x-unlisted")])
def test_header_fields(transmit, priority, content_type):
    subject = "Tempête " * 12 + "9"
    before = int(time.time())
    samples = transmit("--bandwidth", 3, "--qam", 4, "--priority", priority, "--subject", subject,
                       "--content-type", content_type, "--valid-for", "2h", "--name", "météo",
                       content=WARNING)
    [file] = files_in(samples)
    assert (file.priority, file.content) == (priority, WARNING)
    assert [file.fields[key] for key in ("name", "subject", "content_type")] == [
        "météo", subject, content_type]
    assert before <= file.fields["valid_until"] - 7200 <= time.time() + 1


@pytest.mark.parametrize("options", [(), ("--no-compress",)])
def test_compression(transmit, options):
    [file] = files_in(transmit(*options, "--name", "w.txt", content=WARNING * 40))
    assert file.content == WARNING * 40
    assert ("expanded_size" in file.fields) == (not options)


@pytest.mark.parametrize("names, toggles", [("a", [0, 0]), ("abc", [0, 1, 0, 1, 0, 1])])
def test_the_toggle_changes_with_the_file_but_not_for_a_repeat(transmit, tmp_path, names, toggles):
    for name in names:
        (tmp_path / name).write_bytes(WARNING + name.encode())
    files = files_in(transmit("--repeat", 2, *(tmp_path / name for name in names)))
    assert [file.content for file in files] == [WARNING + name.encode() for name in names * 2]
    assert [file.toggle ^ files[0].toggle for file in files] == toggles


@pytest.mark.parametrize("symbol, cause", [(3, "LDPC parity"), (0, "sync symbol")])
def test_the_reference_receiver_notices_one_wrong_cell(transmit, symbol, cause):
    samples = transmit("--qam", 4, "--name", "w.txt", content=WARNING)
    part = samples[1280 * symbol:][:1280]
    carrier = np.exp(2j * np.pi * 20 * np.arange(1280) / 1152)
    part -= 2 * np.mean(part[64:1216] * carrier[64:1216].conj()) * carrier
    with pytest.raises(AssertionError, match=cause):
        read_frames(samples)


@pytest.mark.skipif(not MATRICES.is_dir(), reason=f"no copy of the LDPC matrices in {MATRICES}")
@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("bandwidth", BANDS)
def test_base_matrices_equal_their_source(bandwidth, rate):
    code = ldpc_code(bandwidth, rate)
    k = (code.columns - code.rows) * code.lift - code.padding
    n = code.columns * code.lift - code.padding - code.punctured
    source = (MATRICES / f"A_{bandwidth}kHz_n{n}_k{k}.txt").read_text()
    assert [*code[:5], *code.shifts.ravel()] == list(map(int, source.split()))
