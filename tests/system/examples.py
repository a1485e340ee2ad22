"""How to make each operation of proto/openapi.yaml succeed on a fresh station.

An operation that needs nothing has no entry: it is sent with the body {} if it takes one. Any
other has a function here, marked with its operationId. The function sets up what it needs, as the
administrator, and returns an Example. It may be called many times on one station, in any order
with the others, so what it makes takes a name from unique().
"""

import itertools
import json
import sqlite3
from dataclasses import dataclass, field

import contract
from station import API, PASSWORD, wait_until

EXAMPLES = {}
SERIAL = itertools.count(1)


@dataclass
class Example:
    """`path` fills the path's {names}. A `body` that is a dict is sent as JSON. `stream` marks a
    response that never ends, of which only the head is read. `token` stands in for the
    administrator's."""

    path: dict = field(default_factory=dict)
    body: object = None
    query: dict = None
    stream: bool = False
    token: str = None


def example(*operation_ids):
    def register(function):
        EXAMPLES.update(dict.fromkeys(operation_ids, function))
        return function
    return register


def unique(prefix):
    return f"{prefix}{next(SERIAL)}"


def prepare(station, operation):
    """Sets the station up for one operation, and returns its Example."""
    made = EXAMPLES.get(operation["operationId"], lambda _: Example())(station)
    if made.body is None and "requestBody" in operation:
        made.body = {}
    return made


def send(station, method, template, made, **options):
    """Sends an Example. The options are those of Station.request."""
    body = json.dumps(made.body) if isinstance(made.body, dict) else made.body
    if made.token:
        options["headers"] = {"Authorization": f"Bearer {made.token}", **options.get("headers", {})}
    return station.request(method, template.format(**made.path), body, query=made.query,
                           head_only=made.stream, **options)


def unknown_operations():
    """The entries that name no operation."""
    return set(EXAMPLES) - {each["operationId"] for each in contract.operations().values()}


# ---- Users, tokens and sessions ----

@example("openSession")
def a_log_in(station):
    return Example(body={"token": station.token})


@example("closeSession")
def a_session(station):
    opened = station.call("POST", "/session", {"token": station.token, "bearer": True})
    return Example(token=opened["token"])


@example("changeOwnPassword")
def a_password_change(station):
    name = station.add_user(unique("user"), "viewer")["name"]
    token = station.call("POST", "/tokens", {"name": "example", "user": name})["token"]
    return Example(body={"old_password": PASSWORD, "new_password": PASSWORD + "!"}, token=token)


@example("createUser")
def a_new_user(_):
    return Example(body={"name": unique("user"), "password": PASSWORD, "roles": ["viewer"]})


@example("getUser", "changeUser", "deleteUser")
def a_user(station):
    return Example({"name": station.add_user(unique("user"), "viewer")["name"]})


@example("createToken")
def a_new_token(_):
    return Example(body={"name": unique("machine"), "roles": ["source"]})


@example("getToken", "revokeToken")
def a_token(station):
    return Example({"id": station.call("POST", "/tokens", a_new_token(station).body)["id"]})


# ---- Messages ----

@example("submitMessage")
def a_file(_):
    return Example(body=unique("EXERCISE ").encode())


@example("getMessage", "deleteMessage", "cancelMessage", "getMessageContent",
         "getMessageBroadcast", "getMessageRecord", "getMessageS124", "changeMessage",
         "repeatMessage")
def a_message(station):
    return Example({"id": station.submit(unique("EXERCISE ").encode())["id"]})


@example("approveMessage", "rejectMessage")
def a_draft(station):
    return Example({"id": station.submit(unique("EXERCISE ").encode(), draft="yes")["id"]})


@example("createSeries")
def a_new_series(_):
    return Example(body={"id": unique("series-"), "title": unique("SERIES ")})


@example("changeSeries")
def a_series(station):
    return Example({"id": send(station, "POST", f"{API}/series", a_new_series(station)).json["id"]})


# ---- Sources ----

@example("createSource")
def a_new_source(station):
    folder = station.folder / unique("watched-")
    folder.mkdir()
    return Example(body={"name": folder.name, "folder": str(folder)})


@example("getSource", "changeSource", "deleteSource", "pollSource")
def a_source(station):
    made = send(station, "POST", f"{API}/sources", a_new_source(station), status=201)
    return Example({"id": made.json["id"]})


# ---- Transmitters and the monitor ----

@example("getTransmitter", "changeTransmitter", "listTransmissions")
def the_transmitter(_):
    return Example({"id": "main"})


@example("getHeardFileContent")
def a_heard_file(station):
    if not station.get("/monitor/files")["files"]:
        message = station.submit(b"EXERCISE", priority="urgency")
        station.wait_for_delivery(message["id"], "confirmed")
    return Example({"id": station.request("GET", f"{API}/monitor/files").json["files"][0]["id"]})


# ---- The VDES shore station ----

@example("sendVdesShortMessage")
def a_short_message(_):
    return Example(body={"text": "EXERCISE"})


@example("sendVdesObservation")
def an_observation(_):
    return Example(body={"lat": 54.18, "lon": 7.89, "wspeed": 21})


@example("pollVdesShip")
def a_ship_to_poll(_):
    return Example({"id": "999000001"})


@example("getVdesTransfer")
def a_vdes_transfer(station):
    return Example({"id": station.call("POST", "/vdes/short-messages", {"text": "EXERCISE"})["id"]})


@example("getVdesItemContent")
def an_inbox_item(station):
    if not station.get("/vdes/inbox")["items"]:
        station.request("POST", f"{API}/sea/ships/999000001/send", b"NOON", query={"short": "yes"},
                        status=200)
    return Example({"id": wait_until(lambda: station.get("/vdes/inbox")["items"])[0]["id"]})


# ---- Radiotelex ----

@example("placeTelexCall")
def a_new_telex_call(station):
    station.patch("/telex", enabled=False)  # so that it stays queued, and takes any order
    return Example(body={"to": "999000002", "text": "EXERCISE", "keep_open": True})


@example("getTelexCall", "handOverTelexCall", "breakIntoTelexCall", "askTelexAnswerBack",
         "endTelexCall", "abortTelexCall", "readTelexCall")
def a_telex_call(station):
    made = station.call("POST", "/telex/calls", a_new_telex_call(station).body)
    return Example({"id": made["id"]})


@example("addTelexText")
def a_telex_line(station):
    return Example(a_telex_call(station).path, {"text": "EXERCISE"})


@example("makeShipCall")
def a_ship_in_standby(station):
    if station.get("/sea/ship")["state"] != "standby":
        station.kill("seasim")
    return Example(body={"text": "EXERCISE"})


# ---- Bulletin boards ----

@example("getBoard", "changeBoard", "deleteBoard", "scheduleBoard")
def a_draft_board(station):
    return Example({"id": station.call("POST", "/vdes/boards", {})["id"]})


@example("createNeighbour")
def a_new_neighbour(_):
    west = next(SERIAL) % 1700 / 10
    area = {"north": -60, "south": -61, "west": west, "east": west + 0.1}
    return Example(body={"name": unique("station "), "area": area})


@example("changeNeighbour", "deleteNeighbour")
def a_neighbour(station):
    made = station.call("POST", "/vdes/neighbours", a_new_neighbour(station).body)
    return Example({"id": made["id"]})


# ---- The simulated VDES ships ----

@example("changeSeaShip")
def a_vdes_ship(_):
    return Example({"id": "999000001"}, {"on": True})


@example("sendFromSeaShip")
def a_file_on_board(_):
    return Example({"id": "999000001"}, b"EXERCISE", {"to": "999000003"})


@example("getSeaShipFile")
def a_file_received_on_board(station):
    def files():
        return station.get("/sea/ships")["ships"][0]["received"]
    if not files():
        station.request("POST", f"{API}/sea/ships/999000002/send", b"\x00\x40EXERCISE",
                        query={"to": "all", "bearer": "asm"}, status=200)
    return Example({"id": "999000001", "file": wait_until(files)[0]["id"]})


# ---- Alarms and events ----

def put_event(station, service, event, **body):
    """Writes an event into a service's outbox, as the service itself would."""
    store = sqlite3.connect(station.state / f"{service}.db", timeout=30)
    with store:
        store.execute("INSERT INTO events (time, type, body)"
                      " VALUES (unixepoch() * 1000000000, ?, ?)", (event, json.dumps(body)))
    store.close()


@example("acknowledgeAlarm")
def an_alarm(station):
    if not station.get("/alarms", state="all")["alarms"]:
        put_event(station, "monitor", "alarm.raised", key="exercise:one", kind="exercise",
                  subject="one", severity="warning", text="This is an exercise.")
    alarms = wait_until(lambda: station.get("/alarms", state="all")["alarms"])
    return Example({"id": alarms[0]["id"]})


@example("listenToEvents")
def a_stream(_):
    return Example(stream=True)


# ---- Keys ----

@example("revokeSigningKey")
def a_signing_key(station):
    later = json.dumps({"effective_at": "2199-01-01T00:00:00Z"})
    made = station.request("POST", f"{API}/keys/signing", later, status=201)
    return Example({"id": made.json["id"]})


@example("addRecipientKey")
def a_ship(_):
    return Example(body={"mmsi": "257000001"})


@example("revokeRecipientKey")
def a_recipient_key(station):
    ship = json.dumps({"mmsi": "257000002"})
    made = station.request("POST", f"{API}/keys/recipients", ship, status=201)
    return Example({"id": made.json["id"]})


@example("changeNavtexChannel")
def a_navtex_channel(_):
    return Example({"id": "navtex-490"})


# ---- The console ----

@example("getConsoleFile")
def a_console_file(_):
    return Example({"name": "console.js"})
