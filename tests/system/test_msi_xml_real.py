"""The XML formats on files that authorities published, and S-124 against the IHO's schema."""

import subprocess
from xml.etree import ElementTree

import pytest

from xml_samples import Reader, alert, area, bounds, info

# Priority, end, language, how many it cancels, and whether it has a geometry; model-labelled.
ALERTS = {
    "au_bom.cap": ("routine", "2019-01-16T06:15:52Z", "en-AU", 0, False),
    "ca_eccc.cap": ("routine", "2012-05-03T00:20:00Z", "en-CA", 2, True),
    "ca_signed.cap": ("safety", "2013-01-25T13:26:00Z", "en-CA", None, True),
    "de_dwd_update.xml": ("safety", "2022-08-26T21:00:00Z", "de-DE", 1, True),
    "fr_meteofrance_multi_area.xml": ("safety", "2022-08-11T14:00:00Z", "en-GB", 0, False),
    "gdacs_1001150.xml": ("routine", None, "en-US", 0, True),
    "ie_meteireann_small_craft.xml": ("safety", "2025-04-14T19:00:00Z", "en-GB", 0, False),
    "il_ims.xml": ("safety", "2025-03-07T12:00:00Z", "en-GB", 0, False),
    "mo_monsoon.xml": ("routine", None, "en-US", 0, True),
    "se_smhi.cap": ("safety", "2020-03-11T13:22:00Z", "sv-SE", 0, False),
    "tsunami.xml": ("routine", "2022-08-01T01:40:48Z", "en-US", 0, True),
    "us_nws_cap11.cap": ("safety", "2010-08-30T18:00:00Z", "en-US", 0, False),
    "us_nws_large.xml": ("safety", "2025-03-01T11:00:00Z", "en-US", 0, True),
    "us_tsunami_warning.cap": ("urgency", "2011-09-02T12:36:50Z", "en-US", 1, False),
    "usgs_latin1.cap": ("routine", "2012-10-21T22:53:04Z", "en-US", 0, True),
}

# Id, the first that it cancels, and whether its geometry is elsewhere than its text says.
WARNINGS = {
    "ccg_NW.CA.CCG.N.1814.22.gml": ("N 1814/22", ["N 1384/21"], False),
    "dma_enav_draft.xml": (None, [], True),
    "iho_12400AA164124T2_LONLAT.GML": ("NAVAREA 43 36/25", [], True),
    "iho_12400AA164124_NW3_LONLAT.gml": ("NAVAREA 43 37/25", [], False),
    "iho_12400AA164124_UI2.GML": ("WZ 343/26", ["WZ 278/26"], True),
    "iho_12400AA164124_UI3.GML": ("WZ 296/26", ["WZ 204/26"], True),
    "iho_12400AA164124_UI4.GML": ("NAVAREA I 61/26", ["NAVAREA I 59/26"], True),
    "iho_12400AA164124_UI5.GML": ("WZ 348/26", [], True),
    "iho_1242C00SAMPLEIFB.GML": ("NAVAREA 43 40/25", [], False),
    "iho_1242C00SAMPLES1.GML": ("NAVAREA I 570/21", [], False),
    "iho_1242C00SAMPLES2.GML": ("NAVAREA 43 36/25", [], True),
    "iho_1242C00SAMPLES3.GML": ("NAVAREA 43 37/25", [], False),
    "iho_16400AA164124N1.GML": ("WZ 337/26", ["WZ 336/26"], False),
    "iho_16400AA164124N2.GML": ("WZ 298/26", ["WZ 221/26"], False),
}


@pytest.fixture
def read(shorecast):
    return Reader(shorecast)


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", ALERTS)
def test_alerts(read, shared_data, name):
    path = shared_data / "cap" / name
    root = ElementTree.parse(path).getroot()
    messages, alerts = read(path), root.findall("{*}alert") or [root]
    priority, end, language, cancels, drawn = ALERTS[name]
    first = messages[0]
    assert (first["priority"], first["valid_until"], first["language"]) == (priority, end, language)
    if cancels is None:
        cancels = len(root.findtext("{*}references").split())
    assert (len(first["cancels"]), bool(first["geometry"])) == (cancels, drawn)
    for message, source in zip(messages, alerts, strict=True):
        assert message["id"] == source.findtext("{*}identifier")
        assert message["issuer"] == source.findtext("{*}sender")
        assert not message["warnings"] and not message["not_real"]
        for block in source.findall("{*}info"):
            if block.findtext("{*}language", "en-US") == language:
                for field in "{*}description", "{*}instruction":
                    assert words(block.findtext(field, "")) in words(message["text"])


def test_indexes(read, shared_data):
    folder = shared_data / "cap"
    assert read(folder / "feed_nws_empty.atom") == []
    for name, count in ("feed_nws_index.atom", 2), ("feed_nws_national.atom", 163):
        messages = read(folder / name)
        assert (len({each["id"] for each in messages}), read.problems) == (count, "")
        for each in messages:
            assert each["id"] == "NOAA-NWS-ALERTS-" + each["link"].split("?x=")[1]
            assert each["valid_until"] and each["text"] and not each["warnings"]
    item = read.one(folder / "feed_au_bom.rss")
    assert item["id"] == "AusBoM-IDW20100-2026-01-01T05:01:02+00:00"
    assert item["valid_until"] == "2026-01-01T16:00:00Z" and item["link"].endswith("3b8.xml")


def test_nga(read, shared_data):
    current = read(shared_data / "navtex-text" / "nga_hydroarc_inforce.xml")
    assert len(current) == 11 and not any(each["not_real"] for each in current)
    assert (current[0]["id"], bounds(current[0])[:2]) == ("HYDROARC 145/25", (69.15, -136.18))
    assert current[1]["valid_until"] == "2025-10-06T00:01:00Z"
    assert current[3]["cancels"] == ["HYDROARC 140/25"]
    past = read(shared_data / "navtex-text" / "nga_hydroarc_historic.xml")
    assert [each["id"] for each in past] == [f"HYDROARC {n}/10" for n in range(132, 0, -1)]
    assert all(each["not_real"] and each["issued"] and each["valid_until"] for each in past)


@pytest.mark.parametrize("name", WARNINGS)
def test_s124(read, shared_data, name):
    message = read(shared_data / "s124" / name)[0]
    disagrees = any("disagrees" in warning for warning in message["warnings"])
    assert (message["id"], message["cancels"][:1], disagrees) == WARNINGS[name]


def test_s124_particulars(read, shared_data):
    folder = shared_data / "s124"
    assert read.one(folder / "iho_NAVWARNSelection_CATALOG.XML")["format"] == "file"
    assert read.one(folder / "iho_12400AA164124_UI5.GML")["valid_until"] == "2026-06-05T16:00:00Z"
    assert [each["valid_until"] for each in read(folder / "iho_1242C00SAMPLES1.GML")] == [
        None, "2021-11-28T08:56:00Z", None]
    canada = read.one(folder / "ccg_NW.CA.CCG.N.1814.22.gml", "--longitude-first")
    assert bounds(canada) == (41.01, -65.75, 63.01, -45.8)


@pytest.fixture
def validate(shared_data, tmp_path):
    """Runs xmllint with the IHO's schemas, each imported ahead of the address it is known by."""
    folder = shared_data / "s124" / "schemas"
    schema = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{}">{}</schema>'
    xml = "http://www.w3.org/XML/1998/namespace"
    (tmp_path / "xml.xsd").write_text(schema.format(xml, '<attribute name="lang"/>'))
    imports = {xml: tmp_path / "xml.xsd", "http://www.w3.org/1999/xlink": folder / "xlink.xsd",
               "http://www.opengis.net/gml/3.2": folder / "S100_gmlProfile.xsd",
               "http://www.iho.int/s100gml/5.0": folder / "s100gmlbase.xsd",
               "http://www.iho.int/S124/1.0": folder / "S124_v2.0.0-20241210.xsd"}
    (tmp_path / "all.xsd").write_text(schema.format("urn:all", "".join(
        f'<import namespace="{space}" schemaLocation="{path.as_uri()}"/>'
        for space, path in imports.items())))

    def errors(gml):
        result = subprocess.run(["xmllint", "--nonet", "--noout", "--schema", tmp_path / "all.xsd",
                                 "-"], input=gml, capture_output=True)
        return result.stderr.decode() if result.returncode else ""
    return errors


def check_round_trip(read, content, number=1):
    before = read(content)[number - 1]
    gml = read.run("s124", content, "--message", number)
    after = read.one(gml)
    for key in "id", "issuer", "valid_until", "geometry":
        assert after[key] == before[key], key
    assert set(after["cancels"]) == set(before["cancels"])
    assert before["issued"] in (None, after["issued"])
    assert before["subject"] in (None, after["subject"])
    assert words(before["text"]) in words(after["text"])
    return gml


@pytest.mark.parametrize("name", [f"cap/{name}" for name in ALERTS]
                         + [f"s124/{name}" for name in WARNINGS])
def test_what_is_written_validates_and_reads_back(read, validate, shared_data, name):
    assert validate(check_round_trip(read, shared_data / name)) == ""


def test_text_warnings_are_written_too(read, validate, shared_data):
    for number in range(1, 12):
        path = shared_data / "navtex-text" / "nga_hydroarc_inforce.xml"
        gml = check_round_trip(read, path, number)
        assert validate(gml) == ""
    assert "year" in validate(gml.replace(b"<year>", b"<year>x"))


def test_awkward_messages_read_back(read):
    check_round_trip(read, "ZCZC KA17\nGALE <8> & ]]> RISING.\nCANCEL KA16.\nNNNN\n")
    check_round_trip(read, alert(info(area(polygon="50,179 52,179 52,-179 50,-179 50,179"))))
    read.run("s124", b"\x00\x01\x02", status=1)
    assert "no text" in read.problems
