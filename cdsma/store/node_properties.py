"""From a node's properties to our dataclasses."""

from dataclasses import fields
from typing import Any, TypeVar

import neo4j.time

from cdsma.model.errors import ConflictError
from cdsma.model.names import some

Record = TypeVar("Record")


def from_node(kind: type[Record], properties: dict[str, Any]) -> Record:
    """Fill a dataclass from a node. Properties that users have added stay on the node."""
    known = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    values = {name: native(value) for name, value in properties.items() if name in known}
    try:
        return kind(**values)
    except TypeError:
        raise ConflictError(
            f"A stored {kind.__name__} node lacks some of {some(sorted(known - values.keys()), 9)}."
        ) from None


def native(value: Any) -> Any:
    return value.to_native() if isinstance(value, neo4j.time.DateTime) else value
