"""The text formats, through `shorecast msi parse`."""

import collections
import datetime
import json
import re

import pytest

NOW = "2019-12-01T00:00:00Z"
WARNING = """ZCZC KA17
141200 UTC AUG 19
WZ 1251
GERMAN BIGHT – APPROACHES.
1. FIRING WITHIN 2 MILES OF 54°10.5’N 7°30.0’E.
2. CANCEL WZ 1250 (GA28).
3. CANCEL THIS MSG 202200 UTC AUG 19.
NNNN
"""
MEANING = ("format", "id", "aliases", "issued", "valid_until", "geometry", "cancels", "priority",
           "edition", "event")
SAVINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "crcrlf": lambda text: text.replace("\n", "\r\r\n").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "lower": lambda text: text.lower().encode(),
    "nbsp": lambda text: text.replace(" ", "\u00a0").encode(),
}


@pytest.fixture
def parse(shorecast):
    def run(data, now=NOW):
        data = data.encode() if isinstance(data, str) else data
        result = shorecast("msi", "parse", "--now", now, "-", input=data)
        return [json.loads(line) for line in result.stdout.splitlines()]
    return run


def meaning(messages):
    return [{key: message[key] for key in MEANING} for message in messages]


def shapes(geometry):
    """Each part of a geometry as its type and its positions."""
    if not geometry:
        return []
    if geometry["type"] == "GeometryCollection":
        return [shape for part in geometry["geometries"] for shape in shapes(part)]
    kind = geometry["type"].replace("Multi", "")
    parts = geometry["coordinates"] if kind != geometry["type"] else [geometry["coordinates"]]
    return [(kind, [part] if kind == "Point" else part[0] if kind == "Polygon" else part)
            for part in parts]


def outline(message):
    """P for a point, L for a line, A for an area and C for a circle."""
    return "".join("C" if len(points) > 30 else "A" if kind == "Polygon" else kind[0]
                   for kind, points in shapes(message["geometry"]))


def test_a_warning_gives_its_facts(parse):
    [message] = parse(WARNING)
    assert (message["id"], message["aliases"]) == ("KA17", ["WZ 1251"])
    assert message["cancels"] == ["WZ 1250", "GA28"]
    assert message["valid_until"] == "2019-08-20T22:00:00Z"
    assert message["text"].splitlines() == WARNING.splitlines()[1:-1]
    assert (outline(message), message["warnings"]) == ("C", [])


@pytest.mark.parametrize("saving", SAVINGS)
def test_saving_a_warning_another_way_changes_nothing(parse, saving):
    saved, clean = parse(SAVINGS[saving](WARNING)), parse(WARNING)
    assert meaning(saved) == meaning(clean)
    assert saving in ("lower", "nbsp") or saved == clean


@pytest.mark.parametrize("position", [
    "54-10.5N 007-30.0E", "54 10,5 N - 007 30,0 E", "54°10.5'N 7°30.0'E", "54-10-30N 007-30-00E",
    "5410.5N 00730.0E"])
@pytest.mark.parametrize("blank", [" ", "\r\n"])
def test_each_spelling_of_a_position(parse, position, blank):
    [message] = parse(f"ZCZC KA17\nWRECK IN {position.replace(' ', blank)}.\nNNNN")
    assert message["geometry"] == {"type": "Point", "coordinates": [7.5, 54.175]}


def test_lost_decimal_points_give_a_warning_and_no_point(parse):
    [message] = parse("ZCZC KA17\nWRECK IN 54-105N 007-300E.\nNNNN")
    assert (message["text"], message["geometry"]) == ("WRECK IN 54-105N 007-300E.", None)
    assert "54-105N 007-300E" in message["warnings"][0]


def test_an_area_across_the_180th_meridian_is_cut_there(parse):
    [message] = parse("HYDROPAC 1/19.\nAREA BOUND BY 10-00S 179-00E, 10-00S 179-00W,\n"
                      "11-00S 179-00W, 11-00S 179-00E.")
    assert outline(message) == "AA"
    assert all(abs(lon) >= 179 for _, ring in shapes(message["geometry"]) for lon, _ in ring)


# id, priority, issued, valid_until, outline (None for many shapes), cancels
REAL = {
    "navbow_BA33": ("BA33", "safety", "2019-03-18T11:36", None, "P", []),
    "navbow_IA76": ("IA76", "safety", "2019-01-21T08:00", None, "", []),
    "navbow_JA94": ("JA94", "safety", "2019-02-15T19:30", None, "", ["GERMAN NAV WARN 079/19"]),
    "navbow_KA60": ("KA60", "safety", None, "2019-08-20T22:00", "", []),
    "navbow_MZ56": ("MZ56", "routine", "2019-08-01T17:13", None, "", []),
    "navbow_OL66": ("OL66", "safety", None, None, "", ["OL65"]),
    "navbow_QA42": ("QA42", "safety", "2019-06-09T22:40", None, "", []),
    "navbow_RA28": ("RA28", "safety", "2019-10-31T02:50", None, "",
                    ["MARISICILIA COASTAL WARNING 390/18"]),
    "navbow_SE94": ("SE94", "routine", "2019-11-17T19:00", None, "", []),
    "navbow_WZ29": ("WZ29", "routine", None, None, "", []),
    "navtex_HSFEP1_2011": ("CB87", "safety", "2011-11-26T17:45", None, None, []),
    "navtex_OFFPZ6_2011": ("CE52", "routine", "2011-11-26T10:30", None, "", []),
    "nws_CWF_twoheadline": ("FZAK52 PAFG 030954", "safety", "2025-01-03T09:54",
                            "2025-01-04T03:15", "", []),
    "nws_FZNT01_HSFAT1_202412231630": ("FZNT01 KWBC 231554", "safety", "2024-12-23T15:54", None,
                                       None, []),
    "nws_MWSKEY": ("FZUS72 KKEY 192212", "safety", "2016-06-19T22:12", "2016-06-19T22:30", "A", []),
    "nws_MWWBRO": ("WHUS74 KBRO 211246", "safety", "2014-11-21T12:46", "2014-11-23T00:00", "", []),
    "nws_SMWMFL": ("WHUS52 KMFL 240137", "safety", "2017-03-24T01:37", "2017-03-24T02:15", "A", []),
    "nws_TCPAT2": ("WTNT32 KNHC 190240", "safety", "2017-06-19T02:40", None, "P", []),
    "nws_TSUPAC": ("WEPA40 PHEB 041859", "urgency", "2021-03-04T18:59", None, "PP", []),
    "nws_TSUWCA_2024": ("WEPA41 PAAQ 051849", "urgency", "2024-12-05T18:49", None, "", []),
}
WARNED = {"navbow_IA76": "NNNN is missing", "navbow_KA60": "50-56895N 001-45551E",
          "navbow_QA42": "44 543 N - 013 487 E"}
EDITIONS = {"nws_CWF_twoheadline": "FZAK52 PAFG CWFWCZ", "nws_TCPAT2": "WTNT32 KNHC TCPAT2",
            "nws_FZNT01_HSFAT1_202412231630": "FZNT01 KWBC HSFAT1"}


def real(shared_data, name):
    folder = "weather-ice" if name.startswith(("nws", "navtex")) else "navtex-text"
    return (shared_data / folder / f"{name}.txt").read_bytes()


def minute(time):
    return time and time[:16]


@pytest.mark.parametrize("name", REAL)
def test_real_messages(parse, shared_data, name):
    [message] = parse(real(shared_data, name))
    drawn = None if message["details"].get("geometry_partial") and len(outline(message)) > 9 \
        else outline(message)
    assert (message["id"], message["priority"], minute(message["issued"]),
            minute(message["valid_until"]), drawn, message["cancels"]) == REAL[name]
    assert message["format"] == ("wmo" if name.startswith("nws") else "navtex")
    assert message["edition"] == EDITIONS.get(name)
    assert message["subject"] and not message["not_real"]
    assert not re.search("ZCZC|NNNN|\r", message["text"])
    assert WARNED[name] in message["warnings"][0] if name in WARNED else not message["warnings"]


@pytest.mark.parametrize("name", [*REAL, "uscg_ptc_receiver_log_2011", "navarea_xx_2025-09-23"])
def test_real_files_saved_another_way(parse, shared_data, name):
    data = real(shared_data, name)
    text = re.sub("\r*\n|\r", "\n", data.decode())
    clean = meaning(parse(data))
    for saving in ("crcrlf", "utf16", "lower", "nbsp"):
        assert meaning(parse(SAVINGS[saving](text))) == clean, saving


def test_real_warnings_that_lost_their_line_ends(parse, shared_data):
    buoy, rig = parse(real(shared_data, "navarea_xx_2025-09-23"))
    assert (buoy["id"], rig["id"]) == ("NAVAREA XX 103/25", "NAVAREA XX 80/25")
    assert (buoy["cancels"], buoy["valid_until"]) == (["NAVAREA XX 101/24"], None)
    assert buoy["geometry"]["coordinates"] == pytest.approx([34.125, 69 + 49.4 / 60])
    assert rig["geometry"]["coordinates"] == pytest.approx([65 + 49 / 60, 72 + 57.2 / 60])


def test_a_real_receiver_log(parse, shared_data):
    messages = parse(real(shared_data, "uscg_ptc_receiver_log_2011"))
    assert [(m["id"], *m["aliases"], minute(m["valid_until"]), outline(m), len(m["cancels"]))
            for m in messages[2:]] == [
        ("CE98", "HYDROPAC 3320/11", "2011-12-30T18:00", "AAC", 0),
        ("CE74", "HYDROPAC 3319/11", "2011-12-21T12:30", "C", 0),
        ("CE34", "HYDROPAC 3318/11", "2011-12-07T13:30", "A", 0),
        ("CE38", "HYDROPAC 3317/11", "2011-12-02T06:00", "A", 0),
        ("CE44", "HYDROPAC 3315/11", "2011-11-29T10:50", "P", 0),
        ("CE80", "HYDROPAC 3314/11", "2011-12-30T10:00", "AC", 0),
        ("CE87", "HYDROPAC 3313/11", "2011-12-30T10:00", "AC", 0),
        ("CE30", "HYDROPAC 3312/11", "2011-12-31T10:00", "A", 0),
        ("CB90", "HYDROPAC 3311/11", None, "", 15),
        ("CE13", "HYDROPAC 3316/11", None, "P", 0),
        ("CE21", "HYDROPAC 3310/11", None, "", 1),
        ("CB43", "NAVAREA XII 432/11", None, "", 1),
        ("CE11", "NAVAREA XII 431/11", None, "", 1)]
    assert [m["id"] for m in messages[:2]] == ["CE52", "CB87"]
    assert [m["id"] for m in messages if m["priority"] != "safety"] == ["CE52", "CE13"]
    assert messages[-2]["cancels"] == ["NAVAREA XII 425/11"]
    assert not any("cmd:" in m["text"] or m["warnings"] for m in messages)


def bounds(points):
    return [pick(point[axis] for point in points) for pick in (min, max) for axis in (0, 1)]


def is_drawn(theirs, ours):
    """Whether a third party's shape is among ours. It draws areas and circles as closed lines."""
    kind, points = shapes(theirs)[0]
    kind = "Polygon" if kind != "Point" and points[0] == points[-1] else kind
    box = bounds(points)
    slack = 0.001 + (0.05 * (box[2] - box[0]) if len(points) > 30 else 0)
    corners = [point for each, part in ours if each == kind for point in part]
    if len(points) > 30:
        return any(bounds(part) == pytest.approx(box, abs=slack) for _, part in ours)
    return all(any(point[:2] == pytest.approx(corner, abs=slack) for corner in corners)
               for point in points)


def test_agreement_with_a_third_party_on_nga_warnings(parse, shared_data):
    path = shared_data / "navtex-text" / "nga_all_areas_2018-06-01.geojson"
    features, texts, ends = collections.defaultdict(list), {}, {}
    for feature in json.loads(path.read_text())["features"]:
        name = feature["properties"]["name"].split(" [")[0]
        body, _, notes = re.sub("<[^>]*>", "", feature["properties"]["description"]).partition(
            "Authority:")
        issued = re.search(r"Date: (\d{6}Z \w+ \d+)", notes)
        end = re.search(r"Cancel: (\d{6})\d\d (\w+ \d+)", notes)
        features[name].append(feature["geometry"])
        texts[name] = f"{issued[1] if issued else ''}\n{name}.\n{body}\n"
        ends[name] = end and datetime.datetime.strptime(
            end[1] + end[2], "%d%H%M%b %y").isoformat() + "Z"
    messages = parse("\n".join(texts.values()), now="2018-06-01T12:00:00Z")
    assert [message["id"] for message in messages] == list(texts)
    assert {message["id"]: message["valid_until"] for message in messages} == ends
    differing = set()
    for message in messages:
        ours, theirs = shapes(message["geometry"]), features[message["id"]]
        if len(ours) != len(theirs) or not all(is_drawn(each, ours) for each in theirs):
            differing.add(message["id"])
    assert differing == {
        "HYDROLANT 4194/17",  # it draws 1000 metres as 100
        "HYDROPAC 1391/17",  # it draws a circle as a point
        "HYDROLANT 1635/18",  # it draws a voyage and a last known position as one area
    }
