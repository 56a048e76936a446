"""The addresses and the API's operations, and which of them broke."""

import re
from uuid import UUID

from django.urls import NoReverseMatch, Resolver404, URLResolver, get_resolver, resolve, reverse
from django.urls.resolvers import RoutePattern

from config.api.urls import api

SLOT = re.compile(r"<(?:(\w+):)?(\w+)>")
SAMPLES = {"int": "7", "uuid": str(UUID(int=7))}


def _walk(patterns, prefix, namespaces):
    for each in patterns:
        if not isinstance(each.pattern, RoutePattern):
            continue  # Only the admin has regular expressions: its app index and its catch-all.
        route = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from _walk(each.url_patterns, route, [*namespaces, each.namespace])
        elif each.name:
            yield route, ":".join(filter(None, [*namespaces, each.name]))


def routes():
    """Each pattern's names. The first is the one that answers."""
    found = {}
    for route, name in _walk(get_resolver().url_patterns, "/", []):
        found.setdefault(route, []).append(name)
    return found


def route_breaks(released):
    for route, names in released.items():
        values = {name: SAMPLES.get(kind, "x") for kind, name in SLOT.findall(route)}
        address = SLOT.sub(lambda slot: SAMPLES.get(slot[1], "x"), route)
        try:
            answering = resolve(address).view_name
        except Resolver404:
            answering = "nothing"
        if answering != names[0]:
            yield f"{route}: it led to {names[0]}, and now leads to {answering}"
        for name in names:
            try:
                reverse(name, kwargs=values)
            except NoReverseMatch:
                yield f"{route}: the name {name} is gone, or takes other arguments"


def _keys(schema, path, components):
    """Each key of a JSON schema as a dotted path, and whether its object requires it."""
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from _keys(choice, path, components)
    if "items" in schema:
        yield from _keys(schema["items"], path, components)
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name}", name in schema.get("required", ())
        yield from _keys(inner, f"{path}.{name}", components)


def _content_keys(message, path, components):
    for content in message.get("content", {}).values():
        yield from _keys(content.get("schema", {}), path, components)


def _operation(operation, components):
    takes = {
        f"{each['in']}.{each['name']}": each.get("required", False)
        for each in operation.get("parameters", ())
    }
    if body := operation.get("requestBody"):
        takes["body"] = body.get("required", False)
        takes.update(_content_keys(body, "body", components))
    gives = set()
    for status, response in operation["responses"].items():
        gives |= {str(status), *dict(_content_keys(response, str(status), components))}
    return {
        "id": operation["operationId"],
        "takes": sorted(takes),
        "requires": sorted(filter(takes.get, takes)),
        "gives": sorted(gives),
    }


def operations():
    schema = api.get_openapi_schema()
    return {
        f"{method.upper()} {path}": _operation(operation, schema["components"]["schemas"])
        for path, methods in schema["paths"].items()
        for method, operation in methods.items()
    }


def operation_breaks(released, current):
    for name, before in released.items():
        if (now := current.get(name)) is None:
            yield f"{name}: it is gone"
            continue
        if now["id"] != before["id"]:
            yield f"{name}: its id was {before['id']}, and is now {now['id']}"
        for part in ("takes", "gives"):
            lost = sorted({*before[part]} - {*now[part]})
            yield from (f"{name}: it no longer {part} {key}" for key in lost)
        for key in sorted({*now["requires"]} - {*before["requires"]}):
            parent = key.rpartition(".")[0]
            # An object that is itself new may require its own keys.
            if parent in before["takes"] or parent not in now["takes"]:
                yield f"{name}: it now requires {key}"
