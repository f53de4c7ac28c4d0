"""A service as the properties of its node, where `goal_sites` stands for the `sites` of its `goal`."""

from dataclasses import asdict, fields, replace
from typing import Any

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import complete, declared
from cdsma.model.options.services import ServiceGoal, goal_of
from cdsma.model.service import Origin, Service
from cdsma.store.networks.tables import Values
from cdsma.store.node_properties import from_node, wrong_properties, wrong_value

GOAL = declared(ServiceGoal)


def to_properties(service: Service) -> Values:
    """What is absent is None, which removes a property."""
    properties = asdict(service)
    # Only a move sets `moved_at`, so that nothing else can restart the cool-down.
    del properties["moved_at"]
    goal, origin = properties.pop("goal"), properties.pop("origin") or {}
    if "among" in goal:
        goal["among"] = [f"{key}={value}" for key, values in goal["among"].items() for value in values]
    properties |= {f"goal_{name}": goal.get(name) for name in GOAL}
    properties |= {f"origin_{field.name}": origin.get(field.name) for field in fields(Origin)}
    return properties | {"lost": service.lost or None}


def from_properties(properties: Values) -> Service:
    """For a node of which nothing is `wrong`."""
    origin = _starting("origin_", properties)
    return replace(
        from_node(Service, properties),
        goal=goal_of(complete(ServiceGoal, _starting("goal_", properties))),
        origin=None if wrong_properties(Origin, origin) or not origin["hosts"] else from_node(Origin, origin),
    )


def wrong(properties: Values) -> dict[str, str]:
    """Say what is wrong with each property that a service cannot do without, or that must not be ignored."""
    found: dict[str, str | None] = {"hosts": wrong_value("hosts", properties.get("hosts"), list[str] | None)}
    found |= {f"goal_{name}": _wrong_option(name, value) for name, value in _starting("goal_", properties).items()}
    return wrong_properties(Service, properties) | {key: text for key, text in found.items() if text}


def _starting(prefix: str, properties: Values) -> Values:
    return {key.removeprefix(prefix): value for key, value in properties.items() if key.startswith(prefix)}


def _wrong_option(name: str, value: Any) -> str | None:
    if name not in GOAL:  # It is the user's own.
        return None
    is_list = name in ("among", "exclude", "pin")
    if problem := wrong_value(f"goal_{name}", value, list[str] | str if is_list else GOAL[name].type):
        return problem
    try:
        complete(ServiceGoal, {name: value})
    except CdsmaError as error:
        return f"its goal_{name} cannot be used. {error}"
    return None
