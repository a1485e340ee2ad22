"""What every command promises: help with an example, and status 2 for wrong usage."""

import json
import re

import pytest


@pytest.fixture(scope="module")
def commands(shorecast):
    listing = shorecast("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    names = [re.match(r"  ([a-z-]+(?: [\w-]+)?) +[A-Z]", line)[1] for line in listing.splitlines()]
    assert "version" in names and "channel" in names
    return names


def test_every_command_has_help_with_an_example(shorecast, commands):
    for name in commands:
        result = shorecast(*name.split(), "--help")
        assert result.stdout.startswith(f"Usage: shorecast {name}") and not result.stderr
        assert f"shorecast {name}" in result.stdout.split("\nExample:\n")[1]


def test_an_unknown_option_is_wrong_usage(shorecast, commands):
    for name in commands:
        result = shorecast(*name.split(), "--no-such-option", status=2)
        assert "--no-such-option" in result.stderr and "Usage:" in result.stderr
        assert not result.stdout


def test_an_option_without_its_value_is_wrong_usage(shorecast, commands):
    for name in commands:
        text = shorecast(*name.split(), "--help").stdout
        for option in re.findall(r"^  (?:-\w,|   ) (--[a-z-]+) \S", text, re.MULTILINE):
            assert f"{option} needs a value" in shorecast(*name.split(), option, status=2).stderr


@pytest.mark.parametrize("arguments", [[], ["no-such-command"], ["version", "extra"], ["channel"]])
def test_a_wrong_command_line_is_wrong_usage(shorecast, arguments):
    result = shorecast(*arguments, status=2)
    assert "Usage:" in result.stderr and not result.stdout


def test_version(shorecast):
    assert re.fullmatch(r"\d+\.\d+\.\d+", json.loads(shorecast("--version").stdout)["version"])
