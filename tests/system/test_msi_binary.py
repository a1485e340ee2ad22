"""`shorecast msi parse` on GRIB, ice charts, images and other files."""

import json
import random
import struct
import zipfile
from collections import Counter
from datetime import timedelta

import pytest

from binary_files import (RUN, conic, cornered, floe, grib1, grib2, images, mercator, projected,
                          read_polygons, rectangle, shapefile, unzipped, zipped)

GRID = cornered(2, 0, (21, 11), (-40, 170), (-30, 190))
OLD_GRID = cornered(1, 0, (21, 11), (60, -10), (50, 10), scan=0)
ICE, WATER = ("I", "92", "86"), ("W", "", "")
CHART = shapefile([(ICE, [rectangle(10, 60, 12, 61)])])


@pytest.fixture
def parse(shorecast):
    return lambda data, *options: json.loads(
        shorecast("msi", "parse", *options, "-", input=data).stdout)


@pytest.fixture
def refusal(shorecast):
    def run(data, *options):
        result = shorecast("msi", "parse", *options, "-", input=data, status=1)
        assert not result.stdout and b"format=file" in result.stderr
        return result.stderr.decode()
    return run


@pytest.fixture
def real_chart(shared_data):
    return {path.name: path.read_bytes() for path in shared_data.glob("weather-ice/sigrid3/*")}


def assert_bounds(message, expected):
    """South, west, north, east; the longitudes run from 0 to 360 unless west is negative."""
    def positions(nest):
        return [nest] if isinstance(nest[0], float) else [p for n in nest for p in positions(n)]

    lons, lats = zip(*positions(message["geometry"]["coordinates"]))
    lons = lons if expected[1] < 0 else [lon % 360 for lon in lons]
    assert (min(lats), min(lons), max(lats), max(lons)) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("name, centre, issued, step, fields, bounds", [
    ("gfswave.t18z.atlocn.0p16.f001.grib2", 7, "2023-08-23T18", 1, 19, (0, -100, 55, -50)),
    ("meteofrance.mfwam.arome-SWELL.grib2", 85, "2025-08-06T00", 1, 1, (38, -8, 53, 12)),
    ("regular_ll_msl.grib", 7, "2006-10-04T00", 72, 1, (-90, -180, 90, 180)),
    ("regular_ll_sfc.grib", 98, "2017-10-18T12", 0, 1, (-90, -180, 90, 180)),
])
def test_real_grib(parse, shared_data, name, centre, issued, step, fields, bounds):
    message = parse((shared_data / "weather-ice" / name).read_bytes())
    details = message["details"]
    assert (message["issued"], message["valid_until"]) == (issued + ":00:00Z", None)
    assert (details["centre"], details["forecast_hours"], details["fields"]) == (
        centre, [step], fields)
    assert_bounds(message, bounds)


# The bounds of the points that ecCodes 2.28 lists; for the last grid, PROJ's.
@pytest.mark.parametrize("data, bounds", [
    (grib1(OLD_GRID), (50, -10, 60, 10)),
    (grib2(GRID), (-40, 170, -30, 190)),
    (grib2(cornered(2, 0, (21, 11), (50, 10), (60, 350), scan=0xC0)), (50, -10, 60, 10)),
    (grib1(cornered(1, 10, (41, 31), (-5, -8), (10, 12), pole=(-40, 10))),
     (43.66, -5.51, 60, 32.84)),
    (grib2(cornered(2, 1, (41, 31), (-5, 352), (10, 12), pole=(-40, 10))),
     (43.66, -5.51, 60, 32.84)),
    (grib1(mercator(1, (51, 41), (15, 195), (32.439, 218.939), 20, 50000)),
     (15, 195, 32.44, 218.94)),
    (grib2(mercator(2, (51, 41), (15, 195), (32.43, 218.925), 20, 50000)),
     (15, 195, 32.43, 218.93)),
    (grib1(conic(1, (40, 30), (45, -150), 210, 50000)), (41.97, -150, 57.43, -120.68)),
    (grib2(conic(2, (60, 40), (50, 170), 210, 50000, true_lat=70)), (50, 147.35, 76.2, 212.25)),
    (grib2(conic(2, (40, 30), (-65, 290), 300, 50000, true_lat=-60)), (-65.37, -70, -50.13, -30.1)),
    (grib1(conic(1, (93, 65), (12.19, -133.459), -95, 81271, cone=(25, 25))),
     (12.19, -152.87, 61.3, -49.31)),
    (grib2(conic(2, (60, 50), (50, 355), 15, 25000, true_lat=55, cone=(55, 65))),
     (50, -11.67, 62.97, 16.04)),
    (grib2(conic(2, (60, 50), (-50, 160), 170, 40000, true_lat=-30, cone=(-30, -60))),
     (-50.4, 160.0, -30.6, 193.6)),
], ids=range(13))
def test_grid_areas(parse, data, bounds):
    assert_bounds(parse(data), bounds)


def test_an_unknown_grid_has_a_warning_and_no_area(parse):
    for data in grib1(), grib2(GRID) + grib2((90, *GRID[1:])):
        message = parse(data)
        assert message["geometry"] is None and "area of the grid" in message["warnings"][0]


def test_several_grib_messages_behind_wmo_headings(parse):
    parts = grib2(GRID, step=90, unit=0), grib2(GRID, period=6, more=[5]), grib1(OLD_GRID, step=300)
    message = parse(b"".join(b"\1\r\r\n001\r\r\nHJXA88 EDZW 051200\r\r\n" + part + b"\r\r\n\3"
                             for part in parts))
    assert message["subject"] == ("DWD significant wave height, wind wave height, "
                                  "run 2024-03-05 12:00 UTC, +1.5 to +300 h")
    assert message["details"]["forecast_hours"] == [1.5, 12, 300]
    assert message["details"]["forecast_to"] == "2024-03-18T00:00:00Z"
    assert (message["details"]["fields"], message["warnings"]) == (4, [])


@pytest.mark.parametrize("write, grid", [(grib1, OLD_GRID), (grib2, GRID)])
def test_only_another_run_is_the_same_edition(parse, write, grid):
    elsewhere = cornered(1 if write is grib1 else 2, 0, (21, 11), (0, 0), (10, 20))
    files = (write(grid), write(grid, run=RUN + timedelta(hours=6)), write(grid, step=12),
             write(grid, parameter=5), write(grid, level=10), write(elsewhere))
    editions = [parse(data)["edition"] for data in files]
    assert editions[0] == editions[1] and len(set(editions)) == 5


def test_broken_grib(parse, refusal):
    whole = grib2(GRID)
    assert "message 2" in refusal(whole + whole[:-10]) and "cut short" in refusal(whole[:-1])
    assert "transferred as text" in refusal(whole[:30] + b"\r" + whole[30:])
    assert parse(whole[:-1], "--format", "file")["format"] == "file"


def test_images(parse, refusal):
    for media_type, data in images(301, 7):
        assert parse(data)["details"] == {"content_type": media_type, "width": 301, "height": 7}
        assert "cut short" in refusal(data[:-3])


def test_a_real_image(parse, shared_data):
    real = parse((shared_data / "weather-ice/greenland_egg_code_chart_crop.png").read_bytes())
    assert (real["format"], real["details"]["width"], real["details"]["height"]) == (
        "image", 370, 270)


def test_a_real_chart_however_it_is_zipped(parse, real_chart):
    litter = {"__MACOSX/ice/._" + name: b"\0\5\x16\7" for name in real_chart}
    ways = (zipped(real_chart), zipped(real_chart, "charts\\july\\", zipfile.ZIP_STORED),
            zipped({name.upper(): content for name, content in real_chart.items()}),
            zipped({**litter, "ice/": b"", **{"ice/" + n: c for n, c in real_chart.items()}}))
    for message in map(parse, ways):
        assert (message["format"], message["issued"]) == ("sigrid3", "2013-07-22T20:45:00Z")
        assert (message["edition"], message["warnings"]) == ("sigrid3 capefarewell ric", [])
        assert message["details"]["summary"].startswith("Polygons: 8 ice; 2 water.")
        assert_bounds(message, (57.72, -52.69, 62.59, -37.34))


# The bounds are PROJ's.
@pytest.mark.parametrize("prj, corners, bounds", [
    (projected("Stereographic_North_Pole", Central_Meridian=180, Standard_Parallel_1=60),
     (-9e5, -3e6, 6e5, -2e6), (60.58, 155.77, 70.98, 196.7)),
    (projected("Stereographic_South_Pole", Central_Meridian=180, Standard_Parallel_1=-60),
     (-2e6, -3e6, -1e6, -1e6), (-76.49, 18.43, -56.37, 63.43)),
    (projected("Polar_Stereographic", latitude_of_origin=90, scale_factor=0.994, false_easting=2e6,
               false_northing=2e6), (2.1e6, 2e5, 2.9e6, 1e6), (72.02, 3.18, 80.97, 41.99)),
    (projected("Lambert_Conformal_Conic", Central_Meridian=-100, Standard_Parallel_1=49,
               Standard_Parallel_2=77, Latitude_Of_Origin=40),
     (2e6, 1.5e6, 3e6, 2.5e6), (44.66, 288.42, 57.21, 308.15)),
    (projected("Lambert_Conformal_Conic", 0.3048, False_Easting=1e6, Central_Meridian=-85,
               Standard_Parallel_1=42, Standard_Parallel_2=48, Latitude_Of_Origin=40),
     (1e6, 1e6, 2e6, 2e6), (42.68, 275.0, 45.49, 278.9)),
    (projected("Mercator", Central_Meridian=20, Standard_Parallel_1=60),
     (-3e5, 3.6e6, 4e5, 4.8e6), (54.24, 14.62, 65.02, 27.17)),
], ids=range(6))
def test_projected_charts(parse, prj, corners, bounds):
    assert_bounds(parse(zipped(shapefile([(ICE, [rectangle(*corners)])], prj), "a")), bounds)


def test_awkward_chart_areas(parse):
    halves = [(ICE, [rectangle(170, 60, 180, 65), rectangle(-180, 60, -165, 66)])]
    assert_bounds(parse(zipped(shapefile(halves), "a")), (60, 170, 66, 195))
    assert "taken for degrees" in parse(zipped(shapefile(halves, None), "a"))["warnings"][0]
    message = parse(zipped(shapefile(halves, projected("Robinson")), "a"))
    assert message["geometry"] is None and "robinson" in message["warnings"][0]


@pytest.mark.parametrize("name, metadata, issued", [
    ("cis_SGRDREA_20240305T1800Z_pl_a", "", "2024-03-05T18:00:00Z"),
    ("aari_bar_20240305_pl_b", "<caldate>20240305</caldate><time>0900</time>",
     "2024-03-05T09:00:00Z"),
    ("ice", "<gml:timePosition>2024-03-05</gml:timePosition>", "2024-03-05T00:00:00Z"),
    ("ice", "<caldate>unknown</caldate>", None),
])
def test_chart_dates(parse, name, metadata, issued):
    message = parse(zipped({**CHART, ".xml": metadata.encode("utf-16")}, name))
    assert message["issued"] == issued and bool(message["warnings"]) == (not issued)
    assert (message["edition"] is None) == (name == "ice")


def signed_area(ring):
    return sum(a[0] * b[1] - b[0] * a[1] for a, b in zip(ring, ring[1:])) / 2


def test_simplifying_keeps_ice_and_common_borders(parse, refusal, tmp_path):
    floes = [floe(11, 61, 0.5, 3000), floe(12.5, 61, 0.0001, 20)]
    island = floe(12.5, 60.5, 0.0001, 20)
    holes = [ring[::-1] for ring in (*floes, island)]
    files = shapefile([(WATER, [rectangle(10, 60, 13, 62), *holes]), (ICE, floes)])
    out = tmp_path / "small.zip"
    message = parse(zipped(files, "a_20240305"), "--simplify", 2500, "-o", out)
    assert out.stat().st_size == message["details"]["simplified"]["bytes"] <= 2500
    assert f"{message['details']['simplified']['tolerance_m']} m" in message["warnings"][0]
    assert "1 holes" in message["warnings"][1] and len(message["warnings"]) == 2
    small = unzipped(out.read_bytes())
    assert small["a_20240305.dbf"] == files[".dbf"]
    water, ice = read_polygons(small["a_20240305.shp"])
    assert len(ice) == 2 and all(signed_area(ring) < 0 for ring in ice)
    assert Counter(e for ring in ice for e in zip(ring, ring[1:])) == Counter(
        e for ring in water[1:] for e in zip(ring[1:], ring))
    assert "smallest size reached" in refusal(zipped(files, "a"), "--simplify", 300, "-o", out)
    parse(zipped(CHART, "a"), "--simplify", 5000, "-o", out)
    assert out.read_bytes() == zipped(CHART, "a")


def test_simplifying_a_real_chart(parse, real_chart, tmp_path):
    out = tmp_path / "small.zip"
    before = parse(zipped(real_chart), "--simplify", 15000, "-o", out)
    after = parse(out.read_bytes())
    assert 13000 < out.stat().st_size <= 15000 and len(before["warnings"]) == 1
    assert after["details"]["summary"] == before["details"]["summary"]
    assert_bounds(after, (57.72, -52.69, 62.59, -37.34))


def test_broken_charts_and_archive_limits(refusal):
    assert "no .shx" in refusal(zipped({n: c for n, c in CHART.items() if n != ".shx"}, "a"))
    assert "polygon 1" in refusal(zipped({**CHART, ".shp": CHART[".shp"][:-9]}, "a"))
    assert "cut short" in refusal(zipped(CHART, "a")[:-30])
    assert "over 1000 entries" in refusal(zipped({str(i): b"" for i in range(1001)}))
    for stated, cause in (1 << 30, "past the limit"), (100, "past the 100 bytes"):
        data = bytearray(zipped({"a": bytes(1 << 20)}))
        struct.pack_into("<I", data, data.rindex(b"PK\1\2") + 24, stated)
        assert cause in refusal(bytes(data))


def test_other_files_are_carried(parse):
    roads = shapefile([(("A1",), [rectangle(0, 0, 1, 1)])], columns=["NAME"])
    for data in zipped({"a.txt": b"words"}), zipped(roads, "a"), random.Random(1).randbytes(999):
        assert parse(data)["format"] == "file"


def test_usage_and_the_size_limit(shorecast):
    for options in ("--format", "bufr"), ("--now", "today"), ("--simplify", 9), ("-o", "x"):
        shorecast("msi", "parse", *options, "-", status=2)
    result = shorecast("msi", "parse", "-", input=bytes((16 << 20) + 1), status=1)
    assert b"16777216" in result.stderr or b"16 MiB" in result.stderr
