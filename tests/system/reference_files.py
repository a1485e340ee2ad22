"""The upper half of the second NAVDAT receiver, written from docs/navdat-file-layer.md.

It expects every frame, and fails an assertion wherever the sender departs from the page.
"""

import binascii
import hashlib
import zlib
from collections import namedtuple

from cryptography.hazmat.primitives import hashes, keywrap
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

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
    0xA0: ("nonce", bytes),
}
PRIVATE = (0x01, 0x02, 0x03, 0x04, 0x82)
RECIPIENTS = {
    0x90: lambda value: ("ship", number(value)),
    0x91: lambda value: ("group", number(value)),
    0x92: lambda value: ("box", *degrees(value)),
    0x93: lambda value: ("circle", *degrees(value[:6]), number(value[6:]) / 100),
}


def key_id(key):
    return hashlib.sha256(key).digest()[:4]


def field_list(data, at):
    """(type, value, where the value starts) for each field from `at`, and where the list ends."""
    found = []
    while data[at]:
        found.append((data[at], data[at + 2:at + 2 + data[at + 1]], at + 2))
        at += 2 + data[at + 1]
    return found, at + 1


def covered_header(header):
    for kind, _, start in field_list(header, 12)[0]:
        if kind == 0x20:
            return header[8:start + 4] + header[start + 68:]
    return header[8:]


def verify(header, body, value, trusted):
    """Raises unless one of the trusted points made this signature field."""
    assert len(value) == 68, "signature field"
    point = {key_id(each): each for each in trusted}[value[:4]]
    ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point).verify(
        utils.encode_dss_signature(number(value[4:36]), number(value[36:])),
        b"NAVDAT file 1\0" + covered_header(header) + hashlib.sha256(body).digest(),
        ec.ECDSA(hashes.SHA256()))


def decrypt(header, body, nonce, wrapped, secrets):
    """The content key, the private fields and what follows them."""
    secret = next(each for each in secrets if key_id(each) in wrapped)
    content_key = keywrap.aes_key_unwrap(secret, wrapped[key_id(secret)])
    text = AESGCM(content_key).decrypt(nonce, body, covered_header(header))
    private, end = field_list(text, 0)
    return content_key, private, text[end:]


def read_file(header, body, trusted=(), secrets=()):
    """A file's priority, fields, recipients and content. A signed file needs its public key among
    the `trusted` points, and an encrypted one a key among the `secrets`."""
    assert header[:8] == hashlib.sha256(header[8:] + body).digest()[:8], "digest"
    version, priority, reserved, size = split(header[8:], 4, 2, 1, 25)
    assert (version, reserved, size) == (1, 0, len(body)), "file header"
    fields, recipients, wrapped = {}, [], {}
    listed, end = field_list(header, 12)
    assert end == len(header), "header's end"
    for kind, value, _ in listed:
        if kind in RECIPIENTS:
            recipients.append(RECIPIENTS[kind](value))
        elif kind == 0x20:
            verify(header, body, value, trusted)
            fields["signed_by"] = value[:4].hex()
        elif kind == 0xA1:
            wrapped[value[:4]] = value[4:]
        else:
            name, read = FIELDS[kind]
            fields[name] = read(value)
    if "nonce" in fields:
        assert not fields.keys() & {FIELDS[kind][0] for kind in PRIVATE}, "private field in clear"
        fields["content_key"], private, body = decrypt(header, body, fields["nonce"], wrapped,
                                                       secrets)
        fields.update((FIELDS[kind][0], FIELDS[kind][1](value)) for kind, value, _ in private)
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


def read_files(frames, **keys):
    """Every file in the frames' bytes, repeats included. The keys are those of read_file."""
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
            files.append(File(transport_id, unit.toggle, size,
                              *read_file(header, body or b"", **keys)))
            assert files[-1].priority == PRIORITIES[unit.id], "packet ID"
            del held[transport_id, tag, unit.id, unit.toggle]
    assert not held, "a file is incomplete"
    return files
