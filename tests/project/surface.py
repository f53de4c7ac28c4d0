"""What programs can rely on, as a line for each fact. fixtures/released_surface.txt holds those of all releases."""

import csv
import dataclasses
import inspect
import io
import typing

from prometheus_client.parser import text_string_to_metric_families
from typer.main import get_command

import cdsma
import cdsma.loader
from cdsma.cli.main import app

COMMANDS = [
    "demo",
    "load ring:5 --network net",
    "demand net --zipf 1",
    "set router net 0 --demand 2",
    "set link net 0 1 --down",
    "networks",
    "networks geant",
    "inspect geant",
    "export geant geant.csv",
    "place geant --routers",
    "place geant --sites 2 --survive --within 2",
    "sites geant --up-to 2",
    "simulate geant --start ny1.ny",
    "centrality geant --target fr1.fr",
    "failures net",
    "service add geant dns --at ny1.ny",
    "service set geant dns --manual",
    "migrate geant dns",
    "service list",
    "service show geant dns",
    "service remove geant dns",
    "drop net",
    "db status",
    "db stop",
    "db backup saved",
    "db restore saved --force",
    "dashboard",
    "experiment cbc",
    "experiment contrast --runs 2",
]
TABLES = [
    "networks",
    "networks geant",
    "sites geant --up-to 2",
    "centrality geant --target fr1.fr",
    "failures geant",
    "service list",
    "service show geant resolver",
    "experiment cbc",
]
PUBLIC_LABELS = {"Network", "Revision", "Router", "Service", "Move"}


def python_names():
    for module in (cdsma, cdsma.loader):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))


def flags(command=None, words="cdsma"):
    command = command or get_command(app)
    yield f"command {words}"
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    # An argument or a flag that may be repeated may also be given once.
    for position, argument in enumerate(arguments):
        for repeats in {"", " repeats" * (argument.nargs == -1)}:
            yield f"command {words}: argument {position}{repeats}"
    for option in (parameter for parameter in command.params if parameter not in arguments):
        for flag in [*option.opts, *option.secondary_opts]:
            for repeats in {"", " repeats" * option.multiple}:
                yield f"command {words}: {flag}{repeats} = {_default(option.default)}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{words} {name}")


def json_fields(cli):
    for command in COMMANDS:
        yield from (f"json {command}: {path}" for path in _paths(cli(f"{command} --json").json))


def routes(http):
    document = http.get("/openapi.json").json()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"route {method.upper()} {path}"
            for parameter in operation.get("parameters", []):
                yield f"{route}: {parameter['name']} = {_default(parameter['schema'].get('default'))}"
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                yield from (f"{route}: takes {kind} {field}" for field in _fields(body["schema"], document))
            for status, reply in operation["responses"].items():
                schema = reply.get("content", {}).get("application/json", {}).get("schema", {})
                if status < "300":
                    yield from (f"{route}: {status} {field}" for field in ["", *_fields(schema, document)])


def metrics(http):
    for family in text_string_to_metric_families(http.get("/metrics").text):
        for sample in family.samples:
            yield from (f"metric {sample.name} {family.type} {label}" for label in ["", *sample.labels])


def csv_columns(cli):
    """Columns may be added at the end, so each has its position."""
    for command in TABLES:
        header = next(csv.reader(io.StringIO(cli(f"{command} --csv").out)))
        yield from (f"csv {command}: column {position} is {name}" for position, name in enumerate(header))


def values():
    """The words that a field such as a service's `status` can hold."""
    for name in cdsma.__all__:
        if dataclasses.is_dataclass(kind := getattr(cdsma, name)):
            for field, hint in typing.get_type_hints(kind).items():
                yield from (f"value {name}.{field} = {word}" for word in _words(hint))


def webhooks(events):
    for event in events:
        yield from (f"webhook {event['type']}: {path}" for path in _paths(event))


def stored_graph(cypher):
    """The labels, relationships and properties that a user's own Cypher can rely on."""
    for row in cypher("MATCH (node) RETURN DISTINCT labels(node)[0] AS label, keys(node) AS keys"):
        if row["label"] in PUBLIC_LABELS:
            yield from (f"graph (:{row['label']}) {key}" for key in row["keys"] if not key.startswith("cdsma_"))
    ends = "labels(one)[0] AS one, type(link) AS type, labels(other)[0] AS other"
    for row in cypher(f"MATCH (one)-[link]->(other) RETURN DISTINCT {ends}, keys(link) AS keys"):
        if {row["one"], row["other"]} <= PUBLIC_LABELS:
            pattern = f"(:{row['one']})-[:{row['type']}]->(:{row['other']})"
            yield from (f"graph {pattern} {key}" for key in ["", *row["keys"]] if not key.startswith("cdsma_"))


def _words(hint):
    for inner in typing.get_args(hint):
        yield from [inner] if typing.get_origin(hint) is typing.Literal else _words(inner)


def _described(name, thing):
    yield f"python {name}"
    if not inspect.isclass(thing):
        yield from _parameters(name, thing)
    elif issubclass(thing, Exception):
        yield from (f"python {name} is a {base.__name__}" for base in thing.__mro__[1:-2])
    else:
        if thing is not cdsma.Inventory:  # Only `connect` makes one.
            yield from _parameters(name, thing)
        for member, value in inspect.getmembers(thing, inspect.isfunction):
            if not member.startswith("_") or member in ("__enter__", "__exit__"):
                yield from _described(f"{name}.{member}", value)


def _parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"python {name}: argument {position} is {parameter.name}"
        if parameter.default is not parameter.empty:
            yield f"python {name}: {parameter.name} = {_default(parameter.default)}"
    if inspect.isfunction(function):
        yield from (f"python {name}: gives {path}" for path in _attributes(function.__annotations__.get("return")))


def _default(value):
    """0, 0.0, "0%" and an empty list all say that an option is off."""
    return "none" if not value or str(value) in ("0%", "<factory>") else value


def _attributes(kind):
    for inner in typing.get_args(kind):
        yield from _attributes(inner)
    if dataclasses.is_dataclass(kind):
        for field in dataclasses.fields(kind):
            yield from (field.name, *(f"{field.name}.{path}" for path in _attributes(field.type)))


def _paths(value):
    if isinstance(value, list):
        yield from (path for inner in value for path in _paths(inner))
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from (key, *(f"{key}.{path}" for path in _paths(inner)))


def _fields(schema, document):
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    for inner in [*schema.get("anyOf", []), *([schema["items"]] if "items" in schema else [])]:
        yield from _fields(inner, document)
    for name, inner in schema.get("properties", {}).items():
        yield from (name, *(f"{name}.{path}" for path in _fields(inner, document)))
