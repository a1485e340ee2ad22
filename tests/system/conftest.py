"""Fixtures for every system test."""

import contextlib
import os
import subprocess
from pathlib import Path

import pytest

from station import Station

ROOT = Path(__file__).resolve().parents[2]


class Shorecast:
    """The `shorecast` command. Calling it runs it, checks its exit status and returns the result.

    `status=None` accepts any status. Output is text unless `text=False` or `input` is bytes.
    Other keywords go to subprocess.run.
    """

    def __init__(self, folder):
        self.path = str(folder / "shorecast")

    def __call__(self, *arguments, status=0, **options):
        options.setdefault("text", not isinstance(options.get("input"), bytes))
        options.setdefault("timeout", 120)
        options.setdefault("stdout", subprocess.PIPE)
        options.setdefault("stderr", subprocess.PIPE)
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        result = subprocess.run([self.path, *map(str, arguments)], **options)
        assert status in (None, result.returncode), (
            f"{result.args} ended with {result.returncode}, not {status}:\n{result.stderr}")
        return result


@pytest.fixture(scope="session")
def shorecast():
    """Runs the command from $SHORECAST_BIN, or from build/bin."""
    return Shorecast(Path(os.environ.get("SHORECAST_BIN", ROOT / "build" / "bin")).resolve())


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real public files. A test that uses it is skipped where it is absent."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture
def start_station():
    """Starts stations, with the arguments of Station, and stops them when the test ends."""
    with contextlib.ExitStack() as running:
        yield lambda *arguments, **options: running.enter_context(Station(*arguments, **options))


@pytest.fixture
def station(start_station):
    """A station of the test's own, with the default configuration."""
    return start_station()


@pytest.fixture(scope="module")
def shared_station():
    """A station for the tests of one file that need no particular state."""
    with Station() as running:
        yield running


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(call):
    """Adds the end of each station's log to the report of a failed test."""
    report = (yield).get_result()
    if report.failed and call.when == "call":
        for each in Station.open:
            report.sections.append((f"log of {each.listen}", each.log()[-12000:]))
