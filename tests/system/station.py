"""A real station for tests and benchmarks, and a client that holds it to proto/openapi.yaml.

    with Station("[sea]\\nsnr_db = 20\\n") as station:
        message = station.submit(b"GALE WARNING", priority="urgency")
        station.wait_for_delivery(message["id"], "confirmed")
"""

import http.client
import json
import os
import select
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlencode

from contract import check_response

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SHORECAST_BIN", ROOT / "build" / "bin")).resolve()
SERVICES = ("api", "ingest", "mux", "navdat-tx", "nbdp", "vde", "tbb", "monitor", "seasim")
API = "/api/v1"
PATIENCE = 60  # seconds; only a failing test waits this long
PASSWORD = "spring tide at dawn"


def wait_until(condition, timeout=PATIENCE, what=None):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what or condition}"
        time.sleep(0.03)
    return value


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def is_running(pid):
    """Whether the process exists and has not exited."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except (FileNotFoundError, ProcessLookupError):
        return False


def reserve_port():
    """A socket that holds a free loopback port. While it is open the kernel gives that port to no
    other test, but a station can listen on it, since both sockets allow their address's reuse."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


class Response:
    """An answer that has been read whole: `status`, `headers`, `body` and `json`."""

    def __init__(self, answer, head_only=False):
        self.status, self.headers = answer.status, answer.headers
        self.body = b"" if head_only else answer.read()

    @property
    def json(self):
        return json.loads(self.body)


class Station:
    """`shorecast up` in a temporary folder, on a free port. `config` is the text of an INI file,
    and `state` names the state folder within the temporary one. With `checked=False` responses are
    not compared with the API's description, which saves a benchmark the time. `trust` is the
    certificate to trust, for a station that is configured for HTTPS."""

    open = []  # the stations that have not been closed

    def __init__(self, config=None, state="state", checked=True, trust=None):
        self.folder = Path(tempfile.mkdtemp(prefix="shorecast-"))
        self.state = self.folder / state
        self.log_file = self.folder / "station.log"
        self.config, self.checked = config, checked
        self.tls = trust and ssl.create_default_context(cafile=trust)
        self.reservation = reserve_port()
        self.port = self.reservation.getsockname()[1]
        self.listen = f"127.0.0.1:{self.port}"
        self.process = self.token = self.announcement = None
        self.log_file.touch()
        Station.open.append(self)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.__exit__(*sys.exc_info())
            raise

    def __exit__(self, failure, *_):
        if failure:
            print(self.log(), file=sys.stderr)
        self.close()

    # ---- The processes ----

    def start(self):
        """Starts the station, or starts it again on the same state, and waits until it is ready."""
        command = [BIN / "shorecast", "up", "--state", self.state, "--listen", self.listen]
        if self.config is not None:
            (self.folder / "station.ini").write_text(self.config)
            command += ["--config", self.folder / "station.ini"]
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL,
                                            stdout=subprocess.PIPE, stderr=log)
        with self.process.stdout as output:
            line = select.select([output], [], [], PATIENCE)[0] and output.readline()
        assert line, f"the station did not start:\n{self.log()}"
        self.announcement = json.loads(line)
        self.token = (self.state / "admin.token").read_text().strip()
        return self

    def stop(self, how=signal.SIGTERM):
        """Stops the station, and checks that it ended cleanly and that no service ever crashed."""
        process, self.process = self.process, None
        process.send_signal(how)
        try:
            status = process.wait(PATIENCE)
        finally:
            process.kill()
        assert status == 0, f"the station ended with {status}:\n{self.log()}"
        crashes = [death for death in self.events("service.died")
                   if not death["cause"].startswith(("signal 9 ", "exit status 0"))]
        assert not crashes, f"{crashes}\n{self.log()}"

    def crash(self):
        """Kills the supervisor, and with it every service, as a power cut would."""
        process, self.process = self.process, None
        process.kill()
        process.wait()

    def close(self):
        """Stops the station if it runs, and removes its folder."""
        try:
            if self.process:
                self.stop()
        finally:
            Station.open.remove(self)
            self.reservation.close()
            shutil.rmtree(self.folder, ignore_errors=True)

    def pid(self, service):
        """The service's process id, or None while it has none."""
        try:
            return int((self.state / "run" / f"{service}.pid").read_text())
        except FileNotFoundError:
            return None

    def kill(self, service, how=signal.SIGKILL, wait=True):
        """Signals a service and, unless `wait` is false, waits until its successor answers."""
        old = self.pid(service)
        os.kill(old, how)
        if wait:
            wait_until(lambda: self.pid(service) not in (old, None) and self.is_healthy(),
                       what=f"{service} to restart")

    def peak_memory(self, service):
        """The most bytes that the service has had resident."""
        status = Path(f"/proc/{self.pid(service)}/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])

    def log(self):
        return self.log_file.read_text(errors="replace")

    def events(self, name):
        """The log's entries for one event."""
        return [json.loads(line) for line in self.log().splitlines()
                if f'"event":"{name}"' in line and line.endswith("}")]

    # ---- The API ----

    def connect(self, source=None):
        """A connection, from the loopback address `source` if one is given."""
        options = {"timeout": PATIENCE, "source_address": source and (source, 0)}
        if self.tls:
            return http.client.HTTPSConnection("127.0.0.1", self.port, context=self.tls, **options)
        return http.client.HTTPConnection("127.0.0.1", self.port, **options)

    def read_response(self, answer, method, target, head_only=False):
        """Reads an http.client answer, and checks it against the API's description."""
        head_only = head_only and answer.status == 200
        response = Response(answer, head_only)
        if self.checked:
            check_response("HEAD" if head_only else method, target, response)
        return response

    def request(self, method, path, body=None, *, query=None, headers=None, status=None,
                head_only=False, source=None):
        """Sends a request with the administrator's token, and checks the status if one is given.
        A header whose value is None is left out. `head_only` leaves a 200's body unread."""
        target = f"{path}?{urlencode(query)}" if query else path
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        connection = self.connect(source)
        try:
            connection.request(method, target, body,
                               {name: text for name, text in headers.items() if text is not None})
            response = self.read_response(connection.getresponse(), method, target, head_only)
        finally:
            connection.close()
        assert status in (None, response.status), (
            f"{method} {target} gave {response.status}, not {status}: {response.body[:500]}")
        return response

    def get(self, path, **query):
        """The JSON at a path under /api/v1."""
        return self.request("GET", API + path, query=query, status=200).json

    def patch(self, path, status=200, **settings):
        """Changes the settings at a path under /api/v1, and returns the answer's JSON."""
        return self.request("PATCH", API + path, json.dumps(settings), status=status).json

    def call(self, method, path, body=None, *, token=None, status=None):
        """Sends JSON to a path under /api/v1 with a token, or else the administrator's, and returns
        the answer's JSON. Without `status`, the request must succeed."""
        answer = self.request(method, API + path, None if body is None else json.dumps(body),
                              headers=bearer(token or self.token), status=status)
        assert status or answer.status < 300, f"{method} {path}: {answer.body[:500]}"
        return answer.json

    def add_token(self, name, *roles, **options):
        """Issues a machine's token, and returns its secret."""
        return self.call("POST", "/tokens", {"name": name, "roles": roles, **options})["token"]

    def add_user(self, name, *roles):
        """Makes a user whose password is PASSWORD."""
        return self.call("POST", "/users", {"name": name, "password": PASSWORD, "roles": roles})

    def log_in(self, name, password=PASSWORD):
        """Logs in, and returns the session's bearer token."""
        body = {"name": name, "password": password, "bearer": True}
        return self.call("POST", "/session", body)["token"]

    def submit(self, content, status=201, key=None, **query):
        """Submits a file, and returns the message; or the problem, if `status` is not 201."""
        answer = self.request("POST", f"{API}/messages", content, query=query,
                              headers={"Idempotency-Key": key}, status=status).json
        return answer["messages"][0] if status == 201 else answer

    def message(self, message_id):
        return self.get(f"/messages/{message_id}")

    def content(self, path):
        """The bytes of "/messages/ID" or "/monitor/files/ID"."""
        return self.request("GET", f"{API}{path}/content", status=200).body

    def cancel(self, message_id, status=200):
        return self.request("POST", f"{API}/messages/{message_id}/cancel", status=status).json

    def delivery(self, message_id, bearer="navdat"):
        deliveries = self.message(message_id)["deliveries"]
        return next(each for each in deliveries if each["bearer"] == bearer)

    def wait_for_delivery(self, message_id, *states, bearer="navdat", timeout=PATIENCE):
        """Waits until a delivery is in one of `states`, and returns it."""
        def reached():
            delivery = self.delivery(message_id, bearer)
            return delivery["state"] in states and delivery
        return wait_until(reached, timeout, f"message {message_id} to be {' or '.join(states)}")

    def is_healthy(self):
        try:
            return self.request("GET", "/healthz").status == 200
        except (ConnectionError, http.client.HTTPException):
            return False
