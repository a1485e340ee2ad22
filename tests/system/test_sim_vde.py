"""`shorecast sim vde` as a user runs it."""

import json

import pytest


def test_a_run_prints_its_findings(shorecast):
    found = json.loads(shorecast(
        "sim", "vde", "--ships", 3, "--loss", 0.1, "--minutes", 2, "--link", 19, "--seed", 4,
        "--direction", "from-ships", "--size", 2000, "--files", 6).stdout)
    assert found["delivered"] == found["offered"] == 6
    assert found["goodput_bps"] == found["from_ships_bps"]
    assert found["goodput_bps"] == pytest.approx(6 * 2000 * 8 / found["simulated_s"], rel=0.1)
    assert 0 < found["longest_wait_s"] <= found["simulated_s"]
    for check in "failed corrupt duplicates double_grants starved_ships unresolved".split():
        assert found[check] == 0


def test_a_failed_check_sets_the_status(shorecast):
    done = shorecast("sim", "vde", "--ships", 20, "--minutes", 1, "--patience", 1, status=1)
    assert json.loads(done.stdout)["starved_ships"] == 20
    assert "a check failed" in done.stderr


@pytest.mark.parametrize("option, value, cause", [
    ("--ships", 2001, "2000"), ("--loss", 10, "loss"), ("--loss", "nan", "loss"),
    ("--minutes", 0, "1440"), ("--link", 11, "17"), ("--direction", "up", "to-ships"),
    ("--size", 7, "size"), ("--size", 1 << 20, "64 MiB")])
def test_what_is_past_a_limit_is_refused(shorecast, option, value, cause):
    done = shorecast("sim", "vde", option, value, status=2)
    assert cause in done.stderr and not done.stdout
