"""The IEC 61162-450 interface, as other shore software would use it."""

import functools
import hashlib
import socket

from station import API, PATIENCE, wait_until

SHIP = "999000001"


def checked(text):
    return f"{text}*{functools.reduce(lambda a, b: a ^ b, text.lstrip('$!').encode()):02X}"


def armour(data):
    bits = "".join(f"{byte:08b}" for byte in data)
    fill = -len(bits) % 6
    values = [int((bits + "0" * fill)[at:at + 6], 2) for at in range(0, len(bits), 6)]
    return "".join(chr(value + (48 if value < 40 else 56)) for value in values), fill


def test_sentences_reach_ships_and_are_answered(start_station):
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        peer.settimeout(PATIENCE)
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            place = probe.getsockname()
        station = start_station(f"[presentation]\nlisten = 127.0.0.1:{place[1]}\n"
                                f"send_to = 127.0.0.1:{peer.getsockname()[1]}\n")

        def send(*sentences, through=peer):
            lines = "".join(f"\\{checked('s:EI0001')}\\{each}\r\n" for each in sentences)
            through.sendto(b"UdPbC\0" + lines.encode(), place)

        data, notice = b"\x12\x34HELLO", b"\xfa\x01" + bytes(range(10))
        (text, fill), (parts, _) = armour(data), armour(notice)
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.bind(("127.0.0.2", 0))
            send(checked(f"$EIEDM,9,,{SHIP},{text},{fill}"), through=stranger)
        send("$EIEDM,8,,,00,4*00", checked(f"$EIEDM,7,,{SHIP},{text},{fill}"),
             checked(f"!EIABB,02,01,3,,0,2,1,{parts[:7]},0"))
        send(checked(f"!EIABB,02,02,3,,,,,{parts[7:]},0"),
             checked(f"!EIAAB,01,01,4,,{SHIP},0,4,2,{parts},0"))
        station.request("POST", f"{API}/sea/ships/999000002/send?short=yes", data, status=200)

        expected = {checked(each) for each in (
            f"$AIEAK,7,{SHIP},Q", f"$AIEDO,7,009990001,{SHIP},{text},{fill}", f"$AIEAK,7,{SHIP},A",
            "$AIAMK,,,2,3,3", f"$AIAMK,{SHIP},,4,4,2",
            f"$AIEDM,0,999000002,009990001,{text},{fill}")}
        while expected:
            mark, tags, sentence = peer.recv(2000).decode().split("\\")
            assert mark == "UdPbC\0" and tags == checked(tags[:-3]) and sentence.endswith("\r\n")
            expected.remove(sentence.rstrip())

    wanted = {hashlib.sha256(each).hexdigest() for each in (data, notice)}
    wait_until(lambda: wanted <= {each["data_sha256"]
                                  for each in station.get("/sea/ships")["ships"][0]["received"]})
    assert len(station.get("/vdes/transfers")["transfers"]) == 2
