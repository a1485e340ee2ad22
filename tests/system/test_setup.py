"""scripts/setup.sh, with a PATH that holds only imitations of the package tools."""

import shutil
import subprocess
from pathlib import Path

SETUP = Path(__file__).resolve().parents[2] / "scripts" / "setup.sh"


def set_up(folder, *options, missing="none", user=0, without=()):
    """Returns the exit status and everything printed."""
    tools = {
        "dpkg-query": f'for name; do [ "$name" = {missing} ] || echo "$name installed"; done',
        "apt-get": 'echo "apt-get $*"',
        "sudo": 'echo "sudo $*"',
        "promtool": "true",
        "id": f"echo {user}",
    }
    for name in tools.keys() - set(without):
        (folder / name).write_text(f"#!/bin/sh\n{tools[name]}\n")
        (folder / name).chmod(0o755)
    (folder / "env").symlink_to(shutil.which("env"))
    result = subprocess.run([SETUP, *options], env={"PATH": str(folder)}, text=True,
                            capture_output=True, timeout=60)
    return result.returncode, result.stdout + result.stderr


def test_it_is_quiet_when_nothing_is_missing(tmp_path):
    assert set_up(tmp_path, missing="mypy") == (0, "")


def test_it_installs_only_what_is_missing(tmp_path):
    status, output = set_up(tmp_path, "--lint", missing="flake8")
    assert status == 0 and "sudo" not in output
    assert output.startswith("Installing: flake8\n") and output.endswith(" install flake8\n")


def test_a_user_goes_through_sudo(tmp_path):
    status, output = set_up(tmp_path, missing="jq", user=1000)
    assert status == 0
    assert output.splitlines()[-1].startswith("sudo ") and output.endswith(" install jq\n")


def test_without_sudo_it_gives_the_command(tmp_path):
    status, output = set_up(tmp_path, missing="curl", user=1000, without=["sudo"])
    assert status == 1 and "apt-get install curl" in output


def test_off_debian_it_lists_the_packages(tmp_path):
    status, output = set_up(tmp_path, without=["dpkg-query", "apt-get"])
    assert status == 1 and "not Debian" in output and "libzmq3-dev" in output


def test_promtool_is_unpacked_and_its_package_is_never_installed(tmp_path):
    package, tools = tmp_path / "package", tmp_path / "tools"
    for folder in (package / "DEBIAN", package / "usr/bin", tools):
        folder.mkdir(parents=True)
    (package / "DEBIAN").chmod(0o755)
    (package / "DEBIAN/control").write_text(
        "Package: prometheus\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: x\n")
    for name in ("promtool", "prometheus"):
        (package / "usr/bin" / name).write_text(name)
        (package / "usr/bin" / name).chmod(0o755)
    for name in ("dirname", "readlink", "mkdir", "mktemp", "rm", "mv", "tar", "dpkg-deb"):
        (tools / name).symlink_to(shutil.which(name))
    for name, text in {
        "dpkg-query": 'for name; do echo "$name installed"; done',
        "apt-get": f'echo "$*" >>{tmp_path}/calls; dpkg-deb -b {package} prometheus_1_all.deb',
    }.items():
        (tools / name).write_text(f"#!/bin/sh\n{text}\n")
        (tools / name).chmod(0o755)
    scripts = shutil.copytree(SETUP.parent, tmp_path / "scripts")
    for _ in range(2):
        subprocess.run([scripts / "setup.sh", "--test"], env={"PATH": str(tools)}, check=True)
    assert (tmp_path / "calls").read_text() == "-qq download prometheus\n"
    assert [each.name for each in (tmp_path / "build/tools").iterdir()] == ["promtool"]
