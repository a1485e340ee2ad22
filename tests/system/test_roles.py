"""Every route with every role, against expectations that are written here and nowhere else."""

import copy
import json
import subprocess

import pytest

import contract
import examples
from station import API, BIN, bearer

ROLES = ("viewer", "source", "operator", "approver", "administrator")
ANYONE = (None, *ROLES)
READERS = ("viewer", "operator", "approver", "administrator")
SUBMITTERS = ("source", "operator", "administrator")
OPERATORS = ("operator", "administrator")
APPROVERS = ("approver", "administrator")
ADMINISTRATORS = ("administrator",)
AUTHOR = "author"  # a source, for a message of its own

EXPECTED = [
    (ANYONE, "checkHealth openSession getConsole getConsoleFile"),
    (ROLES, "getDescription getSession closeSession changeOwnPassword listMessages listSeries"),
    ((*READERS, AUTHOR), "getMessage getMessageContent getMessageBroadcast getMessageRecord "
                         "getMessageS124"),
    ((*OPERATORS, AUTHOR), "cancelMessage deleteMessage"),
    (SUBMITTERS, "submitMessage"),
    (READERS, "getStatus listTransmitters getTransmitter listTransmissions getQueue getMonitor "
              "listReadings listHeardFiles getHeardFileContent getSea listenToEvents listAlarms "
              "getMap getBulletin listSources getSource listSigningKeys getMetrics getSchedule "
              "getNavtex listNavtexSendings listHeardNavtex getSignal"),
    (OPERATORS, "changeTransmitter changeSea changeMessage repeatMessage acknowledgeAlarm "
                "changeNavtexChannel sendBulletin pollSource"),
    (READERS, "getTelex listTelexCalls getTelexCall getShip"),
    (OPERATORS, "changeTelex placeTelexCall addTelexText handOverTelexCall breakIntoTelexCall "
                "askTelexAnswerBack endTelexCall abortTelexCall readTelexCall makeShipCall"),
    (READERS, "listBoards getBoard getBoardKey listNeighbours getSharingPlan listAllocations"),
    (OPERATORS, "createBoard changeBoard deleteBoard scheduleBoard createNeighbour "
                "changeNeighbour deleteNeighbour changeSharingPlan"),
    (READERS, "listSeaShips getSeaShipFile listHeardVdes"),
    (OPERATORS, "changeSeaShip sendFromSeaShip"),
    (READERS, "getVdes getVdesSlots listVdesShips listVdesTransfers getVdesTransfer listVdesInbox "
              "getVdesItemContent"),
    (OPERATORS, "changeVdes pollVdesShip sendVdesShortMessage sendVdesObservation"),
    (APPROVERS, "approveMessage rejectMessage"),
    (ADMINISTRATORS, "createUser listUsers getUser changeUser deleteUser createToken listTokens "
                     "getToken revokeToken listAuditEntries exportAudit verifyAudit createSeries "
                     "changeSeries createSource changeSource deleteSource addSigningKey "
                     "revokeSigningKey listRecipientKeys addRecipientKey revokeRecipientKey"),
]
ALLOWED = {name: roles for roles, names in EXPECTED for name in names.split()}
OPERATIONS = {operation["operationId"]: (*key, operation)
              for key, operation in contract.operations().items()}
# A machine has no session to close and no password to change.
FOR_USERS = {"closeSession", "changeOwnPassword"}


@pytest.fixture(scope="module")
def tokens(shared_station):
    return {role: shared_station.add_token(f"a-{role}", role) for role in ROLES}


def test_every_route_has_one_expectation():
    table = subprocess.run([BIN / "shorecast-api", "--routes"], capture_output=True, check=True)
    served = [contract.operations()[route["method"], route["path"]]["operationId"]
              for route in map(json.loads, table.stdout.splitlines())]
    assert sorted(name for _, names in EXPECTED for name in names.split()) == sorted(served)


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_role_can_do_just_what_is_expected(shared_station, tokens, name):
    (method, template, operation), allowed = OPERATIONS[name], ALLOWED[name]

    def send(made, role, verb=method, **options):
        headers = bearer(tokens[role]) if role else {"Authorization": None}
        return examples.send(shared_station, verb, template, made, headers=headers, **options)

    made = examples.prepare(shared_station, operation)
    for role in set(ANYONE) - set(allowed):
        if role == "source" and AUTHOR in allowed:
            assert send(made, role).status in (403, 404)
            continue
        refusal = send(made, role, status=403 if role else 401)
        assert not role or "needs the scope" in refusal.json["detail"]
        if method == "GET":
            send(made, role, "HEAD", status=refusal.status)

    for role in allowed:
        maker = shared_station
        if role == AUTHOR:
            role, maker = "source", copy.copy(shared_station)
            maker.token = tokens[role]
        if name in FOR_USERS:
            send(made, role, status=409)
        else:
            answer = send(examples.prepare(maker, operation), role)
            assert answer.status in (200, 201, 202), (role, answer.body)


def test_a_user_has_the_rights_of_all_its_roles(shared_station):
    shared_station.add_user("both", "source", "approver")
    session = shared_station.log_in("both")
    shared_station.request("POST", f"{API}/messages", b"EXERCISE", headers=bearer(session),
                           status=201)
    shared_station.call("GET", "/status", token=session)
    shared_station.call("PATCH", "/sea", {}, token=session, status=403)


def test_no_route_takes_a_change_by_cookie_alone(shared_station):
    opened = shared_station.request("POST", f"{API}/session",
                                    json.dumps({"token": shared_station.token}), status=201)
    headers = {"Authorization": None, "Cookie": opened.headers["Set-Cookie"].partition(";")[0]}
    for name, (method, template, _) in OPERATIONS.items():
        if method != "GET" and None not in ALLOWED[name]:
            path = template.replace("{", "").replace("}", "")
            refusal = shared_station.request(method, path, headers=headers, status=403)
            assert refusal.json["field"] == "X-CSRF-Token"


def test_nobody_approves_their_own_draft_through_a_second_token(start_station):
    station = start_station("[messages]\napproval = yes\n")
    station.add_user("Author", "operator", "approver")
    session = station.log_in("author")
    second = station.call("POST", "/tokens", {"name": "other", "user": "AUTHOR"})["token"]
    draft = station.request("POST", f"{API}/messages", b"EXERCISE DRAFT", status=201,
                            headers=bearer(session)).json
    path = f"/messages/{draft['messages'][0]['id']}/approve"
    station.call("POST", path, token=second, status=403)
    station.call("POST", path)


def test_a_tokens_max_priority_holds(shared_station):
    token = shared_station.add_token("weather", "source", max_priority="safety")
    for priority, status in (("urgency", 403), ("safety", 201)):
        shared_station.request("POST", f"{API}/messages", b"EXERCISE", headers=bearer(token),
                               query={"priority": priority}, status=status)
