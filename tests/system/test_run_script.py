"""scripts/run.sh, which is `make run` once the build is done."""

import contextlib
import json
import os
import re
import signal
import subprocess

import pytest

from station import BIN, PATIENCE, ROOT, SERVICES, is_running, reserve_port, wait_until

SCRIPT = ROOT / "scripts" / "run.sh"


@contextlib.contextmanager
def running_script(state, output):
    """Runs the script in a process group of its own, as a terminal would, until it is idle."""
    with reserve_port() as holder, output.open("w") as out:
        listen = f"127.0.0.1:{holder.getsockname()[1]}"
        script = subprocess.Popen([SCRIPT, BIN, state, listen], stdin=subprocess.DEVNULL,
                                  stdout=out, stderr=out, start_new_session=True)
        try:
            wait_until(lambda: "Ctrl-C" in output.read_text() or script.poll() is not None)
            assert script.poll() is None, output.read_text()
            yield script
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGKILL)
            script.wait()


@pytest.mark.parametrize("interrupt", [
    pytest.param(lambda pid: os.killpg(pid, signal.SIGINT), id="ctrl-c"),
    pytest.param(lambda pid: os.kill(pid, signal.SIGTERM), id="sigterm"),
])
def test_it_shows_the_warning_confirmed_and_stops_cleanly(tmp_path, interrupt):
    state, output = tmp_path / "the station's state", tmp_path / "output"
    with running_script(state, output) as script:
        text = output.read_text()
        steps = re.findall(r"^  \d\d:\d\d:\d\d  (\w+)", text, re.MULTILINE)
        assert steps[:2] == ["queued", "on_air"] and "confirmed" in steps
        assert re.search(r"confirmed: .* \d+(\.\d)? dB SNR", text)
        assert (state / "admin.token").read_text().strip() not in text

        suggested = re.search(r"^  (curl .*)", text, re.MULTILINE)[1]
        listed = subprocess.run(["bash", "-c", suggested], capture_output=True, check=True,
                                env=os.environ | {"no_proxy": "*"})
        assert json.loads(listed.stdout)["messages"][0]["name"] == "sample-warning.txt"

        pids = [int(path.read_text()) for path in (state / "run").glob("*.pid")]
        interrupt(script.pid)
        assert script.wait(PATIENCE) == 0
    assert len(pids) == 1 + len(SERVICES) and not any(map(is_running, pids))
    log = (state / "station.log").read_text()
    assert "station.stopped" in log and "service.died" not in log


def test_it_says_why_the_station_cannot_start(tmp_path):
    with reserve_port() as taken:
        taken.listen()
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        result = subprocess.run([SCRIPT, BIN, tmp_path, listen], capture_output=True, text=True,
                                timeout=PATIENCE)
    assert result.returncode == 1
    assert f"cannot listen on {listen}: Address already in use" in result.stderr
