"""The configuration file, and `shorecast check-config`."""

import configparser
import json

from station import ROOT

EXAMPLE = ROOT / "deploy" / "station.ini"


def values_of(shorecast, path):
    return json.loads(shorecast("check-config", "--show", path).stdout)["values"]


def test_the_example_has_every_key_with_its_default(shorecast, tmp_path):
    (tmp_path / "empty.ini").touch()
    defaults = values_of(shorecast, tmp_path / "empty.ini")
    example = configparser.ConfigParser(interpolation=None)
    example.read(EXAMPLE)
    assert defaults == {f"{section}.{key}": value for section in example.sections()
                        for key, value in example[section].items()}
    result = shorecast("check-config", EXAMPLE)
    assert json.loads(result.stdout) == {"file": str(EXAMPLE), "valid": True}


def test_every_mistake_is_named_with_its_line(shorecast, tmp_path):
    lines = [
        ("level = info", "before any [section]"),
        ("[navdat]", None),
        ("qam = 32", "4|16|64"),
        ("bandwith = 5", 'no key "bandwith"'),
        ("retries = 1", None),
        ("retries = 2", "already set on line 5"),
        ("schedule = sometimes", "sometimes"),
        ("just words", "expected key = value"),
        ("[api]", None),
        ("listen = 8470", "127.0.0.1:8470"),
        ("[radar]", "no section [radar]"),
    ]
    path = tmp_path / "bad.ini"
    path.write_text("\n".join(line for line, _ in lines))
    result = shorecast("check-config", path, status=1)
    expected = [(number, cause) for number, (_, cause) in enumerate(lines, 1) if cause]
    reported = result.stderr.splitlines()
    assert result.stdout == "" and len(reported) == len(expected)
    for line, (number, cause) in zip(reported, expected):
        assert line.startswith(f"{path}:{number}: ") and cause in line


def test_a_rule_between_keys_names_a_line(shorecast, tmp_path):
    path = tmp_path / "loud.ini"
    path.write_text("[transmitter]\nmax_power_watts = 100\npower_watts = 200\n")
    assert f"{path}:3: power_watts is 200" in shorecast("check-config", path, status=1).stderr


def test_the_editor_does_not_change_the_meaning(shorecast, tmp_path):
    text = '[Navdat]\n  QAM\u00a0= 64 ; faster\ncode_rate = "3/4"\n'
    path = tmp_path / "saved.ini"
    for encoding, line_end in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]:
        path.write_bytes(text.replace("\n", line_end).encode(encoding))
        values = values_of(shorecast, path)
        assert (values["navdat.qam"], values["navdat.code_rate"]) == ("64", "3/4")


def test_a_file_that_cannot_be_read(shorecast, tmp_path):
    assert "No such file" in shorecast("check-config", tmp_path / "none.ini", status=1).stderr
    assert "directory" in shorecast("check-config", tmp_path, status=1).stderr
    shorecast("check-config", status=2)


def test_up_refuses_a_bad_file_before_it_touches_anything(shorecast, tmp_path):
    (tmp_path / "bad.ini").write_text("[navdat]\nqam = 5\n")
    result = shorecast("up", "--state", "state", "--config", "bad.ini", cwd=tmp_path, status=1)
    assert result.stderr.startswith("bad.ini:2: ") and not (tmp_path / "state").exists()


def test_services_keep_the_configuration_that_up_checked(start_station):
    station = start_station("[navdat]\nqam = 64\n[transmitter]\nname = north-cape\n")
    (station.folder / "station.ini").write_text("half an edit")
    station.kill("mux")
    assert station.get("/transmitters/north-cape")["settings"]["qam"] == 64
