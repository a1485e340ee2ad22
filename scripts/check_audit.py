#!/usr/bin/env python3
"""Checks an export of a station's audit trail, away from the station and without its key.

    check_audit.py audit.json 1042:9f2c...

Each SEQ:HASH is a head that was noted earlier. Without one, only the export's consistency with
itself is shown. The exit status is 0 if all is well, 1 if not, and 2 for wrong usage.
"""

import argparse
import csv
import hashlib
import itertools
import json
import re
import sys

FIELDS = ("seq", "time", "service", "actor", "action", "target", "detail")


def read_json(first, lines):
    """An entry a line, as the station writes it; any other layout is read whole."""
    second = next(lines, "")
    if first.strip() != '{"entries":[' or not second.strip().endswith(("},", "}")):
        yield from json.loads(first + second + "".join(lines))["entries"]
        return
    for line in itertools.chain([second], lines):
        if line.strip() == "]}":
            if any(rest.strip() for rest in lines):
                raise ValueError("something follows the end of the export")
            return
        yield json.loads(line.strip().removesuffix(","))
    raise ValueError("the export is incomplete")


def read_entries(lines):
    first = next(lines, "")
    if first.lstrip().startswith("{"):
        yield from read_json(first, lines)
    elif first.startswith("seq,"):
        csv.field_size_limit(1 << 26)
        for row in csv.DictReader(itertools.chain([first], lines), restval=""):
            yield {name: row[name].removeprefix("'") for name in (*FIELDS, "hash")}
    else:
        raise ValueError("this is not an export of the audit trail")


def hash_after(previous, entry):
    texts = [previous, *("" if entry[name] is None else str(entry[name]) for name in FIELDS)]
    return hashlib.sha256(b"".join(b"%d:%s," % (len(data), data)
                                   for data in map(str.encode, texts))).hexdigest()


def check(entries, heads):
    """Returns the export's own head, or raises ValueError."""
    seq, digest = 0, "0" * 64
    for seq, entry in enumerate(entries, 1):
        if str(entry["seq"]) != str(seq):
            raise ValueError(f"entry {seq} is missing or out of place")
        digest = hash_after(digest, entry)
        if digest != entry["hash"]:
            raise ValueError(f"entry {seq} was changed, moved or inserted")
        if any(at == seq and noted != digest for at, noted in heads):
            raise ValueError(f"the trail up to entry {seq} is not the one whose head was noted")
    if any(at > seq for at, _ in heads):
        raise ValueError(f"the trail ends at entry {seq}, before a head that was noted")
    return {"seq": seq, "hash": digest}


def head(text):
    match = re.fullmatch(r"([1-9][0-9]*):([0-9a-f]{64})", text.lower())
    if not match:
        raise ValueError(text)
    return int(match[1]), match[2]


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("export", help="the JSON or CSV file")
    parser.add_argument("heads", nargs="*", type=head, metavar="SEQ:HASH")
    given = parser.parse_args()
    try:
        with open(given.export, encoding="utf-8-sig", newline="") as lines:
            last = check(read_entries(lines), given.heads)
    except (KeyError, TypeError) as cause:
        sys.exit(f"{given.export}: an entry is malformed: {cause}")
    except (OSError, ValueError, csv.Error) as cause:
        sys.exit(f"{given.export}: {cause}")
    print(json.dumps({"intact": True, "head": last, "heads_matched": len(given.heads)}))


if __name__ == "__main__":
    main()
