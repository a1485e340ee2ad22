"""tests/run.py, on small trees of its own: no kind of failure may pass for success."""

import subprocess
import sys
from pathlib import Path

import pytest

RUNNER = Path(__file__).resolve().parents[1] / "run.py"
ONE_PASS = "echo 1..1; echo ok 1 - good;"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def run(folder, *options):
    result = subprocess.run([sys.executable, RUNNER, "build", *options], cwd=folder, text=True,
                            capture_output=True, timeout=120)
    return result.returncode, result.stdout


def run_unit(folder, script, *options):
    write(folder / "tests/unit/part/test_x.c", "")
    write(folder / "build/tests/unit/part/test_stale", "#!/bin/sh\nexit 1")
    if script is not None:
        write(folder / "build/tests/unit/part/test_x", "#!/bin/sh\n" + script)
    return run(folder, *options)


def test_success_is_quiet(tmp_path):
    status, output = run_unit(tmp_path, "echo 1..2; echo ok 1 - good; echo 'not ok 2 # SKIP x'")
    assert status == 0 and "good" not in output
    assert output.endswith("\n1 passed, 0 failed, 1 skipped\n")


@pytest.mark.parametrize("script, cause", [
    ("echo 1..1; echo not ok 1 - wrong; exit 1", "not ok 1 - wrong"),
    (ONE_PASS + "kill -TERM $$", "crashed"),
    (ONE_PASS + "exit 23", "exit status 23"),
    (ONE_PASS + "echo ==1==ERROR: LeakSanitizer: detected memory leaks", "sanitizer report"),
    ("echo 1..2; echo ok 1 - good", "ran 1 of 2"),
    ("true", "ran 0 of 0"),
    (None, "cannot be run"),
], ids=["failure", "crash", "status", "leak", "early-exit", "silent", "missing"])
def test_a_fault_is_a_failure(tmp_path, script, cause):
    status, output = run_unit(tmp_path, script)
    assert status == 1 and cause in output
    assert output.endswith(" 1 failed, 0 skipped\n")


def test_a_hang_is_a_failure(tmp_path):
    status, output = run_unit(tmp_path, "sleep 600", "--unit-limit", "0.1")
    assert status == 1 and "timed out" in output


def test_no_tests_is_a_failure(tmp_path):
    status, output = run(tmp_path)
    assert status == 1 and output.endswith("\n0 passed, 0 failed, 0 skipped\n")


def test_system_tests_are_counted(tmp_path):
    write(tmp_path / "tests/system/test_x.py", "import pytest\n"
          "def test_good(): pass\n"
          "def test_bad(): assert 1 == 2\n"
          "def test_broken(absent_fixture): pass\n"
          "def test_skipped(): pytest.skip()\n")
    status, output = run(tmp_path)
    assert status == 1 and "assert 1 == 2" in output
    assert output.endswith("\n1 passed, 2 failed, 1 skipped\n")


@pytest.mark.parametrize("script, cause, totals", [
    ("test('good', () => {}); test('bad', () => { throw Error('wrong page'); });"
     "test('later', { skip: true }, () => {});", "wrong page", "1 passed, 1 failed, 1 skipped"),
    ("", "ran no tests", "0 passed, 1 failed, 0 skipped"),
    ("require('./absent');", "Cannot find module", "0 passed, 1 failed, 0 skipped"),
], ids=["counted", "silent", "broken"])
def test_browser_tests(tmp_path, script, cause, totals):
    write(tmp_path / "dashboards/console/test/all.js",
          "const { test } = require('node:test');" + script)
    status, output = run(tmp_path)
    assert status == 1 and cause in output and "- good" not in output
    assert output.endswith(f"\n{totals}\n")
