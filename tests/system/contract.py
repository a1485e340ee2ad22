"""Compares the API's responses with proto/openapi.yaml."""

import functools
import re
from pathlib import Path

import jsonschema
import yaml

DOCUMENT = Path(__file__).resolve().parents[2] / "proto" / "openapi.yaml"
METHODS = ("get", "post", "put", "patch", "delete")
# What a request that matches no operation may get.
UNMATCHED = {"responses": {"404": {"$ref": "#/components/responses/NotFound"},
                           "405": {"$ref": "#/components/responses/MethodNotAllowed"}}}


@functools.cache
def document():
    return yaml.load(DOCUMENT.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def resolve(node):
    """Follows a reference, if the node is one."""
    if "$ref" not in node:
        return node
    return functools.reduce(dict.__getitem__, node["$ref"].split("/")[1:], document())


def operations():
    """Every operation, as {(METHOD, path): operation}."""
    return {(method.upper(), path): item[method]
            for path, item in document()["paths"].items() for method in METHODS if method in item}


def validate(value, schema):
    whole = {**schema, "components": document()["components"]}
    jsonschema.Draft202012Validator(whole).validate(value)


def find_operation(method, path):
    for (known_method, template), operation in operations().items():
        pattern = re.sub(r"\\{\w+\\}", "[^/]+", re.escape(template))
        if known_method == method and re.fullmatch(pattern, path):
            return operation
    return UNMATCHED


def check_response(method, target, response):
    """Fails unless the status, headers, media type and body are as the document says."""
    operation = find_operation("GET" if method == "HEAD" else method, target.partition("?")[0])
    where = f"{method} {target} gave {response.status}"
    assert str(response.status) in operation["responses"], (
        f"{where}, which is not described: {response.body[:500]}")
    described = resolve(operation["responses"][str(response.status)])
    for name, header in described.get("headers", {}).items():
        assert name in response.headers, f"{where} without {name}"
        validate(response.headers[name], resolve(header)["schema"])
    media_type = response.headers.get_content_type()
    content = described["content"].get(media_type, described["content"].get("*/*"))
    assert content is not None, f"{where} as {media_type}, which is not described"
    if "schema" in content and method != "HEAD":
        validate(response.json, content["schema"])
