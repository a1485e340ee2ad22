"""Measures VDES bursts against M.2092-1 with numpy alone: it shares no code with the modulator."""

from collections import namedtuple

import numpy as np

SLOT = 60 / 2250
RAMP = 4 / 9600

# A mask is the corners of its line, as (Hz, dBc); it is 0 dBc nearer than the first.
Channel = namedtuple("Channel", "symbol_rate roll_off mask")
ASM = Channel(9600, 0.35, [(8e3, -25), (16e3, -60), (25e3, -70), (62.5e3, -70)])
TER25 = Channel(19200, 0.3, [(12.5e3, -25), (25e3, -70), (62.5e3, -70)])
TER50 = Channel(38400, 0.3, [(25e3, -25), (37.5e3, -70), (125e3, -70)])
TER100 = Channel(76800, 0.3, [(50e3, -25), (62.5e3, -70), (250e3, -70)])

# The error vector's limits in 1.2.9: RMS and peak.
QPSK, PSK8, QAM16 = (0.1, 0.3), (0.07, 0.22), (0.04, 0.1)

Link = namedtuple("Link", "channel slots payload limits")
LINKS = {
    1: Link(ASM, 1, 44, QPSK), 2: Link(ASM, 2, 108, QPSK), 3: Link(ASM, 3, 172, QPSK),
    4: Link(ASM, 3, 115, QPSK), 5: Link(ASM, 1, 32, QPSK), 6: Link(ASM, 2, 80, QPSK),
    7: Link(ASM, 3, 128, QPSK),
    11: Link(TER25, 1, 50, QPSK), 12: Link(TER25, 1, 117, PSK8), 13: Link(TER25, 1, 158, QAM16),
    14: Link(TER50, 1, 108, QPSK), 15: Link(TER50, 1, 248, PSK8), 16: Link(TER50, 1, 332, QAM16),
    17: Link(TER100, 1, 230, QPSK), 18: Link(TER100, 1, 500, PSK8),
    19: Link(TER100, 1, 698, QAM16),
}


def payloads(link, count):
    """Seeded, full payloads, as --hex takes them."""
    random = np.random.default_rng(link)
    return ",".join(random.bytes(LINKS[link].payload).hex() for _ in range(count))


def samples(shorecast, link, data, *options):
    """The command's samples, at a mean power of 1."""
    made = shorecast("vdes", "tx", "--link", link, "--hex", data, "--level", 0, *options,
                     "--format", "cf32", "-o", "-", text=False)
    return np.frombuffer(made.stdout, "<c8").astype(complex)


def symbols(shorecast, link, data):
    printed = shorecast("vdes", "tx", "--link", link, "--hex", data, "--symbols").stdout
    return np.array(printed.split(), float).view(complex)


def mask_margins(signal, rate, channel):
    """The least room under the mask's skirts in dB, ramps included, with a resolution of 300 Hz.

    The first figure is of the mean spectrum, and the second of its highest value at any time.
    The third is of the mean, with the density in the channel as 0 dB instead of the whole power.
    """
    size = round(2.0044 * rate / 300)  # the window's noise bandwidth is 2.0044 bins
    window = np.cos(np.outer(2 * np.pi * np.arange(size) / size, range(4))) @ [
        0.35875, -0.48829, 0.14128, -0.01168]
    pieces = np.lib.stride_tricks.sliding_window_view(np.pad(signal, size), size)[::size // 4]
    power = np.abs(np.fft.fft(pieces * window) / window.sum()) ** 2
    power /= np.mean(np.abs(signal) ** 2)
    mean = power.sum(axis=0) * (size // 4) / len(signal)
    away = np.abs(np.fft.fftfreq(size, 1 / rate))
    hertz, dbc = zip(*channel.mask)
    assert rate / 2 >= hertz[-1] and power.max() < 1
    skirts = (away >= hertz[0]) & (away <= hertz[-1])
    limit = np.interp(away[skirts], hertz, dbc)
    density = mean[away < channel.symbol_rate / 4].mean()
    return [np.min(limit - 10 * np.log10(spectrum[skirts]))
            for spectrum in (mean, power.max(axis=0), mean / density)]


def error_vectors(signal, rate, channel, sent):
    """The error of each symbol of one burst after an ideal matched filter. Nothing is fitted: the
    gain, phase and instants are the nominal ones."""
    size = round(4 * SLOT * 3 * rate)
    step = rate / size / channel.symbol_rate
    period = round(1 / step)
    assert abs(period * step - 1) < 1e-9
    index = np.round(np.fft.fftfreq(size) * size).astype(int)
    slope = np.clip((np.abs(index * step) - 0.5) / channel.roll_off + 0.5, 0, 1)
    start = RAMP * channel.symbol_rate + 0.5
    spectrum = (np.fft.fft(signal, size) * np.cos(np.pi / 2 * slope)
                * np.exp(2j * np.pi * index * step * start))
    folded = np.zeros(period, complex)
    np.add.at(folded, index % period, spectrum)
    return np.abs(np.fft.ifft(folded)[:len(sent)] * period / size - sent)


def measure(shorecast, link, bursts):
    """The three margins to the mask, then the worst RMS and peak error vector of any burst."""
    channel = LINKS[link].channel
    rate = 150000 if channel.symbol_rate < 30000 else 525000
    data = payloads(link, bursts)
    signal = samples(shorecast, link, data, "--sample-rate", rate)
    errors = np.array([
        error_vectors(burst, rate, channel, sent) for burst, sent in
        zip(np.split(signal, bursts), np.split(symbols(shorecast, link, data), bursts))])
    return (*mask_margins(signal, rate, channel),
            np.sqrt(np.mean(errors ** 2, axis=1)).max(), errors.max())
