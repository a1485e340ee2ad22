"""Small invented documents in the XML formats, and a way to read them."""

import json

CAP = "urn:oasis:names:tc:emergency:cap:1.2"


def fields(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items() if value)


def info(extra="", **values):
    usual = dict(event="Gale", urgency="Expected", severity="Moderate",
                 description="Southwest 8 off Süderoog.\nSea rough.", instruction="Seek shelter.")
    return f"<info>{fields(**usual | values)}{extra}</info>"


def alert(*infos, **values):
    usual = dict(identifier="A2", sender="met@example.org", sent="2024-03-01T11:00:00+01:00",
                 status="Actual", msgType="Alert", scope="Public")
    return f'<alert xmlns="{CAP}">\n{fields(**usual | values)}\n{"".join(infos)}</alert>\n'


def area(name="Bight", **shapes):
    return f"<area>{fields(areaDesc=name, **shapes)}</area>"


def feed(*entries, attributes=""):
    body = "".join(f"<entry>{entry}</entry>\n" for entry in entries)
    return (f'<feed xmlns="http://www.w3.org/2005/Atom" xmlns:cap="{CAP}" {attributes}>\n'
            f"<title>Alerts</title>\n{body}</feed>")


def series(number):
    return ("<messageSeriesIdentifier>"
            + fields(agencyResponsibleForProduction="HO", nameOfSeries="NAVAREA I",
                     warningNumber=number, year=2024,
                     interoperabilityIdentifier=f"urn:mrn:test:{number}")
            + "</messageSeriesIdentifier>")


def dataset(geometry, text="WRECK 54-10.5N 007-30.0E.", shared="", members=""):
    return f"""<Dataset xmlns="http://www.iho.int/S124/2.0"
 xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink">
{shared}<members><NavwarnPreamble gml:id="p">{series(12)}
<cancellationDate>2024-04-01T00:00:00Z</cancellationDate>
<publicationTime>2024-03-01T10:00:00Z</publicationTime></NavwarnPreamble>
<NavwarnPart><warningInformation>
<information><language>fra</language><text>ÉPAVE.</text></information>
<information><language>eng</language><text>{text}</text></information></warningInformation>
<header xlink:href="#p"/><geometry>{geometry}</geometry></NavwarnPart>{members}</members>
</Dataset>"""


def point(position, attributes=""):
    return f"<pointProperty><Point {attributes}><gml:pos>{position}</gml:pos></Point>" \
        "</pointProperty>"


class Reader:
    """Runs `shorecast msi parse` on a text, bytes or a path. `problems` is what it last said."""

    def __init__(self, shorecast):
        self.shorecast = shorecast
        self.problems = ""

    def run(self, command, content, *options, status=0):
        if isinstance(content, str):
            content = content.encode()
        elif not isinstance(content, bytes):
            content = content.read_bytes()
        result = self.shorecast("msi", command, "--now", "2026-09-01T00:00:00Z", *options, "-",
                                input=content, status=status)
        self.problems = result.stderr.decode()
        return result.stdout

    def __call__(self, content, *options):
        return [json.loads(line) for line in self.run("parse", content, *options).splitlines()]

    def one(self, content, *options):
        [message] = self(content, *options)
        return message

    def refusal(self, content):
        assert self.run("parse", content, status=1) == b""
        return self.problems


def positions(geometry):
    """Every [longitude, latitude] of a GeoJSON geometry."""
    if isinstance(geometry, dict):
        return positions(geometry.get("coordinates") or geometry["geometries"])
    if geometry and isinstance(geometry[0], (int, float)):
        return [geometry]
    return [position for part in geometry or [] for position in positions(part)]


def bounds(message):
    """South, west, north and east, to a hundredth of a degree."""
    lons, lats = zip(*positions(message["geometry"]))
    return tuple(round(value, 2) for value in (min(lats), min(lons), max(lats), max(lons)))
