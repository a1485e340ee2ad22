"""Small GRIB files, images and ice charts, written from the formats' definitions."""

import io
import math
import struct
import zipfile
import zlib
from datetime import datetime, timedelta

RUN = datetime(2024, 3, 5, 12)


def number(value, size):
    """GRIB's integers have a sign bit, not a two's complement."""
    value = round(value)
    return (abs(value) | (value < 0) << (8 * size - 1)).to_bytes(size, "big")


def angles(edition, *degrees):
    return b"".join(number(each * 1000 ** edition, 2 + edition) for each in degrees)


def cornered(edition, template, size, first, last, scan=0x40, pole=None):
    """A latitude/longitude, Gaussian or rotated grid; returns (template, points, octets)."""
    step = abs(last[0] - first[0]) / (size[1] - 1)
    gaussian = template in (4, 40)
    octets = (angles(edition, *first) + b"\0" + angles(edition, *last) + b"\xff" * 2 * edition
              + number(size[1] // 2 if gaussian else step * 1000 ** edition, 2 * edition)
              + bytes([scan]) + bytes(4 * (edition == 1)))
    rotation = angles(edition, *pole) + bytes(4) if pole else b""
    return template, size, (bytes(4) + b"\xff" * 4) * (edition == 2) + octets + rotation


def mercator(edition, size, first, last, true_lat, metres):
    ends = angles(edition, *first) + b"\0", angles(edition, *last)
    if edition == 1:
        return 1, size, (b"".join(ends) + angles(1, true_lat) + b"\0\x40"
                         + number(metres, 3) * 2 + bytes(8))
    return 10, size, (ends[0] + angles(2, true_lat) + ends[1] + b"\x40" + bytes(4)
                      + number(metres * 1000, 4) * 2)


def conic(edition, size, first, meridian, metres, true_lat=60, cone=None, scan=0x40):
    """A polar stereographic grid, or with the two latitudes of `cone` a Lambert one."""
    octets = (angles(edition, *first) + b"\0" + angles(2, true_lat) * (edition == 2)
              + angles(edition, meridian) + number(metres * 1000 ** (edition - 1), 2 + edition) * 2
              + bytes([0x80 * (true_lat < 0), scan]))
    if cone:
        return (3, 30)[edition - 1], size, (octets + angles(edition, *cone, -90, 0)
                                            + bytes(2 * (edition == 1)))
    return (5, 20)[edition - 1], size, octets + bytes(4 * (edition == 1))


def grib1(grid=None, run=RUN, step=6, parameter=100, level=0, unit=1):
    product = (bytes([3, 74, 1, 255, 0x80 * bool(grid), parameter, 105, 0, level,
                      (run.year - 1) % 100 + 1, run.month, run.day, run.hour, run.minute, unit])
               + (number(step, 2) + b"\x0a" if step > 255 else bytes([step, 0, 0]))
               + bytes([0, 0, 0, (run.year - 1) // 100 + 1, 0, 0, 0]))
    sections = [product, bytes(9)]
    if grid:
        sections.insert(1, bytes([0, 255, grid[0]]) + struct.pack(">HH", *grid[1]) + grid[2])
    body = b"".join(number(len(each) + 3, 3) + each for each in sections)
    return b"GRIB" + number(len(body) + 12, 3) + b"\1" + body + b"7777"


def grib2(grid, run=RUN, step=6, parameter=3, level=0, unit=1, period=0, more=(), status=0):
    """`more` holds the parameters of further fields in the same message."""
    def date(time):
        return struct.pack(">H5B", *time.timetuple()[:6])

    points = number(grid[1][0] * grid[1][1], 4)
    sections = [(1, struct.pack(">HH3B", 78, 0, 4, 0, 1) + date(run) + bytes([status, 1])),
                (3, b"\0" + points + bytes(2) + number(grid[0], 2) + b"\6" + bytes(15)
                 + struct.pack(">II", *grid[1]) + grid[2])]
    for each in (parameter, *more):
        product = (struct.pack(">HH5BH2B", 0, 8 * bool(period), 0, each, 2, 0, 1, 0, 0, unit)
                   + number(step, 4) + bytes([103, 0]) + number(level, 4) + b"\xff" * 6)
        if period:
            product += (date(run + timedelta(hours=step + period))
                        + struct.pack(">BI3BIBI", 1, 0, 2, 2, 1, period, 255, 0))
        sections += [(4, product), (5, points + bytes(12)), (6, b"\xff"), (7, b"")]
    body = b"".join(struct.pack(">IB", len(octets) + 5, kind) + octets for kind, octets in sections)
    return b"GRIB\0\0\x0a\2" + number(len(body) + 20, 8) + body + b"7777"


def png(width, height):
    rows = zlib.compress(bytes(height * (width + 1)))
    chunks = b"IHDR" + struct.pack(">II5B", width, height, 8, 0, 0, 0, 0), b"IDAT" + rows, b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each))
        for each in chunks)


def tiff(width, height, order):
    tags = (256, width), (257, height), (258, 8), (262, 1), (273, 86), (279, width * height)
    return ((b"II" if order == "<" else b"MM") + struct.pack(order + "HIH", 42, 8, len(tags))
            + b"".join(struct.pack(order + "HHIHH", tag, 3, 1, value, 0) for tag, value in tags)
            + bytes(4 + width * height))


def webp(kind, content):
    return (b"RIFF" + struct.pack("<I", 12 + len(content)) + b"WEBP" + kind
            + struct.pack("<I", len(content)) + content)


def images(width, height):
    """(media type, bytes) of each kind. The headers are true; compressed pixels are only zeros."""
    row = (3 * width + 3) // 4 * 4
    return [
        ("image/png", png(width, height)),
        ("image/jpeg", b"\xff\xd8\xff\xe1\0\6\xff\xc0\xff\xd9\xff\xc4\0\x08" + bytes(6)
         + b"\xff\xc2" + struct.pack(">HBHH4B", 11, 8, height, width, 1, 1, 0x11, 0)
         + b"\xff\xda\0\x08" + bytes(30) + b"\xff\xd9"),
        ("image/gif", b"GIF89a" + struct.pack("<HH3B", width, height, 0x80, 0, 0) + bytes(6)
         + b"!\xfe\2;;\0," + struct.pack("<4HB", 0, 0, width, height, 0) + b"\2\x09" + bytes(10)
         + b";"),
        ("image/tiff", tiff(width, height, "<")),
        ("image/tiff", tiff(width, height, ">")),
        ("image/webp", webp(b"VP8 ", b"\0\0\0\x9d\1\x2a" + struct.pack("<HH8x", width, height))),
        ("image/webp", webp(b"VP8L", struct.pack("<BI9x", 0x2F, width - 1 | height - 1 << 14))),
        ("image/webp", webp(b"VP8X", struct.pack("<4xQ", width - 1 | height - 1 << 24)[:10])),
        ("image/bmp", b"BM" + struct.pack("<I4xIIiiHH24x", 54 + row * height, 54, 40, width,
                                          -height, 1, 24) + bytes(row * height)),
    ]


WGS84 = ('GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
         'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]')


def projected(method, unit=1.0, **parameters):
    listed = "".join(f'PARAMETER["{name}",{value}],' for name, value in parameters.items())
    return f'PROJCS["chart",{WGS84},PROJECTION["{method}"],{listed}UNIT["unit",{unit}]]'


def rectangle(left, bottom, right, top):
    return [(left, bottom), (left, top), (right, top), (right, bottom)]


def floe(x, y, radius, points):
    """A ragged ring, clockwise."""
    reaches = (radius * (1 + 0.2 * math.sin(7 * 2 * math.pi * i / points) + 0.02 * math.sin(i * i))
               for i in range(points))
    return [(x + reach * math.sin(2 * math.pi * i / points),
             y + reach * math.cos(2 * math.pi * i / points)) for i, reach in enumerate(reaches)]


def shapefile(polygons, prj=WGS84, columns=("POLY_TYPE", "CT", "SA")):
    """{extension: bytes} from a list of (row, rings)."""
    def bounds(rings):
        xs, ys = zip(*(point for ring in rings for point in ring))
        return struct.pack("<4d", min(xs), min(ys), max(xs), max(ys))

    records, index = b"", b""
    for count, (_, rings) in enumerate(polygons, 1):
        starts = [sum(len(ring) + 1 for ring in rings[:i]) for i in range(len(rings) + 1)]
        shape = (b"\5\0\0\0" + bounds(rings)
                 + struct.pack(f"<{len(rings) + 2}i", len(rings), starts[-1], *starts[:-1])
                 + b"".join(struct.pack("<2d", *p) for ring in rings for p in ring + ring[:1]))
        index += struct.pack(">ii", 50 + len(records) // 2, len(shape) // 2)
        records += struct.pack(">ii", count, len(shape) // 2) + shape
    files = {extension: struct.pack(">i20xi", 9994, 50 + len(body) // 2)
             + struct.pack("<ii", 1000, 5)
             + bounds([ring for _, rings in polygons for ring in rings]) + bytes(32) + body
             for extension, body in ((".shp", records), (".shx", index))}
    files[".dbf"] = (
        struct.pack("<4BIHH20x", 3, 124, 1, 1, len(polygons), 33 + 32 * len(columns),
                    1 + 2 * len(columns))
        + b"".join(struct.pack("11sc4xB15x", name.encode(), b"C", 2) for name in columns) + b"\r"
        + "".join(" " + "".join(f"{value:2}" for value in row) for row, _ in polygons).encode())
    return {**files, ".prj": prj.encode()} if prj else files


def read_polygons(shp):
    """The rings of each shape in a .shp, each with its first point repeated."""
    shapes, at = [], 100
    while at < len(shp):
        parts, count = struct.unpack_from("<ii", shp, at + 44)
        starts = struct.unpack_from(f"<{parts}i", shp, at + 52) + (count,)
        first = at + 52 + 4 * parts
        points = list(struct.iter_unpack("<2d", shp[first:first + 16 * count]))
        shapes.append([points[a:b] for a, b in zip(starts, starts[1:])])
        at += 8 + 2 * struct.unpack_from(">i", shp, at + 4)[0]
    return shapes


def zipped(files, stem="", method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(stem + name), content, method)
    return out.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
