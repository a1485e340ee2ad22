"""CAP, indexes, NGA's XML and S-124 through `shorecast msi parse`, on invented documents."""

import re
import subprocess
import sys

import pytest

from xml_samples import (Reader, alert, area, bounds, dataset, feed, fields, info, point, positions,
                         series)

REFERENCES = "met@example.org,A0,2024-03-01T08:00:00Z\n met@example.org, A1, 2024-03-01T09:00:00Z"

# Runs a command and adds its peak memory in KiB to standard error. Started by pytest itself, the
# command would inherit pytest's peak.
PEAK = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)"""


@pytest.fixture
def read(shorecast):
    return Reader(shorecast)


def test_an_alert_becomes_readable_text(read):
    message = read.one(alert(info(area(polygon="54,7 55,7 55,8 54,7"), headline="Gale warning",
                                  expires="2024-03-02T00:00:00-00:00")))
    assert message["text"] == (
        "Gale warning\nArea: Bight\nUntil 020000 UTC MAR 2024\nSouthwest 8 off Süderoog.\n"
        "Sea rough.\nSeek shelter.\nWithin 54-00N to 55-00N, 007-00E to 008-00E\n"
        "Issued 011000 UTC MAR 2024 by met@example.org")
    assert [message[key] for key in ("format", "id", "issuer", "issued", "valid_until")] == [
        "cap", "A2", "met@example.org", "2024-03-01T10:00:00Z", "2024-03-02T00:00:00Z"]


def test_an_alert_needs_no_references_area_or_expiry(read):
    message = read.one(alert(info()))
    assert not any(message[key] for key in
                   ("cancels", "geometry", "valid_until", "not_real", "warnings"))


@pytest.mark.parametrize("name, value", [
    ("status", "Test"), ("status", "Exercise"), ("status", "Draft"), ("status", "System"),
    ("status", "Actuel"), ("scope", "Restricted"), ("scope", "Private"), ("msgType", "Ack"),
    ("msgType", "Error")])
def test_what_is_not_real_is_marked_and_cancels_nothing(read, name, value):
    message = read.one(alert(info(), references=REFERENCES, **{"msgType": "Cancel", name: value}))
    assert (message["not_real"], message["cancels"]) == (f"its {name} is {value}", [])
    read.run("s124", alert(info(), **{name: value}), status=1)
    assert value in read.problems


def test_only_updates_and_cancellations_end_their_references(read):
    for kind, ended in ("Update", ["A0", "A1"]), ("Cancel", ["A0", "A1"]), ("Alert", []):
        assert read.one(alert(info(), msgType=kind, references=REFERENCES))["cancels"] == ended
    bare = read.one(alert(msgType="Cancel", references=REFERENCES, note="Sent in error."))
    assert bare["text"].startswith("CANCELLED\nSent in error.\nCancels A0\n")


@pytest.mark.parametrize("severity, urgency, priority", [
    ("Extreme", "Immediate", "urgency"), ("Severe", "Immediate", "urgency"),
    ("Extreme", "Future", "safety"), ("Moderate", "Immediate", "safety"),
    ("Minor", "Immediate", "routine"), ("Extreme", "Past", "routine")])
def test_priority(read, severity, urgency, priority):
    assert read.one(alert(info(severity=severity, urgency=urgency)))["priority"] == priority


def test_every_block_of_the_chosen_language_is_kept(read):
    text = alert(info(language="de-DE", description="Sturm"),
                 info(language="en-GB", description="First", expires="2024-03-03T00:00:00Z"),
                 info(description="Second", severity="Extreme", expires="2024-03-02T00:00:00Z"))
    message = read.one(text)
    assert re.findall("First|Second|Sturm", message["text"]) == ["First", "Second"]
    assert (message["priority"], message["valid_until"]) == ("urgency", "2024-03-03T00:00:00Z")
    assert message["details"]["other_languages"] == ["de-DE"]
    assert read.one(text, "--language", "de")["language"] == "de-DE"
    assert read.one(text, "--language", "fi")["language"] == "en-GB"
    assert read.one(alert(info(language="sv"), info(language="fi")))["language"] == "sv"


def test_shapes(read):
    assert bounds(read.one(alert(info(area(circle="0,10 111.12"))))) == (-1, 9, 1, 11)
    across = read.one(alert(info(area(polygon="50,179 52,179 52,-179 50,-179 50,179"))))
    assert {lon for lon, _ in positions(across["geometry"])} == {179, 180, -180, -179}
    broken = read.one(alert(info(area(circle="0,10 5") + area(polygon="54,7 95,7 55,8"))))
    assert broken["geometry"] is None and "95,7" in broken["warnings"][0]


def test_three_areas_listed_twice_are_one_message(read):
    areas = "".join(area(f"Z{n}", polygon=f"5{n},7 56,7 56,9 5{n},7") for n in range(3))
    entry = f"<link href='a.cap'/><content>{alert(info(areas))}</content>"
    message = read.one(feed(entry, entry))
    assert (message["id"], message["link"], bounds(message)) == ("A2", "a.cap", (50, 7, 56, 9))
    assert "Area: Z0; Z1; Z2\n" in message["text"]


def test_an_empty_feed_is_a_good_one(read):
    placeholder = ("<id>x</id><title>There are no active watches, warnings or advisories</title>"
                   "<link href='x'/>")
    for text in feed(), feed(placeholder), "<rss><channel><title>t</title></channel></rss>":
        assert (read(text), read.problems) == ([], "")


def test_links_and_ids(read):
    messages = read(feed(
        "<id>1</id><link href='p.html'/><link type='application/cap+xml' href='1?a=1&amp;b=2'/>",
        "<id>2</id><link xml:base='sub/' href='2.xml'/>",
        "<id>https://api.weather.gov/alerts/urn:oid:1.2</id><cap:status>Test</cap:status>",
        "<id>4</id><cap:identifier>X4</cap:identifier><summary>Fog</summary>",
        attributes="xml:base='http://localhost/cap/'"))
    assert [(each["id"], each["link"], bool(each["text"])) for each in messages] == [
        ("1", "http://localhost/cap/1?a=1&b=2", False),
        ("2", "http://localhost/cap/sub/2.xml", False),
        ("urn:oid:1.2", None, True), ("X4", None, True)]
    assert messages[2]["not_real"] == "its status is Test"


@pytest.mark.parametrize("bad, cause", [
    ("<title>No link</title>", "entry 2: it has neither"),
    ("<title>Wind & rain</title>", "line 4"),
    ("<title>Open", "line 4"),
    ("<title><![CDATA[Open</title>", "damaged or cut"),
    (alert(info(), status=""), "no <status>"),
    (alert(info(description="x" * 300_000)), "256 KiB"),
    (f"<title>{'x' * 5_000_000}</title>", "4 MiB")], ids=range(7))
def test_one_bad_entry_never_costs_the_rest(read, bad, cause):
    messages = read(feed("<link href='a'/>", bad, "<link href='b'/>", bad, "<link href='c'/>"))
    assert [each["link"] for each in messages] == ["a", "b", "c"]
    assert cause in read.problems


def test_nga_statuses(read):
    def entity(number, status):
        return "<entity>" + fields(msgYear=2024, msgNumber=number, navArea="12", status=status,
                                   issueDate="011000Z MAR 2024", text="BUOY ADRIFT.") + "</entity>"
    messages = read(f"<broadcast-warn>{entity(1, 'A')}<entity/>{entity(2, 'C')}"
                    f"{entity(3, 'HELD')}</broadcast-warn>")
    assert [(each["id"], each["not_real"]) for each in messages] == [
        ("NAVAREA XII 1/24", None), ("NAVAREA XII 2/24", "its issuer lists it as cancelled"),
        ("NAVAREA XII 3/24", "its status is HELD")]
    assert "entity 2" in read.problems


def test_s124_identity_language_and_references(read):
    text = dataset(point("54.175 7.5"), members="".join(
        f"<References>{series(number)}<referenceCategory code='{code}'/></References>"
        for number, code in ((10, 1), (11, 2))))
    message = read.one(text)
    assert (message["id"], message["aliases"]) == ("NAVAREA I 12/24", ["urn:mrn:test:12"])
    assert message["cancels"] == ["NAVAREA I 10/24", "urn:mrn:test:10"]
    assert message["text"] == ("NAVAREA I 12/24\nWRECK 54-10.5N 007-30.0E.\nCANCEL NAVAREA I 10/24."
                               "\nSEE NAVAREA I 11/24.\nCANCEL THIS MSG 010000 UTC APR 2024.")
    assert "ÉPAVE" in read.one(text, "--language", "fr")["text"]


def test_s124_is_latitude_first_unless_told(read):
    for text, options in ((dataset(point("54.175 7.5")), []),
                          (dataset(point("7.5 54.175")), ["--longitude-first"]),
                          (dataset(point("7.5 54.175", "srsName='OGC:CRS84'")), [])):
        message = read.one(text, *options)
        assert (message["geometry"]["coordinates"], message["warnings"]) == ([7.5, 54.175], [])
    swapped = read.one(dataset(point("7.5 54.175")))
    assert swapped["geometry"]["coordinates"] == [54.175, 7.5]
    assert "would agree with the axes the other way round" in swapped["warnings"][0]


@pytest.mark.parametrize("geometry, cause", [
    (point("120 30"), "latitude is impossible"), (point("54"), "no latitude and longitude"),
    (point("54 7", "srsName='EPSG:3857'"), "not in WGS 84"),
    ("<pointProperty xlink:href='#gone'/>", "does not hold"),
    ("<Curve gml:id='c'><a xlink:href='#c'/><a xlink:href='#c'/></Curve>", "loop")])
def test_s124_geometry_is_not_guessed(read, geometry, cause):
    message = read.one(dataset(geometry))
    assert message["geometry"] is None and cause in message["warnings"][0]
    assert "WRECK" in message["text"]


def test_s124_shared_curves_and_circles(read):
    shared = ("<Curve gml:id='a'><gml:posList>54 7 55 7 55 8</gml:posList></Curve>"
              "<Curve gml:id='b'><gml:posList>54 7 54 8 55 8</gml:posList></Curve>"
              "<OrientableCurve gml:id='back' orientation='-'><gml:baseCurve xlink:href='#b'/>"
              "</OrientableCurve><Surface gml:id='s'><gml:exterior><gml:Ring>"
              "<gml:curveMember xlink:href='#a'/><gml:curveMember xlink:href='#back'/>"
              "</gml:Ring></gml:exterior></Surface>")
    ring = read.one(dataset("<surfaceProperty xlink:href='#s'/>", shared=shared))["geometry"]
    assert ring["type"] == "Polygon" and len(positions(ring)) == 5
    circle = ("<Curve><S100_CircleByCenterPoint><gml:pos>0 10</gml:pos>"
              "<radius uom='NM'>60</radius></S100_CircleByCenterPoint></Curve>")
    assert bounds(read.one(dataset(circle, "FIRING."))) == (-1, 9, 1, 11)


@pytest.mark.parametrize("text", [
    alert(info()), feed(alert(info())), dataset(point("54.175 7.5"), "ÎLE\nSUD"),
    "<smaps><e><msgText>HYDROPAC 7/24.\nÎLE SUD.\nLIGHT UNLIT.</msgText></e></smaps>"],
    ids=["cap", "feed", "s124", "nga"])
def test_saving_again_changes_nothing(read, text):
    expected = read.one(text)
    assert expected["format"] != "file"
    for declared in "UTF-8", "UTF-16", "ISO-8859-1":
        whole = f'\n\n<?xml version="1.0" encoding="{declared}"?>\n{text}\n'
        for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252":
            assert read.one(whole.encode(encoding)) == expected, (declared, encoding)
    for end in "\r\n", "\r", "\r\r\n":
        assert read.one(text.replace("\n", end)) == expected
    prefixed = re.sub(r"<(/?)(\w+[ >/])", r"<\1n:\2", text).replace("xmlns=", "xmlns:n=")
    assert read.one(prefixed) == expected


def test_a_declared_code_page_is_used_and_a_stray_byte_is_marked(read):
    text = '<?xml version="1.0" encoding="windows-1251"?>' + alert(info(description="Шторм"))
    assert "Шторм" in read.one(text.encode("cp1251"))["text"]
    message = read.one(alert(info()).encode().replace(b"rough", b"r\xffugh"))
    assert "Süderoog" in message["text"] and "decoded" in message["warnings"][0]


@pytest.mark.parametrize("text, cause", [
    ("<!DOCTYPE alert>" + alert(info()), "DTD"),
    ("<!DOCTYPE x [<!-- ' --><!ENTITY a '<b>'>]>" + feed("<title>&a;</title>"), "DTD"),
    (feed("<link href='a'/>", "<a>" * 100_000), "64 elements deep"),
    (feed("<a " + " ".join(f"a{n}=''" for n in range(100_000)) + "/>"), "64 KiB"),
    (feed(*(f"<link href='{n}'/>" for n in range(5001))), "5000 messages"),
    (alert(info(), identifier=""), "no <identifier>")], ids=range(6))
def test_refusals_name_their_cause(read, text, cause):
    assert cause in read.refusal(text)


@pytest.mark.parametrize("text", [
    "<!DOCTYPE html><html><body><p>Gale<br></body></html>",
    "<?xml version='1.0'?><!DOCTYPE list><list/>", "<alert xmlns='urn:other'><x/></alert>",
    "<Dataset xmlns='http://www.iho.int/S125/1.0'/>"])
def test_other_markup_travels_as_a_file(read, text):
    assert read.one(text)["format"] == "file"


@pytest.mark.parametrize("entry", [
    alert(info(area(polygon="1,1 2,2 1,2 " * 300))), "<a/>" * 2_000_000,
    alert(info(description="word " * 40_000)),
    alert(info(), msgType="Update", references=" ".join(map(str, range(900))))],
    ids=["positions", "elements", "text", "references"])
def test_a_full_sized_file_takes_little_memory(shorecast, tmp_path, entry):
    if b"__asan_init" in open(shorecast.path, "rb").read():
        pytest.skip("a sanitizer takes memory of its own")
    path = tmp_path / "large.xml"
    count = (16 * 2**20 - 1000) // (len(entry.encode()) + 24)
    path.write_text(feed(*(entry.replace(">A2<", f">A{n}<") for n in range(count))))
    result = subprocess.run(
        [sys.executable, "-S", "-c", PEAK, shorecast.path, "msi", "parse", path],
        capture_output=True, text=True, timeout=120)
    assert int(result.stderr.split()[-1]) < 56 * 1024
    if "<polygon>" in entry:
        assert (result.returncode, result.stdout.count("\n")) == (0, count)
    else:
        assert result.returncode == 1 and "holds more than" in result.stderr
