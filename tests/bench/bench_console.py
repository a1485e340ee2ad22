"""The console's list and map with 10,000 messages in force, timed in Chromium."""

import subprocess
import sys

from station import ROOT

if __name__ == "__main__":
    sys.exit(subprocess.call(["node", ROOT / "dashboards/console/test/bench.js"]))
