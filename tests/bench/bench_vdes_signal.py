"""The VDES transmitter's margins to its spectrum masks, and its error vectors."""

import os
from pathlib import Path

import numpy as np

import vdes_meter as meter
from conftest import Shorecast

BURSTS = 50
GROUPS = {"ASM": range(1, 8), "25 kHz": range(11, 14), "50 kHz": range(14, 17),
          "100 kHz": range(17, 20)}


def main():
    shorecast = Shorecast(Path(os.environ.get("SHORECAST_BIN", "build/bin")))
    for name, links in GROUPS.items():
        figures = np.array([meter.measure(shorecast, link, BURSTS) for link in links])
        print("VDES {}: under the mask by {:.1f} dB, {:.1f} with peak hold, {:.1f} against the "
              "density; error vector {:.4f} RMS, {:.4f} peak".format(
                  name, *figures[:, :3].min(axis=0), *figures[:, 3:].max(axis=0)))
        limits = [meter.LINKS[link].limits for link in links]
        assert np.all(figures[:, :2] > 0) and np.all(figures[:, 3:] < limits), f"{name} fails"


if __name__ == "__main__":
    main()
