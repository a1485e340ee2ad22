"""Users, tokens, sessions and the limits on failed log-ins."""

import hashlib
import http.client
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from examples import unique
from station import API, PASSWORD, Station, bearer, wait_until
from test_api_limits import MEMORY_LIMIT

SESSION = f"{API}/session"
OTHER_PASSWORD = "neap tide at dusk"


def attempt(station, source=None, headers=None, status=None, **body):
    return station.request("POST", SESSION, json.dumps(body), source=source, status=status,
                           headers={"Authorization": None, **(headers or {})})


def who(station, token, status=200):
    return station.call("GET", "/session", token=token, status=status)


def stored(station, sql, *values):
    with closing(sqlite3.connect(station.state / "api.db")) as store, store:
        return store.execute(sql, values).fetchall()


def audit_of(station, action):
    """The trail's entries for one action, oldest first."""
    return station.get("/audit", action=action, limit=1000)["entries"][::-1]


class Browser:
    """Holds the cookie of a log-in."""

    def __init__(self, station, **body):
        self.station = station
        answer = attempt(station, status=201, **body)
        self.session = answer.json
        self.cookie, *self.attributes = answer.headers["Set-Cookie"].split("; ")

    def request(self, method, path, status, body=None, **headers):
        headers = {"Authorization": None, "Cookie": f"theme=night; {self.cookie}",
                   **{name.replace("_", "-"): text for name, text in headers.items()}}
        return self.station.request(method, API + path, body, headers=headers, status=status)


@pytest.fixture
def user(shared_station):
    """The name of a new operator on the shared station."""
    return shared_station.add_user(unique("Watch"), "operator")["name"]


# ---- Users ----

def test_a_user_is_made_changed_and_deleted(station):
    made = station.add_user("Watch1", "approver", "source")
    assert (made["roles"], made["scopes"]) == (["source", "approver"],
                                               ["read", "submit", "approve"])
    assert station.get("/users") == {"users": [made]} and station.get("/users/WATCH1") == made
    session = station.log_in("watch1")
    token = station.call("POST", "/tokens", {"name": "Laptop", "user": "watch1"})["token"]
    assert who(station, session)["name"] == who(station, token)["name"] == "Watch1"
    assert station.get("/users/watch1")["last_login_at"]

    station.patch("/users/watch1", roles=["viewer"])
    assert who(station, session)["scopes"] == who(station, token)["scopes"] == ["read"]

    station.patch("/users/watch1", disabled=True)
    who(station, session, 401), who(station, token, 401)
    attempt(station, name="watch1", password=PASSWORD, status=401)
    station.patch("/users/watch1", disabled=False)
    who(station, session, 401), who(station, token)

    session = station.log_in("watch1")
    station.call("DELETE", "/users/watch1")
    station.call("GET", "/users/watch1", status=404)
    assert station.add_user("WATCH1", "viewer")["name"] == "Watch1"
    who(station, session, 401), who(station, token, 401)
    assert [(each["actor"], each["target"]) for action in ("created", "changed", "deleted")
            for each in audit_of(station, f"user.{action}")] == [("admin", "Watch1")] * 6


@pytest.mark.parametrize("change, field, status", [
    ({"name": "feed:x"}, "name", 400), ({"name": ""}, "name", 400), ({"name": ".."}, "name", 400),
    ({"name": "a" * 65}, "name", 400), ({"name": "\u0430dmin"}, "name", 400),
    ({"name": None}, "name", 400), ({"name": 7}, "name", 400),
    ({"name": "Station"}, "name", 409), ({"name": "ADMIN"}, "name", 409),
    ({"roles": []}, "roles", 400), ({"roles": ["viewer", "captain"]}, "roles", 400),
    ({"roles": "viewer"}, "roles", 400), ({"role": "viewer"}, "role", 400),
])
def test_a_bad_name_or_role_is_refused_for_both_kinds(shared_station, change, field, status):
    good = {"name": "refused", "roles": ["viewer"]}
    for path, body in (("/users", {**good, "password": PASSWORD}), ("/tokens", good)):
        problem = shared_station.call("POST", path, {**body, **change}, status=status)
        assert problem["field"] == field
    assert not stored(shared_station, "SELECT 1 FROM names WHERE name = 'refused'")


@pytest.mark.parametrize("password", [None, "eleven char", "x" * 1025, "a line that ends\n"])
def test_a_bad_password_is_refused(shared_station, password):
    body = {"name": "refused", "roles": ["viewer"], "password": password}
    assert shared_station.call("POST", "/users", body, status=400)["field"] == "password"


def test_users_and_machines_share_no_name(shared_station, user):
    machine = unique("Met")
    first = shared_station.add_token(machine, "source")
    for name in (user.upper(), machine.upper()):
        body = {"name": name, "roles": ["approver"]}
        shared_station.call("POST", "/tokens", body, status=409)
        shared_station.call("POST", "/users", {**body, "password": PASSWORD}, status=409)
    second = shared_station.add_token(machine.upper(), "source", rotate=True)
    assert who(shared_station, first)["name"] == who(shared_station, second)["name"] == machine
    shared_station.call("DELETE", f"/users/{user}")
    shared_station.call("POST", "/tokens", {"name": user, "roles": ["approver"]}, status=409)


def test_the_stored_password_is_scrypt_as_python_computes_it(shared_station, user):
    [(text,)] = stored(shared_station, "SELECT password FROM users WHERE name = ?", user)
    kind, log2_n, r, p, salt, key = text.split("$")
    assert (kind, log2_n, r, p) == ("scrypt", "13", "8", "10")
    assert hashlib.scrypt(PASSWORD.encode(), salt=bytes.fromhex(salt), n=8192, r=8, p=10,
                          dklen=32).hex() == key


def test_changing_ones_own_password_needs_the_old_one(shared_station):
    station, name = shared_station, unique("chief")
    station.add_user(name, "administrator")
    here, elsewhere = station.log_in(name), station.log_in(name)
    station.call("PATCH", f"/users/{name.upper()}", {"password": OTHER_PASSWORD}, token=here,
                 status=403)
    change = {"old_password": "not the old one", "new_password": OTHER_PASSWORD}
    station.call("POST", "/session/password", change, token=here, status=403)
    station.call("POST", "/session/password", {**change, "old_password": PASSWORD}, token=here)
    who(station, here), who(station, elsewhere, 401)
    attempt(station, name=name, password=PASSWORD, status=401)
    station.log_in(name, OTHER_PASSWORD)
    station.call("POST", "/session/password", change, status=409)

    station.patch(f"/users/{name}", password=PASSWORD)
    who(station, here, 401), who(station, station.log_in(name))


def test_the_station_cannot_be_locked(shared_station):
    [own] = [each for each in shared_station.get("/tokens", limit=1000)["tokens"]
             if each["built_in"]]
    assert "admin.token" in shared_station.call("DELETE", f"/tokens/{own['id']}",
                                                status=409)["detail"]


# ---- Tokens ----

def test_a_token_is_narrowed_listed_and_revoked(shared_station, user):
    station = shared_station
    made = station.call("POST", "/tokens", {"name": "Bridge <b>", "user": user,
                                            "scopes": ["submit"], "max_priority": "safety"})
    token, path = made.pop("token"), f"/tokens/{made['id']}"
    assert station.get("/tokens", user=user.lower()) == {"tokens": [made], "next": None}
    assert made["last_used_at"] is None and made["created_by"] == "admin"
    seen = who(station, token)
    assert (seen["name"], seen["scopes"], seen["max_priority"]) == (user, ["submit"], "safety")
    assert "scope read" in station.call("GET", "/status", token=token, status=403)["detail"]
    sent = station.request("POST", f"{API}/messages", b"EXERCISE", headers=bearer(token),
                           status=201)
    assert sent.json["messages"][0]["submitted_by"] == user and station.get(path)["last_used_at"]

    station.patch(f"/users/{user}", roles=["approver"])
    assert (who(station, token)["roles"], who(station, token)["scopes"]) == ([], [])
    session = station.call("POST", "/session", {"token": token, "bearer": True})["token"]
    assert who(station, session)["max_priority"] == "safety"
    revoked = station.call("DELETE", path)
    assert revoked["state"] == "revoked" and station.call("DELETE", path) == revoked
    who(station, token, 401), who(station, session, 401)
    station.call("DELETE", "/tokens/none", status=404)


@pytest.mark.parametrize("change, status", [
    ({"roles": ["approver"]}, 422), ({"scopes": ["approve"]}, 422), ({"user": "nobody"}, 422),
    ({"scopes": ["read", "reed"]}, 400), ({"scopes": []}, 400), ({"max_priority": "high"}, 400),
    ({"valid_for": "soon"}, 400), ({"valid_for": "0"}, 400), ({"name": "two\nlines"}, 400),
    ({"expires_at": "2001-01-01T00:00:00Z"}, 400),
])
def test_a_bad_token_is_refused(shared_station, user, change, status):
    body = {"name": "Laptop", "user": user, **change}
    assert shared_station.call("POST", "/tokens", body, status=status)["field"] in change


def test_a_token_and_its_session_expire_together(shared_station):
    made = shared_station.call("POST", "/tokens", {"name": unique("brief"), "roles": ["viewer"],
                                                   "valid_for": "3s"})
    session = attempt(shared_station, token=made["token"], bearer=True, status=201).json
    assert session["expires_at"] == made["expires_at"]
    wait_until(lambda: shared_station.get(f"/tokens/{made['id']}")["state"] == "expired")
    who(shared_station, made["token"], 401), who(shared_station, session["token"], 401)


def test_revoking_stops_an_upload_that_has_begun(shared_station):
    made = shared_station.call("POST", "/tokens", {"name": unique("slow"), "roles": ["source"]})
    with closing(shared_station.connect()) as connection:
        connection.request("POST", f"{API}/messages", b"GALE",
                           {**bearer(made["token"]), "Content-Length": "8"})
        wait_until(lambda: shared_station.get(f"/tokens/{made['id']}")["last_used_at"])
        shared_station.call("DELETE", f"/tokens/{made['id']}")
        connection.send(b" NOW")
        assert connection.getresponse().status == 401


def test_revoking_cuts_a_download_that_has_begun(station):
    message = station.submit(bytes(16 << 20), valid_for="300d")
    made = station.call("POST", "/tokens", {"name": "slow", "roles": ["viewer"]})
    with closing(station.connect()) as connection:
        connection.request("GET", f"{API}/messages/{message['id']}/content", None,
                           bearer(made["token"]))
        answer = connection.getresponse()
        station.call("DELETE", f"/tokens/{made['id']}")
        wait_until(lambda: any(each["actor"] == "slow" for each in station.events("http.request")))
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            answer.read()


def test_logging_out_ends_an_event_stream(shared_station, user):
    session = shared_station.log_in(user)
    with closing(shared_station.connect()) as connection:
        connection.request("GET", f"{API}/events", None, bearer(session))
        answer = connection.getresponse()
        shared_station.call("DELETE", "/session", token=session)
        assert answer.status == 200 and answer.read().endswith(b"\n\n")


def test_all_outlasts_a_restart_and_no_secret_is_kept(station):
    station.add_user("watch1", "operator")
    made = station.call("POST", "/tokens", {"name": "met", "roles": ["source"]})
    session, browser = station.log_in("watch1"), Browser(station, name="watch1", password=PASSWORD)
    attempt(station, name="typed-in-the-wrong-box", password=OTHER_PASSWORD, status=401)
    who(station, made["token"])
    used = station.get(f"/tokens/{made['id']}")["last_used_at"]
    assert stored(station, "SELECT last_used_at FROM tokens WHERE name = 'met'") == [(None,)]
    station.stop()
    secrets = (PASSWORD, OTHER_PASSWORD, "typed-in-the-wrong-box", made["token"], session,
               browser.cookie.partition("=")[2], browser.session["csrf_token"])
    everything = b"".join(path.read_bytes() for path in station.folder.rglob("*") if path.is_file())
    assert [each for each in secrets if each.encode() in everything] == []
    station.start()
    assert station.get(f"/tokens/{made['id']}")["last_used_at"] == used
    who(station, session), browser.request("GET", "/session", 200)


# ---- Sessions ----

def test_a_cookie_changes_nothing_without_proof_of_its_page(shared_station, user):
    browser = Browser(shared_station, name=user, password=PASSWORD)
    assert {"HttpOnly", "SameSite=Strict", "Path=/"} <= set(browser.attributes)
    [age] = [int(each[8:]) for each in browser.attributes if each.startswith("Max-Age=")]
    assert age > 13 * 3600 and "Secure" not in browser.attributes and "token" not in browser.session
    csrf = browser.request("GET", "/session", 200).json["csrf_token"]
    origin = f"http://{shared_station.listen}"
    for wrong in (None, "", csrf[:-1], Browser(shared_station, token=shared_station.token)
                  .session["csrf_token"]):
        browser.request("PATCH", "/sea", 403, "{}", X_CSRF_Token=wrong, Origin=origin)
    for wrong in ("null", "http://127.0.0.1", origin + "0", "https://other.example"):
        browser.request("PATCH", "/sea", 403, "{}", X_CSRF_Token=csrf, Origin=wrong)
        attempt(shared_station, headers={"Origin": wrong}, token=shared_station.token, status=403)
    browser.request("PATCH", "/sea", 403, "{}", X_CSRF_Token=csrf, Sec_Fetch_Site="same-site")
    browser.request("PATCH", "/sea", 200, "{}", X_CSRF_Token=csrf, Origin=origin)
    who(shared_station, browser.cookie.partition("=")[2], 401)

    browser.request("DELETE", "/session", 403)
    assert "Max-Age=0" in browser.request("DELETE", "/session", 200,
                                          X_CSRF_Token=csrf).headers["Set-Cookie"]
    browser.request("GET", "/session", 401)


def test_a_pasted_token_opens_a_session_under_a_cookie_of_the_stations_own(shared_station):
    browser = Browser(shared_station, token=f" {shared_station.token}\n")
    assert (browser.session["name"], browser.session["roles"]) == ("admin", ["administrator"])
    with Station() as other:
        cookie = Browser(other, token=other.token).cookie
    assert cookie.split("=")[0] != browser.cookie.split("=")[0]


def test_a_session_ends_on_time_and_cannot_renew_itself(shared_station, user):
    session = shared_station.log_in(user)
    attempt(shared_station, token=session, status=401)
    stored(shared_station, "UPDATE sessions SET expires_at = expires_at - ? WHERE user = ?",
           16 * 3600 * 10**9, user)
    who(shared_station, session, 401)
    shared_station.call("DELETE", "/session", status=409)


def test_a_scripts_many_log_ins_end_only_its_own_oldest(shared_station):
    token = shared_station.add_token(unique("busy"), "viewer")
    browser = Browser(shared_station, token=token)
    sessions = [attempt(shared_station, token=token, bearer=True).json["token"] for _ in range(65)]
    who(shared_station, sessions[0], 401), who(shared_station, sessions[1])
    browser.request("GET", "/session", 200)


def test_a_retry_after_a_new_log_in_makes_no_second_message(shared_station, user):
    ids = {shared_station.request("POST", f"{API}/messages", b"EXERCISE", status=201, headers={
        **bearer(shared_station.log_in(user)), "Idempotency-Key": "k"}).json["messages"][0]["id"]
        for _ in range(2)}
    assert len(ids) == 1


@pytest.mark.parametrize("body", [{}, {"name": "a"}, {"password": "a"}, {"name": "a", "token": "a"},
                                  {"name": "a", "password": "x" * 1025}, {"token": 1}])
def test_a_malformed_log_in_is_refused(shared_station, body):
    attempt(shared_station, status=400, **body)


# ---- Failed log-ins ----

def test_failures_for_a_name_are_limited_alike_whether_it_exists(station):
    station.add_user("watch1", "operator")
    session = station.log_in("watch1")
    seen = []
    for name in ("watch1", "nobody"):
        answers = [attempt(station, f"127.0.0.{2 + i}", name=name.upper() if i % 2 else name,
                           password=OTHER_PASSWORD) for i in range(6)]
        assert [each.status for each in answers] == [401] * 5 + [429]
        assert 0 < int(answers[-1].headers["Retry-After"]) <= 60
        seen.append(answers[0].body)
    assert seen[0] == seen[1]
    attempt(station, "127.0.0.20", name="watch1", password=PASSWORD, status=429)
    who(station, session)
    attempt(station, name="watch1", password=PASSWORD, status=201)  # from the usual desk
    assert [each["target"] for each in audit_of(station, "login.failed")] == (
        ["watch1"] * 5 + ["(unknown)"] * 5)


def test_failures_from_an_address_are_limited_and_the_trail_is_bounded(station):
    station.add_user("watch1", "operator")
    assert [attempt(station, token="sc_wrong").status for _ in range(21)] == [401] * 20 + [429]
    attempt(station, name="watch1", password=PASSWORD, status=429)
    attempt(station, "127.0.0.2", name="watch1", password=PASSWORD, status=201)
    attempt(station, token=station.token, status=201)
    station.stop()
    station.start()
    assert len(audit_of(station, "login.failed")) == 15
    [omitted] = audit_of(station, "login.failures_omitted")
    assert omitted["detail"] == {"count": 5}


def test_log_ins_at_once_gain_no_guesses_and_stay_within_memory(station):
    station.add_user("watch1", "operator")
    with ThreadPoolExecutor(7) as pool:
        def statuses(password):
            return sorted(pool.map(
                lambda _: attempt(station, name="watch1", password=password).status, range(7)))
        assert statuses(PASSWORD) == [201] * 7
        assert statuses(OTHER_PASSWORD) == [401] * 5 + [429] * 2
    assert station.peak_memory("api") < MEMORY_LIMIT
