"""A second NAVDAT receiver, for clean signals, written from docs/navdat-physical-layer.md.

It shares only the LDPC base matrices with the C code. It corrects nothing: whatever departs from
the page fails an assertion. Keep it in step with the page, never with the C.
"""

import functools
import itertools
import math
import re
from collections import namedtuple
from pathlib import Path

import numpy as np

TABLES = Path(__file__).resolve().parents[2] / "proto/navdat/phy/ldpc_tables.c"
FRAME, SYMBOL, GUARD, USEFUL = 19200, 1280, 128, 1152

Band = namedtuple("Band", "edge pilots lowest stride mis_cells tis_cells")
BANDS = {
    1: Band(11, 3, (-11, -9, -11, -9), 113, 14, 100),
    3: Band(34, 7, (-34, -29, -31, -26), 345, 28, 133),
    5: Band(57, 12, (-57, -53, -57, -53), 155, 28, 175),
    10: Band(114, 23, (-114, -109, -111, -106), 1157, 42, 268),
}
# For each bit count of a cell, the level of each label on one axis.
LEVELS = {
    2: np.array([1, -1]) / math.sqrt(2),
    4: np.array([3, 1, -3, -1]) / math.sqrt(10),
    6: np.array([7, 5, 1, 3, -7, -5, -1, -3]) / math.sqrt(42),
}

Code = namedtuple("Code", "rows columns lift padding punctured shifts")
Frame = namedtuple("Frame", "start bandwidth qam rate transmitter hour minute duration mer_db data")


def recurrence(start, taps, count):
    """The `count` bits that follow `start`, each the sum of those `taps` places before it."""
    bits = list(start)
    for _ in range(count):
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return np.array(bits[len(start):], np.uint8)


SEED = [1, 0, 0, 0, 0, 0, 0, 0]
SIGNS = 1.0 - 2.0 * np.concatenate([SEED, recurrence(SEED, (1, 3, 5, 8), 247)])
SCRAMBLER = recurrence([1] * 9, (9, 5), 3 * 3840)
WHITENING = recurrence([1] * 16, (16, 14, 13, 11), 3 * 5120)


def numbers(bits, *widths):
    """Cuts bits into unsigned fields."""
    text = "".join(map(str, bits))
    ends = itertools.accumulate(widths)
    return [int(text[end - width:end], 2) for width, end in zip(widths, ends)]


def crc8(bits):
    register = 0xFF
    for bit in bits:
        register = (register << 1 & 0xFF) ^ (0x1D if register >> 7 != bit else 0)
    return register ^ 0xFF


def gf_double(symbol):
    return symbol << 1 ^ (0x89 if symbol & 0x40 else 0)


def is_reed_solomon(symbols, parity_count):
    """Whether a^1 to a^parity_count are roots of the codeword, by Horner's rule."""
    for power in range(1, parity_count + 1):
        value = 0
        for symbol in symbols:
            for _ in range(power):
                value = gf_double(value)
            value ^= symbol
        if value:
            return False
    return True


@functools.cache
def ldpc_code(bandwidth, rate):
    name = f"A_{bandwidth}KHZ_{rate.replace('/', '_')}"
    source = TABLES.read_text()
    shifts = re.search(rf"SHIFTS_{name}\[.*?\{{(.*?)\}}", source, re.S)[1]
    members = re.search(rf"NAVDAT_LDPC_{name} = \{{(.*?)\}}", source, re.S)[1]
    sizes = {key: int(value) for key, value in re.findall(r"\.(\w+) = (\d+)", members)}
    matrix = np.array(re.findall(r"-?\d+", shifts), int).reshape(sizes["rows"], sizes["columns"])
    return Code(shifts=matrix, **sizes)


def check_sums(code, word):
    """H times the word, in whole numbers, as one row of `lift` sums for each base row."""
    blocks = word.reshape(code.columns, code.lift)
    places = (np.arange(code.lift) + code.shifts[:, :, None]) % code.lift
    terms = blocks[np.arange(code.columns)[:, None], places]
    return (terms * (code.shifts >= 0)[:, :, None]).sum(axis=1)


def ldpc_data(code, codeword):
    """The data bits of a codeword, which must satisfy every check."""
    k = (code.columns - code.rows) * code.lift - code.padding
    word = np.concatenate([codeword[:k], np.zeros(code.padding, int), codeword[k:],
                           np.zeros(code.punctured, int)])
    # Each punctured bit follows from a check in which it is the only bit still unknown.
    unknown = (np.arange(len(word)) >= len(word) - code.punctured).astype(int)
    while unknown.any():
        lone = check_sums(code, unknown) == 1
        assert lone.any(), "the punctured bits cannot be found"
        places = check_sums(code, unknown * np.arange(len(word)))[lone]
        word[places] = check_sums(code, word)[lone] % 2
        unknown[places] = 0
    assert not (check_sums(code, word) % 2).any(), "LDPC parity"
    return codeword[:k]


def sync_symbol(edge):
    carriers = np.arange(-edge, edge + 1)
    return SIGNS[127 + carriers] * (carriers != 0)


def cell_grid(samples, edge):
    """The cells of a frame by symbol and carrier, scaled by the stated level alone."""
    carriers = np.arange(-edge, edge + 1)
    spectra = np.fft.fft(samples.reshape(-1, SYMBOL)[:, 64:64 + USEFUL]) / USEFUL
    turn = np.exp(2j * np.pi * carriers * 64 / USEFUL)
    return spectra[:, carriers] * turn * math.sqrt(2 * edge) / 0.25


def find_frame(samples):
    """The start and bandwidth of the first sync symbol, which must begin within half a frame."""
    head = samples[:FRAME // 2 + SYMBOL]
    spectrum = np.fft.fft(head, 1 << 14)
    matches = []
    for bandwidth, band in BANDS.items():
        bins = np.zeros(USEFUL)
        bins[np.arange(-band.edge, band.edge + 1)] = sync_symbol(band.edge)
        useful = np.fft.ifft(bins)
        template = np.concatenate([useful[-GUARD:], useful]) / np.linalg.norm(useful)
        match = np.fft.ifft(spectrum * np.fft.fft(template, 1 << 14).conj()).real[:FRAME // 2]
        matches.append((match.max(), int(match.argmax()), bandwidth))
    _, start, bandwidth = max(matches)
    # A narrow signal's peak is too flat to give the sample; the slope of its phases does.
    edge = BANDS[bandwidth].edge
    cells = cell_grid(samples[start:start + SYMBOL], edge)[0] * sync_symbol(edge)
    slope = np.polyfit(np.arange(-edge, edge + 1), cells.imag, 1)[0]
    return start - round(slope * USEFUL / (2 * np.pi)), bandwidth


def places_of(grid, band):
    """Checks the known cells, and returns the free ones in the order of their places."""
    assert abs(grid[0] - sync_symbol(band.edge)).max() < 0.2, "sync symbol"
    assert abs(grid[:, band.edge]).max() < 0.2, "carrier 0"
    pilots = np.arange(band.pilots)
    free = []
    for index, symbol in enumerate(grid[1:]):
        columns = band.edge + band.lowest[index % 4] + 10 * pilots
        assert abs(symbol[columns] - SIGNS[6 * pilots]).max() < 0.2, "pilots"
        free.append(np.delete(symbol, [band.edge, *columns]))
    free = np.concatenate(free)
    return free[np.arange(len(free)) * band.stride % len(free)]


def demap(cells, width):
    """A stream's bits with the whitening removed, and its MER in dB."""
    axes = np.column_stack([cells.real, cells.imag]).ravel()
    labels = abs(axes[:, None] - LEVELS[width]).argmin(axis=1)
    ideal = LEVELS[width][labels]
    bits = (labels[:, None] >> np.arange(width // 2)[::-1] & 1).ravel()
    mer_db = 10 * math.log10(np.sum(ideal ** 2) / np.sum((axes - ideal) ** 2))
    return bits ^ WHITENING[:len(bits)], mer_db


def signalling(cells, width, n, k):
    """The bits of the MIS or TIS before the CRC, once repeats, parity and CRC are checked."""
    bits, _ = demap(cells, width)
    codeword = bits[:7 * n]
    assert np.array_equal(bits, np.resize(codeword, len(bits))), "signalling repeats"
    endings = itertools.product((0, 1), repeat=7 * n - len(codeword))
    assert any(is_reed_solomon(numbers([*codeword, *ending], *[7] * n), n - k)
               for ending in endings), "Reed-Solomon parity"
    fields, crc = np.split(codeword[:7 * k] ^ SCRAMBLER[:7 * k], [7 * k - 8])
    assert [crc8(fields)] == numbers(crc, 8), "signalling CRC"
    return fields


def data_bytes(stream, code, codewords):
    size = len(stream)
    step = next(q for q in itertools.count(382 * size // 1000) if math.gcd(q, size) == 1)
    coded = np.empty(size, int)
    coded[np.arange(size) * step % size] = stream
    bits = np.concatenate([ldpc_data(code, word) for word in np.split(coded, codewords)])
    bits ^= SCRAMBLER[:len(bits)]
    assert not bits[len(bits) // 8 * 8:].any(), "bits after the last byte"
    return np.packbits(bits[:len(bits) // 8 * 8]).tobytes()


def read_frame(samples, start, bandwidth):
    band = BANDS[bandwidth]
    cells = places_of(cell_grid(samples[start:start + FRAME], band.edge), band)
    mis, tis, data = np.split(cells, [band.mis_cells, band.mis_cells + band.tis_cells])
    occupancy, tis_qam, qam, filling = numbers(signalling(mis, 2, 4, 2), 2, 1, 2, 1)
    assert (list(BANDS)[occupancy], filling) == (bandwidth, 0), "MIS"
    *mode, rate, transmitter, hour, minute, duration, reserved = numbers(
        signalling(tis, 2 + 2 * tis_qam, 29, 9), 2, 2, 1, 30, 5, 6, 6, 3)
    assert (mode, reserved) == ([occupancy, qam], 0), "TIS"
    rate = ("1/2", "3/4")[rate]
    stream, mer_db = demap(data, 2 + 2 * qam)
    return Frame(start, bandwidth, 4 << 2 * qam, rate, transmitter, hour, minute, duration, mer_db,
                 data_bytes(stream, ldpc_code(bandwidth, rate), qam + 1))


def read_frames(samples):
    """Every frame of a signal whose silences are shorter than half a frame."""
    frames, done = [], 0
    while len(samples) - done >= FRAME:
        start, bandwidth = find_frame(samples[done:])
        frames.append(read_frame(samples, done + start, bandwidth))
        done += start + FRAME
    return frames
