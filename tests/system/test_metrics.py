"""GET /metrics, and the rules and the dashboard that read it, checked with promtool."""

import json
import os
import re
import shutil
import signal
import subprocess
import time

import pytest
import yaml

from publisher import Source
from station import ROOT, SERVICES, bearer, wait_until

PROMETHEUS = ROOT / "dashboards" / "prometheus"
DASHBOARD = json.loads((ROOT / "dashboards" / "grafana" / "shorecast.json").read_text())


def promtool(*arguments, **options):
    program = shutil.which("promtool") or shutil.which(ROOT / "build" / "tools" / "promtool")
    if not program:
        pytest.skip("promtool is absent; scripts/setup.sh --test provides it")
    result = subprocess.run([program, *arguments], capture_output=True, timeout=120, **options)
    assert result.returncode == 0, (result.stdout + result.stderr).decode()


def scrape(station):
    """{sample: value}, without the prefix and with the labels' quotes left out."""
    lines = station.request("GET", "/metrics", status=200).body.decode().splitlines()
    pairs = [line.replace('"', "").split() for line in lines if not line.startswith("#")]
    samples = {name.removeprefix("shorecast_"): float(value) for name, value in pairs}
    assert len(samples) == len(pairs)
    return samples


def wait_for(station, sample, value):
    wait_until(lambda: scrape(station).get(sample) == value, what=f"{sample} to be {value}")


def panel_queries():
    return [target["expr"].replace("$__rate_interval", "1m")
            for panel in DASHBOARD["panels"] for target in panel["targets"]]


@pytest.fixture(scope="module")
def used(shared_station):
    """A station that has sent and heard a message."""
    shared_station.wait_for_delivery(shared_station.submit(b"GALE")["id"], "confirmed")
    return shared_station


def test_a_viewer_gets_what_promtool_accepts(used):
    token = used.add_token("prometheus", "viewer")
    text = used.request("GET", "/metrics", headers=bearer(token), status=200).body
    promtool("check", "metrics", input=text)
    used.request("GET", "/metrics", headers={"Authorization": None}, status=401)
    listed = re.findall(r'\{"(\w+)",', (ROOT / "common/service/metric_list.c").read_text())
    unmeasured = ["navtex_ebn0_db", "navtex_character_error_ratio"]  # nothing went on NAVTEX
    described = re.findall(r"# HELP shorecast_(\w+)", text.decode())
    assert sorted(described + unmeasured) == sorted(listed)


def test_queries_name_only_what_the_station_exposes(used):
    [group] = yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"]
    queries = [*panel_queries(), *(rule["expr"] for rule in group["rules"]),
               DASHBOARD["templating"]["list"][1]["query"]]
    samples = scrape(used)
    for query in queries:
        selectors = re.findall(r"shorecast_(\w+)(\{.*?\})?", query)
        assert selectors or 'up{job="shorecast"}' in query, query
        for name, labels in selectors:
            found = [each for each in samples if each.startswith(name + "{")]
            assert found, f"{name} in {query}"
            for label, values in re.findall(r'(\w+)=~?"([^$"]+)"', labels):
                for value in values.split("|"):
                    assert any(re.search(f"[{{,]{label}={value}[,}}]", each) for each in found)


def test_the_dashboards_queries_parse(tmp_path):
    rules = [{"record": f"panel:{i}", "expr": query} for i, query in enumerate(panel_queries())]
    (tmp_path / "rules.yml").write_text(json.dumps({"groups": [{"name": "all", "rules": rules}]}))
    promtool("check", "rules", tmp_path / "rules.yml")
    assert {panel["datasource"]["uid"] for panel in DASHBOARD["panels"]} == {"${datasource}"}


def test_the_example_and_its_rules(tmp_path):
    folder = shutil.copytree(PROMETHEUS, tmp_path / "prometheus")
    (folder / "shorecast.token").write_text("secret")
    promtool("check", "config", folder / "prometheus.yml")
    promtool("check", "rules", folder / "alerts.yml")
    promtool("test", "rules", folder / "alerts_test.yml")
    alerts = set(re.findall(r"alert: Shorecast(\w+)", (folder / "alerts.yml").read_text()))
    assert set(re.findall(r"name: (\w+) fires", (folder / "alerts_test.yml").read_text())) == alerts


def test_counters_start_at_zero_and_gauges_follow_the_station(station, tmp_path):
    first = scrape(station)
    assert first["navdat_frames_emitted_total{service=navdat-tx}"] == 0
    assert first["start_time_seconds{service=mux}"] == pytest.approx(time.time(), abs=300)
    assert "navdat_snr_db{service=monitor}" not in first

    station.patch("/transmitters/main", enabled=False)
    message = station.submit(b"GALE", priority="urgency")
    wait_for(station, "transmitter_enabled{service=navdat-tx}", 0)
    wait_for(station, "transmitter_ready{service=navdat-tx}", 0)
    wait_for(station, "navdat_queue_files{service=mux,priority=urgency}", 1)
    (tmp_path / "watched").mkdir()
    Source(station, "gone", folder=str(tmp_path / "watched"), interval=0.1)
    shutil.rmtree(tmp_path / "watched")
    wait_for(station, "feed_sources{service=ingest,state=failing}", 1)

    station.patch("/transmitters/main", enabled=True)
    station.wait_for_delivery(message["id"], "confirmed")
    wait_for(station, "navdat_queue_files{service=mux,priority=urgency}", 0)
    last = scrape(station)
    assert last["transmitter_ready{service=navdat-tx}"] == 1
    assert last["time_to_air_seconds_count{service=ingest,priority=urgency}"] == 1
    assert 0 < last["time_to_air_seconds_sum{service=ingest,priority=urgency}"] < 120
    assert not [name for name in last.keys() - first.keys() if re.search("_total|_bucket", name)]


def test_a_service_that_is_down_shows_only_that(station):
    os.kill(station.pid("seasim"), signal.SIGSTOP)
    try:
        samples = scrape(station)
    finally:
        os.kill(station.pid("seasim"), signal.SIGCONT)
    assert {name: value for name, value in samples.items() if "seasim" in name} == {
        "service_up{service=seasim}": 0}
    for service in SERVICES:
        wait_for(station, f"service_up{{service={service}}}", 1)
