"""GET / and GET /console/NAME."""

import gzip

import pytest

from station import BIN

FOLDER = BIN.parent / "share" / "shorecast" / "console"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="`make console` has not been run")


def fetch(station, path, codings=None, status=200):
    return station.request("GET", path, status=status,
                           headers={"Authorization": None, "Accept-Encoding": codings})


@pytest.mark.parametrize("path, name, kind", [
    ("/", "index.html", "text/html"),
    ("/console/console.js", "console.js", "text/javascript"),
    ("/console/console.css", "console.css", "text/css"),
    ("/console/icon.svg", "icon.svg", "image/svg+xml"),
    ("/console/land-50m.json", "land-50m.json", "application/json"),
])
def test_files_come_whole_with_strict_headers(shared_station, path, name, kind):
    plain, packed = (fetch(shared_station, path, each) for each in (None, "br, gzip"))
    assert plain.body == gzip.decompress(packed.body) == (FOLDER / name).read_bytes()
    assert (plain.headers["Content-Encoding"], packed.headers["Content-Encoding"]) == (None, "gzip")
    for answer in (plain, packed):
        assert answer.headers.get_content_type() == kind
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
        assert answer.headers["Vary"] == "Accept-Encoding"
        [policy] = answer.headers.get_all("Content-Security-Policy")
        assert "frame-ancestors 'none'" in policy and "unsafe" not in policy


@pytest.mark.parametrize("codings, expected", [
    ("identity", None), ("gzip;q=0", None), ("gzip; q=0.0, br", None), ("GZIP", "gzip"),
    ("gzip;q=0.5", "gzip"), ("gzip, br;q=0", "gzip")])
def test_gzip_goes_only_to_those_who_accept_it(shared_station, codings, expected):
    assert fetch(shared_station, "/", codings).headers["Content-Encoding"] == expected


@pytest.mark.parametrize("name", [
    "absent.js", "console.js.gz", "..", "../console/index.html", "..%2Fconsole%2Findex.html",
    "%2E%2E%2Fconsole%2Findex.html", "index.html%00.js", "index.html/", "a" * 300 + ".js"])
def test_only_plain_names_in_the_folder_are_served(shared_station, name):
    answer = fetch(shared_station, f"/console/{name}", status=None)
    assert answer.status in (400, 404) and answer.json["detail"]
