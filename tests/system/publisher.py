"""A publisher's web server on loopback, and alerts and indexes of our own writing to put on it."""

import http.server
import json
import ssl
import subprocess
import threading
from datetime import datetime, timedelta, timezone

from station import API, wait_until

NORTH_SEA = "54,6 54,8 55,8 55,6 54,6"
BISCAY = "44,-5 44,-3 46,-3 46,-5 44,-5"
START = datetime.now(timezone.utc)


def moment(minutes):
    return (START + timedelta(minutes=minutes)).strftime("%Y-%m-%dT%H:%M:%S+00:00")


def alert(name, *, event="Gale Warning", polygons=(NORTH_SEA,), status="Actual", kind="Alert",
          refers=None, sent=-30, expires=360, more=""):
    """A CAP 1.2 alert. `sent` and `expires` are minutes from now."""
    areas = "".join(f"<area><areaDesc>Sea</areaDesc><polygon>{ring}</polygon></area>"
                    for ring in polygons)
    references = f"<references>met@example.org,{refers},{moment(-30)}</references>"
    return (f'<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>{name}</identifier>'
            f"<sender>met@example.org</sender><sent>{moment(sent)}</sent><status>{status}</status>"
            f"<msgType>{kind}</msgType><scope>Public</scope>{references if refers else ''}"
            f"<info><language>en</language><category>Met</category><event>{event}</event>"
            "<urgency>Expected</urgency><severity>Moderate</severity><certainty>Likely</certainty>"
            + (f"<expires>{moment(expires)}</expires>" if expires else "")
            + f"<headline>{event} {name}</headline><description>Southwest 8.</description>{areas}"
            f"</info>{more}</alert>")


def holding(text):
    """An Atom entry that holds a whole alert."""
    return f'<entry><title>Alert</title><content type="text/xml">{text}</content></entry>'


def linking(name, link, *, summary=False, updated=-20):
    """An Atom entry that links to an alert, with or without content of its own."""
    fields = ("<summary>Gale, in brief.</summary><cap:event>Gale Warning</cap:event>"
              f"<cap:status>Actual</cap:status><cap:expires>{moment(360)}</cap:expires>")
    return (f"<entry><id>{name}</id><title>Summary of {name}</title>"
            f'<updated>{moment(updated)}</updated><link href="{link}"/>'
            f"{fields if summary else ''}</entry>")


def atom(*entries):
    return ('<feed xmlns="http://www.w3.org/2005/Atom" '
            f'xmlns:cap="urn:oasis:names:tc:emergency:cap:1.2">{"".join(entries)}</feed>')


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        page = self.server.pages.get(self.path.partition("?")[0], (404, {}, b"gone"))
        status, headers, body = page(self) if callable(page) else page
        body = body.encode() if isinstance(body, str) else body
        if any(name in headers and headers[name] == self.headers[condition] for name, condition in
               (("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since"))):
            status, body = 304, b""
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Publisher(http.server.ThreadingHTTPServer):
    """Serves `pages`, {path: (status, headers, body) or a function that gives them}, and keeps each
    request. With a folder for a new certificate it speaks HTTPS."""

    request_queue_size = 64

    def __init__(self, certificate_folder=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.pages, self.requests, self.released = {}, [], threading.Event()
        self.host = f"127.0.0.1:{self.server_port}"
        self.origin = f"{'https' if certificate_folder else 'http'}://{self.host}"
        if certificate_folder:
            self.certificate, key = certificate_folder / "cert.pem", certificate_folder / "key.pem"
            subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                            "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=publisher",
                            "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key,
                            "-out", self.certificate], check=True, capture_output=True)
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.certificate, key)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """The station hangs up on what it refuses."""

    def put(self, path, body, status=200, **headers):
        """Publishes a page and returns its address. In a header's name, _ stands for -."""
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        self.pages[path] = (status, named, body)
        return self.origin + path

    def stall(self, path, body=""):
        """Publishes a page that is not answered until `released` is set."""
        self.pages[path] = lambda _: self.released.wait() and (200, {}, body)
        return self.origin + path

    def asked(self, path):
        """The headers of each request for a path."""
        return [headers for target, headers in self.requests if target.partition("?")[0] == path]


def create_source(station, status=201, **rules):
    return station.request("POST", f"{API}/sources", json.dumps(rules), status=status).json


class Source:
    """A source on a station. Unless the rules say otherwise it polls only when asked, and its
    messages need no approval. With `wait`, its first poll has ended."""

    def __init__(self, station, name, wait=True, **rules):
        self.station, self.name, self.path = station, name, f"/sources/{name}"
        if name != "inbox":
            create_source(station, name=name, **{"interval": "1h", "auto_approve": True, **rules})
        if wait:
            self.wait_for_poll(0)

    @property
    def health(self):
        return self.station.get(self.path)["health"]

    def wait_for_poll(self, before):
        def ended():
            health = self.health
            return health["counts"]["polls"] > before and not health["polling"] and health
        return wait_until(ended, what=f"a poll of {self.name}")

    def poll(self):
        """Polls, and returns the health afterwards."""
        answer = self.station.request("POST", f"{API}{self.path}/poll", status=200).json
        return self.wait_for_poll(answer["health"]["counts"]["polls"])

    def change(self, **rules):
        """Changes rules, and returns the health after the poll that follows."""
        return self.wait_for_poll(
            self.station.patch(self.path, **rules)["health"]["counts"]["polls"])

    def messages(self, **filters):
        """Its messages, oldest first."""
        return self.station.get("/messages", source=self.name, limit=1000,
                                **filters)["messages"][::-1]

    def in_force(self):
        return sorted(each["reference"] for each in self.messages(state="in_force"))

    def notes(self, cause):
        return [note for note in self.health["recent"] if note["cause"] == cause]

    def wait_for_alarms(self, *kinds):
        """Waits until exactly these alarms are raised about it, and returns them."""
        def raised():
            return [each for each in self.station.get("/alarms", limit=1000)["alarms"]
                    if each["subject"] == self.name and each["state"] != "cleared"]
        wait_until(lambda: sorted(each["kind"] for each in raised()) == sorted(kinds),
                   what=f"the alarms {kinds}")
        return raised()
