"""proto/openapi.yaml and the server say the same. The client in station.py checks each response."""

import json
import subprocess
from email.message import Message
from types import SimpleNamespace

import jsonschema
import pytest

import contract
import examples
from station import API, BIN


def every_node(node):
    yield node
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    for child in children:
        yield from every_node(child)


def test_the_route_table_equals_the_document():
    table = subprocess.run([BIN / "shorecast-api", "--routes"], capture_output=True, check=True)
    served = {(route["method"], route["path"]):
              (sorted(route["query"]), route["public"], sorted(route["scopes"]))
              for route in map(json.loads, table.stdout.splitlines())}
    described = {}
    for key, operation in contract.operations().items():
        parameters = map(contract.resolve, operation.get("parameters", []))
        described[key] = (sorted(each["name"] for each in parameters if each["in"] == "query"),
                          operation.get("security") == [], sorted(operation["x-scopes"]))
        if operation["x-scopes"]:
            assert {"401", "403"} <= set(operation["responses"]), key
    assert served == described


def test_the_document_is_sound_and_strict(shorecast):
    document = contract.document()
    assert document["info"]["version"] == json.loads(shorecast("version").stdout)["version"]
    names = [operation["operationId"] for operation in contract.operations().values()]
    assert len(set(names)) == len(names)
    references = [node for node in every_node(document)
                  if isinstance(node, dict) and "$ref" in node]
    assert all(contract.resolve(node) for node in references)
    for name, schema in document["components"]["schemas"].items():
        jsonschema.Draft202012Validator.check_schema(schema)
        assert {"$ref": f"#/components/schemas/{name}"} in references
        if schema.get("type") == "object":
            assert schema["additionalProperties"] is False, name
            assert set(schema.get("required", [])) <= set(schema["properties"]), name


@pytest.mark.parametrize("status, media_type, body", [
    (200, "application/json", {"status": "ok", "extra": 1}),
    (200, "application/json", {}),
    (200, "text/plain", {"status": "ok"}),
    (202, "application/json", {"status": "ok"}),
    (503, "application/problem+json",  # without Retry-After
     {"type": "about:blank", "title": "Down", "status": 503, "detail": "down"}),
])
def test_a_response_that_departs_from_it_is_caught(status, media_type, body):
    headers = Message()
    headers["Content-Type"] = media_type
    response = SimpleNamespace(status=status, headers=headers, json=body, body=b"")
    with pytest.raises((AssertionError, jsonschema.ValidationError)):
        contract.check_response("GET", "/healthz", response)


def test_every_example_names_an_operation():
    assert not examples.unknown_operations()


def test_every_operation_can_succeed_and_wants_a_token(station):
    message = station.submit(b"EXERCISE", priority="safety", mmsi="232001234", group="023200001",
                             area="50,-5,51,-4|54.2,7.5,30")
    station.wait_for_delivery(message["id"], "confirmed")  # so that no list is empty
    for (method, template), operation in contract.operations().items():
        made = examples.prepare(station, operation)
        answer = examples.send(station, method, template, made)
        assert answer.status in (200, 201, 202), (operation["operationId"], answer.body)
        for name in [method, "HEAD"] if method == "GET" else [method]:
            examples.send(station, name, template, made, headers={"Authorization": None},
                          status=401 if operation["x-scopes"] else answer.status)


def test_the_server_gives_out_the_document(station):
    served = station.request("GET", f"{API}/openapi.yaml", status=200)
    assert served.body == contract.DOCUMENT.read_bytes()
