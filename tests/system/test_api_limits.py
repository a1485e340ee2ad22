"""The API with large bodies, broken uploads and crowds of connections."""

import hashlib
import http.client
import random
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from station import API, PATIENCE, wait_until

MESSAGES = f"{API}/messages"
LIMIT = 16 << 20
MEMORY_LIMIT = 64_000_000
OFF_AIR = "[transmitter]\nenabled = no\n"


def connect(station):
    return socket.create_connection(("127.0.0.1", station.port), PATIENCE)


def begin_upload(station, framing, token=None):
    """A connection that has sent the head of a submission."""
    client = connect(station)
    client.sendall(f"POST {MESSAGES} HTTP/1.1\r\nHost: station\r\n{framing}\r\n"
                   f"Authorization: Bearer {token or station.token}\r\n\r\n".encode())
    return client


def answer_to(station, client):
    answer = http.client.HTTPResponse(client)
    answer.begin()
    return station.read_response(answer, "POST", MESSAGES)


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def test_refusals_come_before_the_body(shared_station):
    with begin_upload(shared_station, "Content-Length: 10", token="wrong") as client:
        assert answer_to(shared_station, client).status == 401
    with begin_upload(shared_station, f"Content-Length: {LIMIT + 1}") as client:
        problem = answer_to(shared_station, client).json
    assert problem["status"] == 413 and str(LIMIT) in problem["detail"]


def test_a_client_that_sends_everything_first_still_reads_its_refusal(shared_station):
    shared_station.submit(bytes(LIMIT + 1), status=413)
    shared_station.submit(iter([bytes(LIMIT)] * 2), status=413)
    shared_station.submit(bytes(LIMIT), priorty="distress", status=400)


def test_a_chunked_body_is_refused_as_it_passes_the_limit(shared_station):
    with begin_upload(shared_station, "Transfer-Encoding: chunked") as client:
        client.sendall(chunk(bytes(LIMIT)) + chunk(b"!"))
        assert answer_to(shared_station, client).status == 413


def test_a_chunked_body_is_joined(shared_station):
    parts = [random.Random(size).randbytes(size) for size in (1, 8191, 30000, 5)]
    message = shared_station.submit(iter(parts))
    assert shared_station.content(f"/messages/{message['id']}") == b"".join(parts)


@pytest.mark.parametrize("framing, sent", [
    ("Content-Length: 100001", bytes(100000)),
    ("Transfer-Encoding: chunked", chunk(b"GALE")),
], ids=["length", "chunked"])
def test_a_cut_upload_submits_nothing(station, framing, sent):
    with begin_upload(station, f"{framing}\r\nExpect: 100-continue") as client:
        assert client.recv(100).startswith(b"HTTP/1.1 100")
        client.sendall(sent)
    cut = wait_until(lambda: station.events("http.request"))[0]
    assert (cut["status"], cut["complete"]) == (None, False)
    assert station.get("/messages")["messages"] == []
    assert not list(station.state.glob(".spool*"))


def test_one_connection_carries_many_requests(shared_station):
    connection = shared_station.connect()
    headers = {"Authorization": f"Bearer {shared_station.token}"}
    connection.connect()
    first = connection.sock
    for method, path, body, status in [("POST", MESSAGES, b"x", 201), ("HEAD", MESSAGES, None, 200),
                                       ("GET", "/x", None, 404), ("GET", MESSAGES, None, 200)]:
        connection.request(method, path, body, headers)
        assert shared_station.read_response(connection.getresponse(), method, path).status == status
        assert connection.sock is first
    connection.close()


def test_nonsense_does_no_harm(shared_station):
    good = (f"POST {MESSAGES}?name=a%20b HTTP/1.1\r\nAuthorization: Bearer {shared_station.token}"
            "\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n").encode()
    seeded = random.Random(7)
    requests = [b"GET /" + b"a" * 40000 + b" HTTP/1.1\r\n\r\n", b"GET\r\n\r\n",
                b" / HTTP/1.1\r\n\r\n"]
    for _ in range(300):
        at = seeded.randrange(len(good))
        requests.append(good[:at] + seeded.randbytes(seeded.randrange(3)) + good[at + 1:])
    pid = shared_station.pid("api")
    for request in requests:
        with connect(shared_station) as client:
            client.sendall(request)
    assert shared_station.is_healthy() and shared_station.pid("api") == pid


def test_large_transfers_stay_within_memory_and_distress_passes_them(start_station):
    station = start_station(OFF_AIR)
    noise = random.Random(1).randbytes(LIMIT - 1)
    first = station.submit(b"-" + noise, valid_for="30d")

    def download():
        return hashlib.sha256(station.content(f"/messages/{first['id']}")).hexdigest()

    with ExitStack() as stack, ThreadPoolExecutor(4) as pool:
        uploads = [stack.enter_context(begin_upload(station, f"Content-Length: {LIMIT}"))
                   for _ in range(6)]
        for client in uploads:
            client.sendall(noise)
        for number, client in enumerate(uploads):
            client.sendall(b"%d" % number)
        distress = station.submit(b"MAYDAY RELAY", priority="distress")
        downloads = [pool.submit(download) for _ in range(4)]
        assert [answer_to(station, client).status for client in uploads] == [201] * 6
        assert {each.result() for each in downloads} == {first["sha256"]}
    newest_first = [each["id"] for each in station.get("/messages")["messages"]]
    assert newest_first.index(distress["id"]) >= 3
    assert station.peak_memory("api") < MEMORY_LIMIT
    assert station.peak_memory("ingest") < MEMORY_LIMIT


def test_idle_and_slow_connections_keep_nobody_out(start_station):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < 4096:
        pytest.skip("the limit on descriptors is below 4096")
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, hard))
        station = start_station(OFF_AIR)
        resource.setrlimit(resource.RLIMIT_NOFILE, (4096, hard))
        slow = [stack.enter_context(begin_upload(station, "Content-Length: 8001"))
                for _ in range(1000)]
        for client in slow:
            client.sendall(bytes(8000))
        station.submit(b"PAN PAN", priority="urgency")
        idle = [stack.enter_context(connect(station)) for _ in range(500)]  # more than fit
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(station.submit, [bytes(LIMIT)] * 3))
        assert idle[0].recv(1) == b""
        slow[0].sendall(b"!")
        assert answer_to(station, slow[0]).status == 201
        assert station.peak_memory("api") < MEMORY_LIMIT
