"""Runs the unit tests of each build folder, then the system and browser tests together.

Run it from the checkout's root. It shows only failures, and ends with the line
`N passed, N failed, N skipped`.
"""

import argparse
import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

SYSTEM_WORKERS = 7  # they mostly wait for stations that run in real time
MEMORY_DISK = "/dev/shm"  # spares hundreds of stations their waits for the disk
BROWSER_TESTS = Path("dashboards/console/test/all.js")
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING): \w+Sanitizer|: runtime error: ")


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    report: str = ""

    def add(self, other: "Tally") -> None:
        """Counts another tally in, and shows its report."""
        self.passed += other.passed
        self.failed += other.failed
        self.skipped += other.skipped
        print(other.report, end="", flush=True)

    def blame(self, name: object, fault: str | None, output: str) -> "Tally":
        """Makes the report of a program that had failures, or a fault outside any one test."""
        if fault or self.failed:
            self.failed = max(self.failed, 1)
            self.report = f"FAILED {name}: {fault or f'{self.failed} failed'}\n{output.rstrip()}\n"
        return self


def execute(command: list[str], variables: dict[str, str], limit: float) -> tuple[str | None, str]:
    """Runs a command, and stops whatever it leaves behind. Returns its fault and its output."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        try:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                       env=os.environ | variables, start_new_session=True)
        except OSError as error:
            return f"cannot be run: {error.strerror}", ""
        try:
            fault = describe_status(process.wait(limit))
        except subprocess.TimeoutExpired:
            fault = f"timed out after {limit:g} s"
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        log.seek(0)
        output = log.read()
    return "sanitizer report" if SANITIZER_REPORT.search(output) else fault, output


def describe_status(status: int) -> str | None:
    if status < 0:
        return f"crashed: {signal.strsignal(-status)}"
    return f"exit status {status}" if status else None


def run_unit(program: Path, limit: float) -> Tally:
    """Runs one cmocka program, which reports in the Test Anything Protocol."""
    variables = {"CMOCKA_MESSAGE_OUTPUT": "TAP", "UBSAN_OPTIONS": "print_stacktrace=1"}
    fault, output = execute([str(program.absolute())], variables, limit)
    results = re.findall(r"^(?:not )?ok \d+ .*", output, re.MULTILINE)
    planned = sum(int(count) for count in re.findall(r"^1\.\.(\d+)$", output, re.MULTILINE))
    run = [line for line in results if "# SKIP" not in line]
    passed = sum(line.startswith("ok") for line in run)
    if not fault and (not results or len(results) != planned):
        fault = f"ran {len(results)} of {planned} tests"
    tally = Tally(passed, len(run) - passed, len(results) - len(run))
    return tally.blame(program, fault, re.sub(r"^ok \d+ .*\n", "", output, flags=re.MULTILINE))


def read_junit(path: Path) -> Tally:
    tally = Tally()
    for case in ElementTree.parse(path).iter("testcase"):
        outcomes = {child.tag for child in case}
        if outcomes & {"failure", "error"}:
            tally.failed += 1
        elif "skipped" in outcomes:
            tally.skipped += 1
        else:
            tally.passed += 1
    return tally


def run_system(programs: Path, limit: float) -> Tally:
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder) / "results.xml"
        command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider",
                   f"--numprocesses={SYSTEM_WORKERS}", f"--junitxml={results}", "tests/system"]
        fault, output = execute(command, {"SHORECAST_BIN": str(programs.absolute())}, limit)
        tally = read_junit(results) if results.exists() else Tally()
    return tally.blame("tests/system", fault, output)


def run_browser(programs: Path, limit: float) -> Tally:
    """Runs the console's tests, and reads the totals that node:test prints last."""
    command = ["node", "--test-reporter=tap", str(BROWSER_TESTS)]
    fault, output = execute(command, {"SHORECAST_BIN": str(programs.absolute())}, limit)
    totals = {name: int(count) for name, count in re.findall(r"^# (\w+) (\d+)$", output, re.M)}
    passed, skipped = totals.get("pass", 0), totals.get("skipped", 0)
    if not fault and not totals.get("tests"):
        fault = "ran no tests"
    tally = Tally(passed, totals.get("tests", 0) - passed - skipped, skipped)
    successes = r"^ *# Subtest: .*\n|^ *ok \d+ .*\n(?s:.*?)^ *\.\.\.\n"
    return tally.blame(BROWSER_TESTS, fault, re.sub(successes, "", output, flags=re.MULTILINE))


def runs_programs(folder: str) -> bool:
    """Whether a folder has room for the tests' files, and lets their scripts run."""
    if not os.access(folder, os.W_OK):
        return False
    disk = os.statvfs(folder)
    return not disk.f_flag & os.ST_NOEXEC and disk.f_bavail * disk.f_frsize > 4 << 30


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs="+", type=Path, metavar="BUILD",
                        help="a build folder; the system tests use the programs of the first")
    parser.add_argument("--unit-limit", type=float, default=300, metavar="SECONDS",
                        help="the time allowed for one unit test program")
    parser.add_argument("--system-limit", type=float, default=1200, metavar="SECONDS",
                        help="the time allowed for all system tests, and for all browser tests")
    arguments = parser.parse_args()

    if "TMPDIR" not in os.environ and runs_programs(MEMORY_DISK):
        os.environ["TMPDIR"] = MEMORY_DISK
    sources = sorted(Path("tests/unit").rglob("test_*.c"))
    programs = [build / source.with_suffix("") for build in arguments.builds for source in sources]
    total = Tally()
    print(f"Running {len(programs)} unit test programs", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for tally in pool.map(lambda program: run_unit(program, arguments.unit_limit), programs):
            total.add(tally)
    binaries = arguments.builds[0] / "bin"
    suites = [("system", run_system, any(Path("tests/system").rglob("test_*.py"))),
              ("browser", run_browser, BROWSER_TESTS.exists())]
    with ThreadPoolExecutor() as pool:
        running = []
        for name, run, present in suites:
            if present:
                print(f"Running the {name} tests", flush=True)
                running.append(pool.submit(run, binaries, arguments.system_limit))
        for suite in running:
            total.add(suite.result())
    print(f"{total.passed} passed, {total.failed} failed, {total.skipped} skipped")
    return 0 if total.passed and not total.failed else 1


if __name__ == "__main__":
    sys.exit(main())
