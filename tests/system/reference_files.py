"""The upper half of the second NAVDAT receiver, written from docs/navdat-file-layer.md.

It expects every frame, and fails an assertion wherever the sender departs from the page.
"""

import binascii
import hashlib
import zlib
from collections import namedtuple

PADDING_ID = 1023
PRIORITIES = ("distress", "urgency", "safety", "routine")
TYPE_CODES = ("application/octet-stream", "text/plain", "text/plain; charset=utf-8",
              "application/xml", "application/json", "application/geo+json", "application/cap+xml",
              "application/gml+xml", "image/png", "image/jpeg", "image/gif", "image/tiff",
              "application/pdf", "application/zip", "application/x-grib")

Packet = namedtuple("Packet", "toggle first last id useful")
File = namedtuple("File", "transport_id toggle segment_size priority fields recipients content")


def number(data):
    return int.from_bytes(data, "big")


def split(data, *widths):
    """Cuts the first bytes of `data` into fields of these numbers of bits."""
    value, left = number(data[:sum(widths) // 8]), sum(widths)
    for width in widths:
        left -= width
        yield value >> left & (1 << width) - 1


def without_crc(data):
    assert binascii.crc_hqx(data[:-2], 0xFFFF) ^ 0xFFFF == number(data[-2:]), "CRC-16"
    return data[:-2]


def packets(frame):
    """The packets of one frame, other than padding."""
    while len(frame) >= 8 or any(frame):
        length, toggle, first, last, packet_id, padded, reserved = split(
            frame, 12, 1, 1, 1, 10, 1, 6)
        assert 6 <= length <= len(frame) and reserved == 0, "packet header"
        field, frame = without_crc(frame[:length])[4:], frame[length:]
        if packet_id == PADDING_ID:
            assert (toggle, first, last, padded) == (0, 1, 1, 1), "padding packet"
            assert not any(field) and not frame, "padding packet"
        else:
            useful = field[2:2 + number(field[:2])] if padded else field
            yield Packet(toggle, first, last, packet_id, useful)


def data_units(frames):
    """Each data unit, as one packet."""
    units = {}
    for packet in (packet for frame in frames for packet in packets(frame)):
        if not packet.first:
            earlier = units.pop(packet.id)
            assert earlier.toggle == packet.toggle, "toggle within a unit"
            packet = packet._replace(useful=earlier.useful + packet.useful)
        if packet.last:
            yield packet
        else:
            units[packet.id] = packet
    assert not units, "a data unit never ends"


def degrees(data):
    return [int.from_bytes(data[at:at + 3], "big", signed=True) / 10000
            for at in range(0, len(data), 3)]


FIELDS = {
    0x01: ("name", bytes.decode),
    0x02: ("content_type", bytes.decode),
    0x03: ("content_type", lambda value: TYPE_CODES[number(value)]),
    0x04: ("subject", bytes.decode),
    0x05: ("number", number),
    0x06: ("issued", number),
    0x81: ("valid_until", number),
    0x82: ("expanded_size", number),
}
RECIPIENTS = {
    0x90: lambda value: ("ship", number(value)),
    0x91: lambda value: ("group", number(value)),
    0x92: lambda value: ("box", *degrees(value)),
    0x93: lambda value: ("circle", *degrees(value[:6]), number(value[6:]) / 100),
}


def read_file(header, body):
    """A file's priority, fields, recipients and content."""
    assert header[:8] == hashlib.sha256(header[8:] + body).digest()[:8], "digest"
    version, priority, reserved, size = split(header[8:], 4, 2, 1, 25)
    assert (version, reserved, size) == (1, 0, len(body)), "file header"
    fields, recipients, rest = {}, [], header[12:]
    while rest != b"\0":
        kind, value, rest = rest[0], rest[2:2 + rest[1]], rest[2 + rest[1]:]
        if kind in RECIPIENTS:
            recipients.append(RECIPIENTS[kind](value))
        else:
            name, read = FIELDS[kind]
            fields[name] = read(value)
    if "expanded_size" in fields:
        body = zlib.decompress(body, wbits=-15)
        assert len(body) == fields["expanded_size"], "expanded size"
    return PRIORITIES[priority], fields, recipients, body


def joined(segments, size):
    """The header or body from {number: (last, bytes)}, or None while a segment is missing."""
    count = len(segments)
    if not segments or max(segments) != count - 1 or not segments[count - 1][0]:
        return None
    parts = [segments[index][1] for index in range(count)]
    assert all(len(part) == size for part in parts[:-1]), "segment size"
    assert 0 < len(parts[-1]) <= size, "last segment's size"
    return b"".join(parts)


def read_files(frames):
    """Every file in the frames' bytes, repeats included."""
    files, held = [], {}
    for unit in data_units(frames):
        group = without_crc(unit.useful)
        transport_id, tag, kind, last, index = split(group, 16, 16, 2, 1, 21)
        parts = held.setdefault((transport_id, tag, unit.id, unit.toggle), ({}, {}))
        parts[kind][index] = (last, group[7:])
        if 0 not in parts[0]:
            continue
        size = (tag - number(parts[0][0][1][:2])) % 65536
        header, body = (joined(part, size) for part in parts)
        if header and (body or not number(header[8:12]) % (1 << 25)):
            files.append(File(transport_id, unit.toggle, size, *read_file(header, body or b"")))
            assert files[-1].priority == PRIORITIES[unit.id], "packet ID"
            del held[transport_id, tag, unit.id, unit.toggle]
    assert not held, "a file is incomplete"
    return files
